/* The places where a job can run: a thread of the pool, a child process or a Slurm job. All calls,
 * in both directions, are made on the loop, and no runner calls back from within a call. */
#ifndef PN_SERVER_RUNNER_H
#define PN_SERVER_RUNNER_H

#include "server/base/lanes.h"
#include "server/config/settings.h"
#include "server/runner/spec.h"

enum {
    PN_REASON_SIZE = 400
};

/* The caller keeps a run from `start` until `on_release`. */
typedef struct pn_run {
    const char *id;
    pn_run_spec spec;
    double memory; /* these two are estimates */
    double seconds;
    void (*on_update)(void *data, pn_run_report *update); /* owns the update */
    void (*on_release)(void *data); /* the job holds no thread, process or memory any more */
    void *data;
    void *state;                 /* these two are the runner's */
    char reason[PN_REASON_SIZE]; /* why the job has not started; may be empty */
} pn_run;

typedef struct pn_runner pn_runner;

struct pn_runner {
    /* False, with errno, if it could not start. Otherwise `on_release` will be called. An update
     * that ends the report comes first, unless `stop` or `detach` is called. */
    bool (*start)(pn_runner *runner, pn_run *run);
    /* Cancels the job. */
    void (*stop)(pn_runner *runner, pn_run *run);
    /* The daemon is stopping. A local job is dropped, and a Slurm job runs on. */
    void (*detach)(pn_runner *runner, pn_run *run);
    /* Whether an earlier daemon left this job with the runner. May be nullptr. */
    bool (*holds)(pn_runner *runner, const char *folder);
    /* Call this once the loop has ended and its handles are closed. */
    void (*free)(pn_runner *runner);
};

/* Each is nullptr on failure. */
pn_runner *pn_pool_runner(pn_lane *lanes, pn_error *error);
pn_runner *pn_child_runner(uv_loop_t *loop, pn_error *error);
pn_runner *pn_slurm_runner(pn_lane *lanes, const pn_settings *settings, const char *data_folder,
                           pn_error *error);

#endif
