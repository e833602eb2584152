/* The products with a sparse matrix that a multigrid cycle needs. */
#ifndef PN_LINEAR_SWEEP_H
#define PN_LINEAR_SWEEP_H

#include "solver/linear/multigrid/sparse.h"

/* out = b - A x */
void pn_sparse_residual(const pn_sparse *matrix, const double *b, const double *x, double *out,
                        pn_team *team);

/* out = x + weight · inverse_sums (b - A x), where a null x is zero */
void pn_sparse_relax(const pn_sparse *matrix, double weight, const double *b, const double *x,
                     double *out, pn_team *team);

#endif
