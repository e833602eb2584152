/* CHOLMOD, ordered by geometric nested dissection. */
#ifndef PN_LINEAR_CHOLESKY_H
#define PN_LINEAR_CHOLESKY_H

#include "solver/linear/matrix.h"

typedef struct pn_cholesky pn_cholesky;

/* Takes the lower triangle, which may be freed afterwards. Cannot be interrupted. Fails with
 * PN_INVALID if the matrix is not positive definite. */
pn_status pn_cholesky_create(const pn_matrix *lower, pn_cholesky **factor, pn_error *error);
void pn_cholesky_solve(pn_cholesky *factor, const double *rhs, double *x);
void pn_cholesky_free(pn_cholesky *factor);

#endif
