#ifndef PN_MESHFREE_ASSEMBLE_H
#define PN_MESHFREE_ASSEMBLE_H

#include "solver/linear/matrix.h"
#include "solver/meshfree/mechanics/operator.h"

/* A pinned unknown's row and column hold the pin's stiffness on the diagonal, and nothing else. */
pn_status pn_operator_assemble(const pn_operator *op, bool lower_only, pn_matrix *matrix,
                               pn_context *context);

#endif
