#ifndef PN_COLLOCATION_BETWEEN_H
#define PN_COLLOCATION_BETWEEN_H

#include "solver/base/context.h"
#include "solver/base/node_set.h"
#include "solver/problem/level.h"

/* Warns if the formulas of the body force jump between the nodes, so that `force`, their values on
 * the packed set, has the wrong total. */
pn_status pn_check_force_between_nodes(const pn_level *level, const pn_node_set *nodes,
                                       const double *force, pn_context *context);

#endif
