/* The checks that need the shape or the scheme, on top of those of the problem itself. */
#ifndef PN_ANALYSIS_CHECK_H
#define PN_ANALYSIS_CHECK_H

#include "solver/problem/problem.h"

/* pn_problem_check, and then the probes against the body and each level against its scheme. A
 * problem that passes is safe to estimate and to solve. */
void pn_analysis_check(const pn_problem *problem, pn_notes *faults);

#endif
