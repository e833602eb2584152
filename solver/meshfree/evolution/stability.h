/* The longest time step at which explicit stepping is stable. */
#ifndef PN_MESHFREE_STABILITY_H
#define PN_MESHFREE_STABILITY_H

#include "solver/meshfree/mechanics/state.h"

/* How many equal steps fill the duration and, unless the job chose their length, each interval
 * between frames. Refuses a length that is not stable: 2/ω, with ω the highest frequency, whatever
 * bonds may break. `mass` is by node. The state is overwritten. */
pn_status pn_count_steps(pn_state *state, const double *mass, int64_t *count, pn_context *context);

/* That count for a known 2/ω, with no check. Damping may shorten the step further. */
double pn_steps_within(const pn_dynamics *settings, double stable);

#endif
