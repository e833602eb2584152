/* Reading, checking and estimating jobs and sweeps, in a check process. */
#ifndef PN_SERVER_CHECK_JOBS_H
#define PN_SERVER_CHECK_JOBS_H

#include "api/job/sources.h"
#include "server/check/message.h"
#include "server/check/order.h"
#include "server/store/jobs.h"

enum {
    PN_LIMIT_SWEEP_BYTES = 256 << 20, /* of all its members' descriptions */
    PN_LIMIT_ROW_BYTES = 32 << 20,    /* of a sweep's rows, which are put together in memory */
};

/* Each adds to the message, or sets the failure. The files are found by pn_job_files_find. */
void pn_check_job(const pn_check_order *order, const char *body, pn_files *files, pn_message *yield,
                  pn_failure *failure);
void pn_check_sweep(const pn_check_order *order, const char *body, pn_files *files,
                    pn_message *yield, pn_failure *failure);
void pn_check_estimate(const pn_check_order *order, const char *body, pn_files *files,
                       pn_message *yield, pn_failure *failure);

typedef struct pn_checked_job {
    const char *name;
    const char *description;
    const char *varied; /* nullptr unless it is a member of a sweep */
    const char *files;  /* the ids of those that it needs, as a JSON list */
    const char *estimate;
    pn_demand demand;
} pn_checked_job;

/* What the check of a job or a sweep yields. The text lies in the message. */
typedef struct pn_checked {
    uint64_t digest; /* the same for bodies that mean the same */
    size_t count;
    pn_checked_job *jobs; /* for free() */
    const char *sweep_name;
    const char *sweep_job;
    const char *sweep_vary;
} pn_checked;

/* For the daemon. False if memory runs out, or the message is not whole. */
bool pn_checked_take(pn_checked *checked, pn_message *yield, bool is_sweep);

#endif
