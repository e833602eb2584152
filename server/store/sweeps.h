/* The statements on sweeps. A sweep's status is not stored: it follows from its members'. */
#ifndef PN_SERVER_STORE_SWEEPS_H
#define PN_SERVER_STORE_SWEEPS_H

#include "api/sweep/sweep.h"
#include "server/store/jobs.h"

typedef struct pn_sweep_record {
    int64_t seq;
    const char *id;
    const char *owner;
    const char *name;
    int64_t created;
    int64_t finished; /* 0 until every member has ended */
    pn_job_status status;
    int64_t total;
    int64_t counts[PN_JOB_STATUS_COUNT];
    double fraction;
    const char *job; /* these two are JSON; listings leave out the first */
    const char *vary;
} pn_sweep_record;

/* The text that a visitor is given lasts until it returns. */
typedef void pn_sweep_visitor(void *data, const pn_sweep_record *record);
typedef void pn_member_visitor(void *data, const pn_sweep_state *member);

/* `running` is {id: fraction} of the running jobs. */
void pn_sweeps_find(pn_db *db, const char *id, const char *running, pn_sweep_visitor *visit,
                    void *data);
void pn_sweeps_members(pn_db *db, const char *id, const char *running, pn_member_visitor *visit,
                       void *data);

/* Newest first. The filter's `sweep` and `folds` are not used. */
void pn_sweeps_list(pn_db *db, const pn_job_filter *filter, pn_sweep_visitor *visit, void *data);

void pn_sweeps_insert(pn_db *db, const char *id, const char *owner, const char *name,
                      int64_t created, const char *job, const char *vary);

/* Cancels the unfinished members, and the sweep if it has any. */
void pn_sweeps_cancel(pn_db *db, const char *id, int64_t now);

#endif
