/* UMFPACK, ordered by geometric nested dissection. */
#ifndef PN_LINEAR_LU_H
#define PN_LINEAR_LU_H

#include "solver/linear/matrix.h"

typedef struct pn_lu pn_lu;

/* Takes a matrix of symmetric pattern, which may be freed afterwards. Cannot be interrupted. */
pn_status pn_lu_create(const pn_matrix *matrix, pn_lu **factor, pn_error *error);

/* Pads the `size` numbers of the right-hand side with zeros, and keeps as many of the solution. */
pn_status pn_lu_solve(pn_lu *factor, int64_t size, const double *rhs, double *x, pn_error *error);
void pn_lu_free(pn_lu *factor);

#endif
