/* The linear system of a finished job, assembled again for a download. */
#ifndef PN_EXPORT_SYSTEM_H
#define PN_EXPORT_SYSTEM_H

#include "api/job/job.h"
#include "solver/linear/matrix.h"

/* Starts zeroed. */
typedef struct pn_assembled {
    pn_matrix lower;
    double *rhs;
    int64_t reserved; /* bytes of the budget that all open downloads share */
} pn_assembled;

/* Whether the download of this name needs the system. */
bool pn_export_needs_system(const char *name);

/* From the job's description. The caller clears the system whatever the outcome. */
bool pn_assembled_make(pn_assembled *system, const char *description, pn_files *files,
                       pn_failure *failure);

/* Sets what the system holds of the budget. False, with a failure, if it does not fit. */
bool pn_assembled_reserve(pn_assembled *system, int64_t bytes, pn_failure *failure);
void pn_assembled_clear(pn_assembled *system);

#endif
