/* The force of classical elasticity, -μ Δu - (λ+μ) ∇div u, of the exact solution. */
#ifndef PN_COLLOCATION_LOCAL_FORCE_H
#define PN_COLLOCATION_LOCAL_FORCE_H

#include "solver/base/context.h"
#include "solver/base/node_set.h"
#include "solver/problem/level.h"

pn_status pn_local_force(const pn_level *level, const pn_node_set *nodes, double *force,
                         pn_context *context);

#endif
