/* Runs work off the loop. libuv's pool has one queue, in which a download would wait behind a
 * solve. So each kind of work gets a lane, a queue with a fixed number of slots, and the pool gets
 * a thread for every slot. Within a lane, users share the slots evenly. */
#ifndef PN_SERVER_LANES_H
#define PN_SERVER_LANES_H

#include <sys/queue.h>
#include <uv.h>

/* Name and width. A lane of width 1 runs its items in order. --workers sets the width of SOLVE. */
#define PN_LANES(X)   \
    X(SOLVE, 0)       \
    X(QUERY, 4)       \
    X(DOWNLOAD, 4)    \
    X(UPLOAD, 4)      \
    X(COMMIT, 1)      \
    X(CLEANUP, 1)     \
    X(SLURM_FILES, 1) \
    X(SLURM_CALLS, 1)

typedef enum pn_lane_kind {
#define X(name, width) PN_LANE_##name,
    PN_LANES(X)
#undef X
    PN_LANE_COUNT,
} pn_lane_kind;

typedef struct pn_lane pn_lane;

/* The caller fills in the first four members, and keeps the item until `done` is called. */
typedef struct pn_work_item {
    void (*work)(void *data); /* on a thread of the pool */
    void (*done)(void *data); /* then on the loop */
    void *data;
    const char *user; /* may be nullptr; one user never gets all the slots of a wider lane */

    pn_lane *lane;
    uv_work_t handle;
    TAILQ_ENTRY(pn_work_item) link;
} pn_work_item;

struct pn_lane {
    uv_loop_t *loop;
    int width;
    int busy;
    TAILQ_HEAD(, pn_work_item) waiting;
    TAILQ_HEAD(, pn_work_item) running;
};

/* Call before any use of the pool, and before any thread is started. */
void pn_lanes_init(pn_lane lanes[PN_LANE_COUNT], uv_loop_t *loop, int workers);

void pn_lane_run(pn_lane *lane, pn_work_item *item);

#endif
