/* Equilibrium on one grid: building the system, one linear solve, and what follows from it. */
#ifndef PN_ANALYSIS_SOLVE_H
#define PN_ANALYSIS_SOLVE_H

#include "solver/scheme.h"

/* The context's warnings move to the report. On failure there is nothing to clear. */
pn_status pn_solve_at(const pn_level *level, pn_context *context, pn_frame *frame,
                      pn_report *report);

/* Solves the level with cells * 2^refinement, and measures it against any exact solution. */
pn_status pn_solve_level(const pn_problem *problem, int refinement, pn_context *context,
                         pn_frame *frame, pn_report *report);

#endif
