/* Equilibrium under the loads: one linear solve. */
#ifndef PN_ANALYSIS_STATIC_H
#define PN_ANALYSIS_STATIC_H

#include "solver/analysis/analysis.h"
#include "solver/scheme.h"

pn_status pn_run_static(const pn_problem *problem, pn_context *context, const pn_sink *sink,
                        pn_result *result);

/* Solves the level with cells * 2^refinement. The context's warnings move to the report. On failure
 * there is nothing to clear. */
pn_status pn_solve_level(const pn_problem *problem, int refinement, pn_context *context,
                         pn_frame *frame, pn_report *report);

#endif
