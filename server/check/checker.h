/* Runs what a request needs before it can be answered or queued: reading, checking and estimating.
 * No input tells in advance what that will cost, so it all happens in processes that can be killed.
 * They serve one check after another, since starting one takes longer than most checks. */
#ifndef PN_SERVER_CHECKER_H
#define PN_SERVER_CHECKER_H

#include "server/check/process.h"
#include "server/config/settings.h"

/* The caller fills in the first eight members, and keeps the check until `done` is called. */
typedef struct pn_check {
    pn_check_kind kind;
    const char *user; /* who takes turns with others */
    const char *path; /* as in the order */
    const char *body;
    size_t body_size;
    pn_failure *failure;
    void (*done)(void *data); /* may be called from within the calls below */
    void *data;

    pn_message yield; /* for the caller to clear */
    bool is_slow;
    bool is_brief;
    bool has_crashed;
    double memory;
    pn_check_process *process; /* nullptr while it waits */
    TAILQ_ENTRY(pn_check) link;
} pn_check;

typedef struct pn_checker {
    const pn_settings *settings;
    uv_timer_t watchdog;
    TAILQ_HEAD(, pn_check) waiting;
    LIST_HEAD(, pn_check_process) processes;
    int unfinished;
    bool stopping;
} pn_checker;

void pn_checker_init(pn_checker *checker, uv_loop_t *loop, const pn_settings *settings);

/* Starts a process ahead of the first check. */
void pn_checker_prepare(pn_checker *checker);

/* Ends the idle processes, and the others as they become idle. Run the loop until none is left. */
void pn_checker_stop(pn_checker *checker);

void pn_checker_start(pn_checker *checker, pn_check *check);

/* Ends a check that is not done, with the failure that the caller has set. */
void pn_checker_cancel(pn_checker *checker, pn_check *check);

#endif
