/* Motion under loads that depend on the time, in explicit steps. */
#ifndef PN_ANALYSIS_DYNAMICS_H
#define PN_ANALYSIS_DYNAMICS_H

#include "solver/analysis/analysis.h"

pn_status pn_run_dynamics(const pn_problem *problem, pn_context *context, const pn_sink *sink,
                          pn_result *result);

#endif
