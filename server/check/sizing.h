/* Estimates a job, and compares that with the server's limits. */
#ifndef PN_SERVER_SIZING_H
#define PN_SERVER_SIZING_H

#include "api/job/job.h"
#include "server/check/order.h"
#include "server/store/jobs.h"

typedef struct pn_sizing {
    pn_demand demand;
    char *estimate; /* the answer of /v1/estimate, for free() */
} pn_sizing;

/* A job that could never fit still gets its estimate, along with a PN_FAILURE_OVER_LIMIT. True if
 * it fits. */
bool pn_sizing_estimate(pn_job *job, const pn_job_limits *limits, pn_sizing *sizing,
                        pn_failure *failure);

/* False, with a failure at the pointer `where`, unless so many bytes of frames fit the disk as it
 * is now. `subject` is "job" or "sweep". */
bool pn_sizing_fits_disk(double bytes, const char *subject, const char *where,
                         const pn_job_limits *limits, pn_failure *failure);

#endif
