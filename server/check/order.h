/* What the daemon asks of a check process.
 *
 * The process first sends one byte, to say that it has started. From then on, the daemon sends an
 * order and its body, and the process answers with a size_t that counts the bytes to follow, a
 * failure, and, if that is none, what the kind of check yields. */
#ifndef PN_SERVER_ORDER_H
#define PN_SERVER_ORDER_H

#include <limits.h>
#include <stddef.h>

#define PN_CHECK_COMMAND "check" /* PARENT */

typedef enum pn_check_kind {
    PN_CHECK_JOB, /* these two yield what jobs.h describes */
    PN_CHECK_SWEEP,
    PN_CHECK_ESTIMATE, /* these three yield the answer's JSON */
    PN_CHECK_PREVIEW,
    PN_CHECK_SYMBOL,
    PN_CHECK_FILE,   /* the body is its name; yields its id, and its facts as JSON */
    PN_CHECK_SYSTEM, /* the body is a job's description; yields what system.h describes */
} pn_check_kind;

/* The server's limits on a job. */
typedef struct pn_job_limits {
    int threads;
    double max_memory;
    double max_time;
    char results[PATH_MAX]; /* the folder whose disk must hold its frames */
} pn_job_limits;

typedef struct pn_check_order {
    pn_check_kind kind;
    bool is_brief; /* leave to a job's run whatever can wait until then */
    pn_job_limits limits;
    double memory_limit; /* of the check itself */
    size_t body_size;
    char path[PATH_MAX]; /* the file to check, or else the folder of the user's files */
} pn_check_order;

#endif
