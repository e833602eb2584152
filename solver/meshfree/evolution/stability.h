/* The longest time step at which explicit stepping is stable. */
#ifndef PN_MESHFREE_STABILITY_H
#define PN_MESHFREE_STABILITY_H

#include "solver/meshfree/mechanics/state.h"

/* 2/ω, with ω the highest frequency of the body as it is, or as damage can leave it. `mass` is by
 * node. It may be a few percent too long. Overwrites the state. */
pn_status pn_find_stable_step(pn_state *state, const double *mass, double *step,
                              pn_context *context);

#endif
