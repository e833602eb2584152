/* A job that the scheduler holds, from its submission until its final status is stored. */
#ifndef PN_SERVER_TASK_H
#define PN_SERVER_TASK_H

#include "server/runner/runner.h"
#include "server/store/jobs.h"
#include "server/store/store.h"

typedef struct pn_task pn_task;

/* The head of scheduler.c lists the transitions. From SALVAGING on, the job's outcome is fixed. */
typedef enum pn_task_state {
    PN_TASK_SUBMITTED,    /* its job is being written to the store */
    PN_TASK_QUEUED,       /* it waits in the fair queue */
    PN_TASK_LAUNCHED,     /* a runner has it; it may still be pending in Slurm */
    PN_TASK_INTERRUPTED,  /* its runner let go of it because the daemon is stopping */
    PN_TASK_SALVAGING,    /* it stored no outcome; any frames that it has are being secured */
    PN_TASK_STORING,      /* its final status is being written to the store */
    PN_TASK_STORE_FAILED, /* that write failed, and will be tried again */
    PN_TASK_MAKING_ROOM,  /* its folder is being removed before the next try */
    PN_TASK_STORED,       /* its runner has yet to release it */
    PN_TASK_CLEANING,     /* its folder is being rid of all but such frames */
} pn_task_state;

/* The tasks of one user, or of one sweep. */
typedef struct pn_group {
    char name[PN_USER_SIZE]; /* the search key, so it must be the first member */
    size_t tasks;
    size_t unfinished;
    size_t launched; /* these three are kept for users only */
    size_t pending;  /* launched, but waiting in Slurm's own queue */
    pn_task *last_waiting;
} pn_group;

struct pn_task {
    char id[PN_ID_SIZE]; /* the search key, so it must be the first member */
    pn_task_state state;
    struct pn_scheduler *scheduler;
    pn_group *owner;
    pn_group *sweep; /* may be nullptr */
    pn_demand demand;
    bool needs_process;    /* it was unfinished when a daemon died, and may have been the cause */
    bool has_folder;       /* its result folder may exist */
    bool is_salvaged;      /* that holds frames or a history, though no outcome */
    char *salvaged_result; /* belongs to the thread that salvages */

    pn_job_info info;       /* what clients see */
    pn_job_info final_info; /* is written to the store first, and then replaces `info` */
    char *partial_result;   /* the `result` that clients see while it runs: a study's levels */
    pn_run_report report;   /* the sum of its runner's updates */

    int64_t rank;      /* the fair queue's sort key */
    size_t position;   /* in the queue, as clients see it */
    pn_runner *runner; /* nullptr unless one holds the job */
    pn_run run;
    pn_change change;
    pn_work_item work_item;
    TAILQ_ENTRY(pn_task) queue_link; /* in the fair queue, or in the list of launched tasks */
    TAILQ_ENTRY(pn_task) link;       /* in the registry */
};

typedef TAILQ_HEAD(pn_task_list, pn_task) pn_task_list;

#endif
