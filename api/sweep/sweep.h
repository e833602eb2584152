/* A sweep: one job for each combination of some varied values. These functions keep no state, and
 * any thread may call them. Text that they return is for free(), and nullptr if memory ran out. */
#ifndef PN_SWEEP_SWEEP_H
#define PN_SWEEP_SWEEP_H

#include "api/job/job.h"

typedef struct pn_sweep {
    char *name;   /* UTF-8; empty if none was given */
    cJSON *job;   /* as it was submitted */
    cJSON *vary;  /* {pointer: [values]} */
    size_t count; /* of members, from 1 to PN_LIMIT_SWEEP_JOBS */
} pn_sweep;

/* Reads a body of /v1/sweeps. Its members are not checked yet: accept the sweep only once
 * pn_sweep_member has succeeded for each. nullptr on failure. */
pn_sweep *pn_sweep_read(const char *bytes, size_t size, pn_failure *failure);
void pn_sweep_free(pn_sweep *sweep);

/* The checked job of a member; the last pointer of `vary` runs fastest. It costs as much as
 * pn_job_read. nullptr on failure, which names the combination and points into the sweep's body. */
pn_job *pn_sweep_member(const pn_sweep *sweep, size_t index, pn_files *files, pn_failure *failure);

/* The same by pn_job_read_briefly. */
pn_job *pn_sweep_member_briefly(const pn_sweep *sweep, size_t index, pn_files *files,
                                pn_failure *failure);

/* Makes any other failure about a member, such as one of its estimate, name the combination. Its
 * pointers, which are those of the job alone, become pointers into the sweep's body. */
void pn_sweep_blame(const pn_sweep *sweep, size_t index, pn_failure *failure);

/* Members with the same number differ only in materials, loads, parameters and the like, and
 * not in what mostly decides their cost, such as the grid or the solver. */
size_t pn_sweep_size_class(const pn_sweep *sweep, size_t index);

/* A member's {pointer: value} as JSON. */
char *pn_sweep_values(const pn_sweep *sweep, size_t index);

/* What is known of a member. The last three are JSON, and `result` and `error` may be nullptr. */
typedef struct pn_sweep_state {
    const char *id;
    const char *status;
    const char *values;
    const char *result;
    const char *error;
} pn_sweep_state;

/* The member's entry in the sweep document's `rows`, as JSON. */
char *pn_sweep_row(const pn_sweep_state *state);

/* table.csv, from a JSON array of such rows. */
char *pn_sweep_table(const char *rows);

#endif
