#ifndef PN_COLLOCATION_BODY_FORCE_H
#define PN_COLLOCATION_BODY_FORCE_H

#include "solver/base/context.h"
#include "solver/base/node_set.h"
#include "solver/problem/level.h"

/* The body force, given or manufactured, at the nodes of the closed box where `wanted` is not zero.
 * `force` receives `dimension` numbers for each of them, in C order, with no gaps. */
pn_status pn_body_force(const pn_level *level, const uint8_t *wanted, double *force,
                        pn_context *context);

/* The same on a packed set. */
pn_status pn_body_force_at(const pn_level *level, const pn_node_set *nodes, double *force,
                           pn_context *context);

/* What it costs at this many nodes; the bytes are freed before it returns. */
double pn_body_force_seconds(const pn_level *level, double nodes, int threads);
double pn_body_force_bytes(const pn_level *level);

/* The time to evaluate `count` expressions at one point. */
double pn_expression_seconds(const pn_expression *expressions, int count);

#endif
