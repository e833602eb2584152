/* Stores and queues the jobs that a check has passed: all of them, or none. */
#ifndef PN_SERVER_SUBMISSION_H
#define PN_SERVER_SUBMISSION_H

#include "server/check/jobs.h"
#include "server/queue/scheduler.h"

enum {
    PN_LIMIT_KEY_LENGTH = 255
};

typedef struct pn_candidate {
    char id[PN_ID_SIZE];
    pn_task *task;
} pn_candidate;

typedef struct pn_submission {
    /* The caller fills in these six. `done` may be called from within pn_submission_accept. */
    pn_scheduler *scheduler;
    const char *owner;
    const char *key; /* the Idempotency-Key, or nullptr */
    bool is_sweep;
    void (*done)(void *data, const pn_failure *failure);
    void *data;

    char id[PN_ID_SIZE]; /* of the job or the sweep; of an earlier one if the key is known */

    pn_checked checked;
    pn_candidate *candidates; /* one for each checked job */
    int64_t created;
    pn_failure refusal; /* found while it is stored */
    pn_change change;
} pn_submission;

/* Calls `done` in the end. The check's yield must last until then. */
void pn_submission_accept(pn_submission *submission, pn_message *yield);
void pn_submission_clear(pn_submission *submission);

#endif
