/* Which nodes a stencil reads. A formula has to be finite there, and nowhere else. */
#ifndef PN_COLLOCATION_SUPPORT_H
#define PN_COLLOCATION_SUPPORT_H

#include "solver/base/node_set.h"
#include "solver/problem/level.h"

/* Bits, so that marking a node as read leaves a target a target. */
typedef enum pn_node_role {
    PN_NODE_UNUSED = 0,
    PN_NODE_READ = 1,
    PN_NODE_TARGET = 3,
} pn_node_role;

/* The farthest offset along the last axis that `passes` stencils in a row reach at this offset on
 * the other axes; -1 if they reach none. */
int64_t pn_support_width(const pn_level *level, const pn_box *offsets, int passes,
                         const int64_t offset[3]);

/* In a mask over `box` in which the targets are marked, marks the nodes that `passes` stencils in a
 * row read from them. */
void pn_mark_support(const pn_level *level, const pn_box *offsets, int passes,
                     const pn_node_set *targets, const pn_box *box, uint8_t *mask);

#endif
