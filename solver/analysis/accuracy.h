/* The check of a static meshfree answer against that of a grid with half the cells. */
#ifndef PN_ANALYSIS_ACCURACY_H
#define PN_ANALYSIS_ACCURACY_H

#include "solver/analysis/change.h"
#include "solver/base/context.h"

bool pn_is_checked(const pn_problem *problem);

/* The share of a level's time that solving the coarse grid adds; 0 if the problem is not checked.
 */
double pn_check_share(const pn_problem *problem);

/* Solves the problem's own grid again with half the cells, and judges the report by that. It takes
 * the progress from where it stands to the end. */
pn_status pn_check_accuracy(const pn_problem *problem, const pn_frame *frame, pn_report *report,
                            pn_context *context);

/* Gives the report its `accuracy`, and a warning if that is poor. */
pn_status pn_judge_accuracy(const pn_level *level, pn_answer coarse, const pn_frame *frame,
                            pn_report *report, pn_error *error);

#endif
