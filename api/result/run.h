/* The one function that runs a job, for the worker pool, child processes, Slurm and the command
 * line alike. */
#ifndef PN_RESULT_RUN_H
#define PN_RESULT_RUN_H

#include "api/job/job.h"

typedef enum pn_ending {
    PN_ENDING_SUCCEEDED,
    PN_ENDING_FAILED,
    PN_ENDING_CANCELLED,
} pn_ending;

/* The job document's `result` and `error` as JSON text; either may be NULL. A study that failed or
 * was cancelled has a result with its finished levels. */
typedef struct pn_outcome {
    pn_ending ending;
    char *result;
    char *error;
} pn_outcome;

typedef struct pn_run_options {
    int threads;
    pn_monitor *monitor; /* may be NULL */
    /* Called after each level of a study but the last, with the `result` so far. May be NULL. */
    void (*on_level)(void *data, const char *result);
    void *data; /* for both */
} pn_run_options;

/* Solves the job, within its time limit as far as it can be interrupted, and always fills in the
 * outcome. Unless it was cancelled, the outcome and the solution are in `folder` (made if missing)
 * and on the disk when this returns: as one file, which appears whole or not at all. If that file
 * cannot be written the outcome is a failure. A null folder stores nothing. */
void pn_job_run(const pn_job *job, const char *folder, const pn_run_options *options,
                pn_outcome *outcome);

/* Reads the outcome that pn_job_run stored. False if there is no whole one. */
bool pn_outcome_load(const char *folder, pn_outcome *outcome);
void pn_outcome_clear(pn_outcome *outcome);

#endif
