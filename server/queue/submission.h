/* Turns a request's body into jobs that are stored and queued: all of them, or none. */
#ifndef PN_SERVER_SUBMISSION_H
#define PN_SERVER_SUBMISSION_H

#include "server/queue/scheduler.h"
#include "server/queue/sizing.h"

enum {
    PN_LIMIT_KEY_LENGTH = 255,
    PN_LIMIT_SWEEP_BYTES = 256 << 20, /* of all its members' descriptions */
    PN_LIMIT_ROW_BYTES = 32 << 20,    /* of a sweep's rows, which are put together in memory */
};

typedef struct pn_candidate {
    char id[PN_ID_SIZE];
    char *name;
    char *description;
    char *varied;
    pn_sizing sizing;
    pn_task *task;
} pn_candidate;

typedef struct pn_submission {
    /* The caller fills in these six. `done` may be called from within pn_submission_accept. */
    pn_scheduler *scheduler;
    const char *owner;
    const char *key; /* the Idempotency-Key, or NULL */
    bool is_sweep;
    void (*done)(void *data, const pn_failure *failure);
    void *data;

    char id[PN_ID_SIZE]; /* of the job or the sweep; of an earlier one if the key is known */

    pn_candidate *candidates;
    size_t count;
    char *sweep_name;
    char *sweep_job;
    char *sweep_vary;
    uint64_t digest;
    int64_t created;
    pn_change change;
} pn_submission;

/* Checks and estimates every job, off the loop. */
bool pn_submission_read(pn_submission *submission, const char *body, size_t size,
                        pn_failure *failure);

/* Stores and queues the jobs, and then calls `done`. */
void pn_submission_accept(pn_submission *submission);
void pn_submission_clear(pn_submission *submission);

#endif
