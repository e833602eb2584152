/* What a job's estimate means on this server: whether it can ever run, and with what. */
#ifndef PN_SERVER_SIZING_H
#define PN_SERVER_SIZING_H

#include "server/config/settings.h"
#include "server/runner/order.h"
#include "server/store/jobs.h"

typedef struct pn_sizing {
    pn_demand demand;
    char *estimate; /* the answer of /v1/estimate, for free() */
} pn_sizing;

/* Estimates the job, off the loop. A job that could never fit still gets its estimate, along with a
 * PN_FAILURE_OVER_LIMIT. True if it fits. */
bool pn_size_up(pn_job *job, const pn_settings *settings, pn_sizing *sizing, pn_failure *failure);

/* Whether it may run on a thread of the daemon. */
bool pn_demand_is_small(const pn_demand *demand, const pn_settings *settings);

/* Fills in the threads and the limits. */
void pn_demand_order(const pn_demand *demand, const pn_settings *settings, pn_order *order);

#endif
