/* The places where a job can run: a thread of the pool, a child process or a Slurm job. All calls,
 * in both directions, are made on the loop, and no runner calls back from within a call. */
#ifndef PN_SERVER_RUNNER_H
#define PN_SERVER_RUNNER_H

#include "server/base/lanes.h"
#include "server/config/settings.h"
#include "server/runner/order.h"

/* The caller keeps a run from `start` until `on_release`. */
typedef struct pn_run {
    const char *id;
    pn_order order;
    double memory; /* these two are estimates */
    double seconds;
    void (*on_news)(void *data, pn_news *news); /* takes over the news */
    void (*on_release)(void *data); /* the job holds no thread, process or memory any more */
    void *data;
    void *state; /* the runner's */
} pn_run;

typedef struct pn_runner pn_runner;

struct pn_runner {
    /* False, with errno, if it could not begin. Otherwise a release follows, and before it the end
     * of the report, unless the run is stopped or left. */
    bool (*start)(pn_runner *runner, pn_run *run);
    /* Ends the job for good. */
    void (*stop)(pn_runner *runner, pn_run *run);
    /* Lets go of the job, because the daemon is stopping. */
    void (*leave)(pn_runner *runner, pn_run *run);
    /* Whether an earlier daemon left this job with the runner. May be NULL. */
    bool (*holds)(pn_runner *runner, const char *folder);
    /* Once the loop has ended and its handles are closed. */
    void (*free)(pn_runner *runner);
};

/* Each is NULL on failure. */
pn_runner *pn_pool_runner(pn_lane *lanes, pn_error *error);
pn_runner *pn_child_runner(uv_loop_t *loop, pn_error *error);
pn_runner *pn_slurm_runner(pn_lane *lanes, const pn_settings *settings, const char *data_folder,
                           pn_error *error);

#endif
