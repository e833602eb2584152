/* The force -L u of the exact solution, by the exact integral. */
#ifndef PN_COLLOCATION_NONLOCAL_FORCE_H
#define PN_COLLOCATION_NONLOCAL_FORCE_H

#include "solver/base/context.h"
#include "solver/base/node_set.h"
#include "solver/problem/level.h"

pn_status pn_nonlocal_force(const pn_level *level, const pn_node_set *nodes, double *force,
                            pn_context *context);

double pn_nonlocal_force_seconds(const pn_level *level, double formula_seconds, int threads);
double pn_nonlocal_force_bytes(const pn_level *level);

#endif
