/* The costs of dynamics and of growth. Both fill in the steps, and PN_METHOD_ITERATIVE alone. */
#ifndef PN_MESHFREE_HISTORIES_H
#define PN_MESHFREE_HISTORIES_H

#include "solver/meshfree/cost/sizing.h"

pn_status pn_estimate_dynamics(const pn_sizing *job, pn_level_estimate *estimate, pn_error *error);
void pn_estimate_growth(const pn_sizing *job, pn_level_estimate *estimate);

#endif
