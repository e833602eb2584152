/* What clients may see of the scheduler's jobs, copied so that it can be read off the loop. */
#ifndef PN_SERVER_GLIMPSE_H
#define PN_SERVER_GLIMPSE_H

#include "server/queue/scheduler.h"

typedef struct pn_glimpse {
    char id[PN_ID_SIZE]; /* first, so that a pointer to an id serves as a key */
    pn_fate fate;        /* its error is the task's own, and lasts for this turn of the loop */
    pn_progress progress;
    size_t position; /* 0 unless it is queued */
} pn_glimpse;

pn_glimpse pn_glimpse_of(const pn_task *task);

/* A glimpse of every task, without errors. */
typedef struct pn_snapshot {
    pn_glimpse *glimpses;
    size_t count;
    char *running; /* {id: fraction} of the running jobs */
} pn_snapshot;

/* False if memory runs out. Clear the snapshot either way. */
bool pn_snapshot_take(pn_snapshot *snapshot, const pn_scheduler *scheduler);
void pn_snapshot_clear(pn_snapshot *snapshot);

/* Sorting is left to the reader, who must do it before finding anything. */
void pn_snapshot_sort(pn_snapshot *snapshot);
const pn_glimpse *pn_snapshot_find(const pn_snapshot *snapshot, const char *id);

/* Just the running jobs, as in a snapshot, for free(). */
char *pn_running_json(const pn_scheduler *scheduler);

#endif
