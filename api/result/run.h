/* The one function that runs a job, for the worker pool, child processes, Slurm and the command
 * line alike. */
#ifndef PN_RESULT_RUN_H
#define PN_RESULT_RUN_H

#include "api/result/recording.h"

typedef struct pn_run_options {
    int threads;
    pn_monitor *monitor; /* may be nullptr */
    /* Called after each level of a study but the last, with the `result` so far. May be nullptr. */
    void (*on_level)(void *data, const char *result);
    void *data;                     /* for every callback */
    pn_recording_options recording; /* of dynamics and growth */
} pn_run_options;

/* Solves the job, within its time limit as far as it can be interrupted, and always fills in the
 * outcome. Unless it was cancelled, the outcome and the solution are in `folder` (made if missing)
 * and on the disk when this returns; they appear whole or not at all. If they cannot be written the
 * outcome is a failure. Dynamics and growth fill the folder as they go: see recording.h. A null
 * folder stores nothing. */
void pn_job_run(const pn_job *job, const char *folder, const pn_run_options *options,
                pn_outcome *outcome);

#endif
