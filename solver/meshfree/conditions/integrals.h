/* The integrals of formulas over the nodes' cells. */
#ifndef PN_MESHFREE_INTEGRALS_H
#define PN_MESHFREE_INTEGRALS_H

#include "solver/meshfree/body/cells.h"

/* `values` has `count` numbers for each active node, in their order. It comes with the formulas'
 * values at the nodes, and leaves with their means over the cells. */
pn_status pn_average_over_cells(const pn_body *body, const pn_cells *cells,
                                pn_formula *const *formulas, int count, double *values,
                                pn_context *context);

#endif
