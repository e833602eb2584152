/* The operator's diagonal, to within about a factor of two, without its supports and damage. */
#ifndef PN_MESHFREE_DIAGONAL_H
#define PN_MESHFREE_DIAGONAL_H

#include "solver/meshfree/model.h"

/* That of a node with all its bonds, over μ Πh. */
void pn_bulk_diagonal(const pn_body *body, double diagonal[3]);

/* By unknown, over Πh. */
pn_status pn_estimate_diagonal(const pn_model *model, double *diagonal, pn_context *context);

#endif
