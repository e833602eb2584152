/* Compares a job's estimate with the server's limits, and chooses its threads and limits. */
#ifndef PN_SERVER_SIZING_H
#define PN_SERVER_SIZING_H

#include "server/config/settings.h"
#include "server/runner/spec.h"
#include "server/store/jobs.h"

typedef struct pn_sizing {
    pn_demand demand;
    char *estimate; /* the answer of /v1/estimate, for free() */
} pn_sizing;

/* Estimates the job, off the loop. A job that could never fit still gets its estimate, along with a
 * PN_FAILURE_OVER_LIMIT. True if it fits. */
bool pn_sizing_estimate(pn_job *job, const pn_settings *settings, pn_sizing *sizing,
                        pn_failure *failure);

/* Whether it may run on a thread of the daemon. */
bool pn_demand_is_small(const pn_demand *demand, const pn_settings *settings);

/* Fills in the threads and the limits. */
void pn_demand_fill_spec(const pn_demand *demand, const pn_settings *settings, pn_run_spec *spec);

#endif
