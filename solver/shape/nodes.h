/* A shape at the nodes of a grid, on the team's threads. */
#ifndef PN_SHAPE_NODES_H
#define PN_SHAPE_NODES_H

#include "solver/problem/sample.h"
#include "solver/shape/shape.h"

/* Writes the pn_side of every node of the box. With PN_FINITE_VALUE, fails at the first one where
 * the shape is undefined. */
pn_status pn_shape_at_nodes(const pn_shape *shape, const pn_grid *grid, const pn_box *box,
                            pn_need need, uint8_t *sides, pn_context *context);

/* The same for the level's domain, in an array for free(); nullptr if the job has no domain. */
pn_status pn_sample_domain(const pn_level *level, const pn_box *box, pn_need need, uint8_t **sides,
                           pn_context *context);

#endif
