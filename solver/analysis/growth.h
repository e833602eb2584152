/* Slow loading by one factor, until the part breaks. */
#ifndef PN_ANALYSIS_GROWTH_H
#define PN_ANALYSIS_GROWTH_H

#include "solver/analysis/analysis.h"

pn_status pn_run_growth(const pn_problem *problem, pn_context *context, const pn_sink *sink,
                        pn_result *result);

#endif
