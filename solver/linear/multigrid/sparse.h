/* A symmetric sparse matrix of d x d blocks, for nodes on a lattice. Successive rows that are the
 * same stencil are kept once, and nearby rows share blocks that are equal, so a uniform body costs
 * memory only along its curved surfaces. */
#ifndef PN_LINEAR_SPARSE_H
#define PN_LINEAR_SPARSE_H

#include "solver/base/context.h"
#include "solver/base/list.h"

typedef struct pn_block {
    int32_t offset; /* its column less its row */
    double at[3][3];
} pn_block;

/* The blocks of a row, without their columns. */
typedef struct pn_stencil_values {
    double inverse_sums[3]; /* 1 / Σ|a| along a row: as a diagonal, it bounds the spectrum by 1 */
    double at[][3][3];
} pn_stencil_values;

typedef struct pn_stencil_run {
    int32_t first;
    int32_t length;
    int32_t count;
    bool owns_values;
    int32_t *offsets;
    pn_stencil_values *values;
} pn_stencil_run;

typedef struct pn_sparse {
    int dimension;
    int32_t rows;
    pn_list *pieces; /* of runs */
    const pn_stencil_run **run_of;
} pn_sparse;

/* Appends the row's pn_blocks, in any order, with zeros in what a 2D block leaves unused. */
typedef void pn_row_maker(void *data, int32_t row, pn_list *blocks, int worker);

pn_status pn_sparse_build(pn_sparse *matrix, int dimension, int32_t rows, pn_row_maker *make,
                          void *data, pn_context *context);
void pn_sparse_clear(pn_sparse *matrix);

/* out = b - A x */
void pn_sparse_residual(const pn_sparse *matrix, const double *b, const double *x, double *out,
                        pn_team *team);

/* out = x + weight · inverse_sums (b - A x), where a null x is zero */
void pn_sparse_relax(const pn_sparse *matrix, double weight, const double *b, const double *x,
                     double *out, pn_team *team);

#endif
