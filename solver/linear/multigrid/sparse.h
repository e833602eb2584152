/* A sparse matrix of symmetric d x d blocks, for nodes on a lattice. Successive rows that are the
 * same stencil are kept once, and nearby rows share blocks that are equal, so a uniform body costs
 * memory only along its curved surfaces. */
#ifndef PN_LINEAR_SPARSE_H
#define PN_LINEAR_SPARSE_H

#include "solver/base/context.h"
#include "solver/base/list.h"

enum {
    PN_SPARSE_PIECE = 4096 /* rows */
};

/* xx yy zz xy yz xz, with zeros in what a 2D block leaves unused. */
typedef double pn_symmetric[6];

static const int pn_symmetric_index[3][3] = {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}};

typedef struct pn_block {
    int32_t offset; /* its column less its row */
    pn_symmetric at;
} pn_block;

typedef struct pn_stencil_run {
    int32_t first;
    int32_t length;
    int32_t count;        /* of the blocks in a row */
    int32_t first_values; /* among those of its piece */
    const int32_t *offsets;
    pn_symmetric *values;
    double inverse_sums[3]; /* 1 / Σ|a| along a row: as a diagonal, it bounds the spectrum by 1 */
} pn_stencil_run;

/* Its runs point into the other two lists, which a sweep then reads from end to end. */
typedef struct pn_sparse_piece {
    pn_list runs;
    pn_list offsets;
    pn_list values;
} pn_sparse_piece;

typedef struct pn_sparse {
    int dimension;
    int32_t rows;
    pn_sparse_piece *pieces;
    const pn_stencil_run **run_of;
} pn_sparse;

/* Appends the row's pn_blocks, in any order. If it `follows` the row that this worker last made,
 * it may instead return true, to say that it is the same stencil. */
typedef bool pn_row_maker(void *data, int32_t row, bool follows, pn_list *blocks, int worker);

pn_status pn_sparse_build(pn_sparse *matrix, int dimension, int32_t rows, pn_row_maker *make,
                          void *data, pn_context *context);
void pn_sparse_clear(pn_sparse *matrix);

#endif
