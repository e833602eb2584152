/* How a job ended. */
#ifndef PN_RESULT_OUTCOME_H
#define PN_RESULT_OUTCOME_H

#include "api/wire/failure.h"
#include "solver/base/context.h"

typedef enum pn_ending {
    PN_ENDING_SUCCEEDED,
    PN_ENDING_FAILED,
    PN_ENDING_CANCELLED,
} pn_ending;

/* The job document's `result` and `error` as JSON text; either may be nullptr. A job that failed or
 * was cancelled has a result if it finished a level of a study, or a frame. */
typedef struct pn_outcome {
    pn_ending ending;
    char *result;
    char *error;
} pn_outcome;

/* The ending of an analysis that returned this status. Sets the failure, if it is one. */
pn_ending pn_ending_of(pn_status status, pn_context *context, pn_failure *failure);

/* Reads the outcome that pn_job_run stored, and removes a checkpoint that has outlived it. False if
 * there is no whole outcome. */
bool pn_outcome_load(const char *folder, pn_outcome *outcome);
void pn_outcome_clear(pn_outcome *outcome);

#endif
