/* Copies of what clients may see of the scheduler's tasks, which can be read off the loop. */
#ifndef PN_SERVER_SNAPSHOT_H
#define PN_SERVER_SNAPSHOT_H

#include "server/queue/scheduler.h"

typedef struct pn_task_view {
    char id[PN_ID_SIZE]; /* the search key, so it must be the first member */
    pn_job_info info;
    pn_progress progress;
    int64_t frames;     /* that can be downloaded */
    size_t position;    /* 0 unless it is queued */
    const char *reason; /* why Slurm has not started it, or nullptr */
} pn_task_view;

/* The error and the reason point into the task, so copy them before leaving the loop. */
pn_task_view pn_task_view_of(const pn_task *task);

/* A view of every task, without their errors. */
typedef struct pn_snapshot {
    pn_task_view *views;
    size_t count;
    char *running; /* {id: fraction} of the running jobs */
} pn_snapshot;

/* False if memory runs out. Clear the snapshot either way. */
bool pn_snapshot_take(pn_snapshot *snapshot, const pn_scheduler *scheduler);
void pn_snapshot_clear(pn_snapshot *snapshot);

/* Sort before finding anything. This is a step of its own, so that it can run off the loop. */
void pn_snapshot_sort(pn_snapshot *snapshot);
const pn_task_view *pn_snapshot_find(const pn_snapshot *snapshot, const char *id);

/* A snapshot's `running` alone, for free(). */
char *pn_running_json(const pn_scheduler *scheduler);

#endif
