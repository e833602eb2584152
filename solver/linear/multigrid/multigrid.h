/* A V-cycle for a stiffness matrix on lattice nodes, with Galerkin coarse matrices, Chebyshev
 * smoothing and CHOLMOD on the coarsest level. */
#ifndef PN_LINEAR_MULTIGRID_H
#define PN_LINEAR_MULTIGRID_H

#include "solver/linear/multigrid/transfer.h"

typedef struct pn_multigrid pn_multigrid;

/* The matrix, whose rows `make` gives, must be positive semidefinite. */
pn_status pn_multigrid_create(int dimension, const pn_layout *layout, pn_row_maker *make,
                              void *data, pn_context *context, pn_multigrid **multigrid);
void pn_multigrid_free(pn_multigrid *multigrid);

/* x ≈ A⁻¹ b, symmetric and positive. */
void pn_multigrid_cycle(pn_multigrid *multigrid, const double *b, double *x, pn_team *team);

/* A level with no more nodes than this is the coarsest. */
double pn_multigrid_coarsest(int dimension, double nodes, bool several_kinds);

#endif
