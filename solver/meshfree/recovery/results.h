/* What is derived from the solved state. Each fills in its part of the solution. */
#ifndef PN_MESHFREE_RESULTS_H
#define PN_MESHFREE_RESULTS_H

#include "solver/meshfree/mechanics/state.h"
#include "solver/result/frame.h"
#include "solver/result/report.h"

/* The arrays, the volumes, the peak and the probes, once the conditions' forces are there.
 * It uses up the state's strain and dilatation, so the energy must have been read before. */
pn_status pn_find_fields(const pn_state *state, pn_frame *frame, pn_report *report,
                         pn_context *context);

/* K_I, K_II and J at the tips of 2D cracks, once the fields are there. */
pn_status pn_find_tips(const pn_state *state, pn_rules *rules, pn_frame *frame, pn_report *report,
                       pn_context *context);

#endif
