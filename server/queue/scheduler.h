/* Starts jobs as workers and memory become free, fairly between users, and stores how they end. */
#ifndef PN_SERVER_SCHEDULER_H
#define PN_SERVER_SCHEDULER_H

#include "server/queue/fair_queue.h"
#include "server/queue/registry.h"

typedef struct pn_scheduler {
    /* The caller fills in these five, then opens the scheduler. */
    const pn_settings *settings;
    pn_store *store;
    pn_lane *lanes;
    void (*on_change)(void *data, const pn_task *task); /* of its status or progress */
    void *data;

    pn_runner *pool;
    pn_runner *child;
    pn_runner *slurm; /* may be nullptr */
    pn_registry registry;
    pn_fair_queue queue;
    pn_task_list launched;
    bool positions_are_stale;
    bool stopping;
    uv_idle_t dispatcher;
    uv_timer_t retry;

    int busy_workers;
    int on_cluster;
    double reserved;       /* memory, of the jobs that run here */
    double reserved_small; /* the part of it that small jobs hold */

    uint64_t ended[PN_JOB_STATUS_COUNT]; /* since the start */
    double run_seconds;
} pn_scheduler;

/* Queues the store's unfinished jobs again. */
pn_status pn_scheduler_open(pn_scheduler *scheduler, pn_error *error);

/* Starts nothing more, and lets go of what runs; those jobs stay queued in the store. */
void pn_scheduler_stop(pn_scheduler *scheduler);

/* Call this once the loop has ended. */
void pn_scheduler_close(pn_scheduler *scheduler);

/* A task is created before its job is stored, so that it counts towards its owner's limit at once.
 * When the store has answered, it is either admitted to the queue or abandoned. nullptr if memory
 * runs out. */
pn_task *pn_scheduler_create(pn_scheduler *scheduler, const pn_record *record);
void pn_scheduler_admit(pn_task *task);
void pn_scheduler_abandon(pn_task *task);

/* Cancels the job with this id, or the unfinished jobs of the sweep with this id. */
void pn_scheduler_cancel(pn_scheduler *scheduler, const char *id);

#endif
