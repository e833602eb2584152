/* Solving a problem on grids that double, and judging how the solutions converge. */
#ifndef PN_ANALYSIS_STUDY_H
#define PN_ANALYSIS_STUDY_H

#include "solver/analysis/analysis.h"

/* The sink gets the finest level's frame. */
pn_status pn_run_study(const pn_problem *problem, pn_context *context, const pn_sink *sink,
                       pn_result *result);

/* Works out the last level's order, the estimate, the figures and the warnings from the levels'
 * reports, differences and norms. False if memory ran out. */
bool pn_study_assess(pn_study *study);

#endif
