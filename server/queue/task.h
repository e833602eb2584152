/* A job that the scheduler holds, from its submission until its end is stored. */
#ifndef PN_SERVER_TASK_H
#define PN_SERVER_TASK_H

#include "server/runner/runner.h"
#include "server/store/jobs.h"
#include "server/store/store.h"

typedef struct pn_task pn_task;

/* The tasks of one user, or of one sweep. */
typedef struct pn_group {
    char name[PN_USER_SIZE]; /* first, so that a pointer to a name serves as a key */
    size_t tasks;
    size_t unfinished;
    size_t launched; /* these three are kept for users only */
    size_t pending;  /* launched, but waiting in Slurm's own queue */
    pn_task *last_waiting;
} pn_group;

struct pn_task {
    char id[PN_ID_SIZE]; /* first, likewise */
    struct pn_scheduler *scheduler;
    pn_group *owner;
    pn_group *sweep; /* may be NULL */
    pn_demand demand;
    bool suspect; /* it was unfinished when a daemon died, so it stays out of this process */

    pn_fate fate; /* what clients see; its end shows only once the store has had it */
    char *levels; /* the `result` that they see of a study before then */
    pn_news report;

    int64_t rank; /* in the queue */
    size_t position;
    bool waiting;
    pn_runner *runner; /* while one holds the job */
    pn_run run;
    TAILQ_ENTRY(pn_task) place; /* among the waiting, or the launched */

    pn_fate end; /* its state is final from the moment the end is decided */
    bool writing;
    bool recorded;
    bool cleaning;
    bool has_files;
    pn_change change;
    pn_errand errand;
    TAILQ_ENTRY(pn_task) link; /* among all */
};

typedef TAILQ_HEAD(pn_task_list, pn_task) pn_task_list;

#endif
