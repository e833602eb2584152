/* Where a support ends part of the way across a face of the box, it acts as the tip of a crack. A
 * grid places that edge only to within a cell, and two grids can err alike, so comparing them is
 * not enough. This finds how much the edge's place matters, from one answer alone. */
#ifndef PN_ANALYSIS_EDGES_H
#define PN_ANALYSIS_EDGES_H

#include "solver/result/frame.h"

/* The energy that the body would release if the edges of a condition drew back by one cell; 0 for
 * one that has none. The frame is the level's, in the nodal basis. */
pn_status pn_edge_energy(const pn_level *level, const pn_frame *frame,
                         const pn_condition *condition, double *energy, pn_error *error);

#endif
