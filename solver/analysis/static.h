/* Equilibrium under the loads, with a check of its accuracy. */
#ifndef PN_ANALYSIS_STATIC_H
#define PN_ANALYSIS_STATIC_H

#include "solver/analysis/analysis.h"

pn_status pn_run_static(const pn_problem *problem, pn_context *context, const pn_sink *sink,
                        pn_result *result);

#endif
