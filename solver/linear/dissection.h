/* Nested dissection by the nodes' places on the grid. It needs no graph partitioner, which matters
 * here: METIS is not thread-safe, and takes over SIGTERM. */
#ifndef PN_LINEAR_DISSECTION_H
#define PN_LINEAR_DISSECTION_H

#include "solver/base/grid.h"
#include "solver/linear/matrix.h"

/* Cuts a box into two halves that no row connects, and the slab between them. False if the box is
 * too small to gain by that. */
bool pn_dissect(const pn_box *box, const int64_t reach[3], pn_box halves[2]);

/* The unknowns in the order of their elimination, for free(); nullptr if memory runs out. */
int64_t *pn_dissection_order(const pn_matrix *matrix);

#endif
