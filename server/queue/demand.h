/* Where a job runs, and with which threads and limits, by what it is estimated to need. */
#ifndef PN_SERVER_DEMAND_H
#define PN_SERVER_DEMAND_H

#include "server/config/settings.h"
#include "server/runner/spec.h"
#include "server/store/jobs.h"

/* Whether it may run on a thread of the daemon. */
bool pn_demand_is_small(const pn_demand *demand, const pn_settings *settings);

/* Fills in the threads and the limits. */
void pn_demand_fill_spec(const pn_demand *demand, const pn_settings *settings, pn_run_spec *spec);

#endif
