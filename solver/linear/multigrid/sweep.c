#include "solver/linear/multigrid/sweep.h"

typedef struct sweep {
    const pn_sparse *matrix;
    double weight; /* 0 for the residual */
    const double *b;
    const double *x;
    double *out;
} sweep;

enum {
    STRIP = 8 /* rows, whose sums stay in registers while the stencil's blocks go by */
};

#define UNROLLED _Pragma("GCC unroll 9")

typedef double quad __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));

/* These three give A x for rows of one run. In 2D a vector holds two rows, and in 3D one. */
PN_SPECIALISED void multiply_planar_strip(const pn_stencil_run *run, const double *x, double *out) {
    quad sums[2][STRIP / 2] = {{{0}}};
    for (int32_t e = 0; e < run->count; e++) {
        const double *at = run->values[e];
        const quad *ends = (const quad *)(x + 2 * (int64_t)run->offsets[e]);
        quad direct = {at[0], at[1], at[0], at[1]};
        UNROLLED for (int i = 0; i < STRIP / 2; i++) {
            sums[0][i] += direct * ends[i];
            sums[1][i] += at[3] * ends[i];
        }
    }
    UNROLLED for (int i = 0; i < STRIP / 2; i++) {
        quad crossed = sums[1][i];
        ((quad *)out)[i] = sums[0][i] + (quad){crossed[1], crossed[0], crossed[3], crossed[2]};
    }
}

/* Writes one number beyond the rows. */
PN_SPECIALISED void multiply_solid_strip(const pn_stencil_run *run, const double *x, double *out,
                                         const int rows) {
    quad sums[STRIP] = {{0}};
    for (int32_t e = 0; e < run->count; e++) {
        const double *at = run->values[e];
        const double *ends = x + 3 * (int64_t)run->offsets[e];
        UNROLLED for (int c = 0; c < 3; c++) {
            const int *index = pn_symmetric_index[c];
            quad column = {at[index[0]], at[index[1]], at[index[2]]};
            UNROLLED for (int row = 0; row < rows; row++) {
                sums[row] += column * ends[3 * row + c];
            }
        }
    }
    UNROLLED for (int row = 0; row < rows; row++) {
        *(quad *)(out + 3 * row) = sums[row];
    }
}

/* The three sums are of the diagonal, and of the two other ways to pair x with the block's shears.
 * The vectors' last lane is not used. */
PN_SPECIALISED void multiply_row(const pn_stencil_run *run, const double *x, double *out,
                                 const int d) {
    quad sums[3] = {{0}};
    for (int32_t e = 0; e < run->count; e++) {
        const double *end = x + d * (int64_t)run->offsets[e];
        quad factors = {end[0], end[1], end[d - 1], end[d - 1]};
        quad shears = *(const quad *)(run->values[e] + 3);
        sums[0] += *(const quad *)run->values[e] * factors;
        sums[1] += shears * factors;
        sums[2] += (quad){shears[2], shears[0], shears[1], shears[3]} * factors;
    }
    UNROLLED for (int a = 0; a < d; a++) {
        out[a] = sums[0][a] + sums[1][(a + 2) % 3] + sums[2][(a + 1) % 3];
    }
}

PN_SPECIALISED void sweep_rows(const sweep *work, const pn_stencil_run *run, int64_t first,
                               const int rows, const int d) {
    double product[3 * STRIP + 1];
    const double *x = work->x + first * d;
    if (rows == 1) {
        multiply_row(run, x, product, d);
    } else if (d == 2) {
        multiply_planar_strip(run, x, product);
    } else {
        multiply_solid_strip(run, x, product, rows);
    }
    const double *b = work->b + first * d;
    double *restrict out = work->out + first * d;
    double kept = work->weight != 0;
    double gains[3];
    UNROLLED for (int a = 0; a < d; a++) {
        gains[a] = work->weight != 0 ? work->weight * run->inverse_sums[a] : 1;
    }
    UNROLLED for (int row = 0; row < rows; row++) {
        UNROLLED for (int a = 0; a < d; a++) {
            int i = row * d + a;
            out[i] = kept * x[i] + gains[a] * (b[i] - product[i]);
        }
    }
}

/* The last strip of a run overlaps the one before it. */
PN_SPECIALISED void sweep_strips(const sweep *work, const pn_stencil_run *run, const int rows,
                                 const int d) {
    int64_t last = run->first + run->length - rows;
    for (int64_t row = run->first; row < last + rows; row += rows) {
        sweep_rows(work, run, row < last ? row : last, rows, d);
    }
}

PN_SPECIALISED void sweep_run(const sweep *work, const pn_stencil_run *run, const int d) {
    if (!work->x) {
        for (int64_t row = run->first; row < run->first + run->length; row++) {
            UNROLLED for (int a = 0; a < d; a++) {
                work->out[row * d + a] = work->weight * run->inverse_sums[a] * work->b[row * d + a];
            }
        }
    } else if (run->length >= STRIP) {
        sweep_strips(work, run, STRIP, d);
    } else if (d == 3 && run->length >= STRIP / 2) {
        sweep_strips(work, run, STRIP / 2, d);
    } else {
        sweep_strips(work, run, 1, d);
    }
}

PN_VECTORISED static void sweep_piece(void *data, int64_t begin, [[maybe_unused]] int64_t end,
                                      [[maybe_unused]] int worker) {
    const sweep work = *(const sweep *)data;
    const pn_list *runs = &work.matrix->pieces[begin / PN_SPARSE_PIECE].runs;
    const pn_stencil_run *first = runs->items;
    for (const pn_stencil_run *run = first; run < first + runs->count; run++) {
        if (work.matrix->dimension == 2) {
            sweep_run(&work, run, 2);
        } else {
            sweep_run(&work, run, 3);
        }
    }
}

void pn_sparse_relax(const pn_sparse *matrix, double weight, const double *b, const double *x,
                     double *out, pn_team *team) {
    pn_team_for(matrix->rows > 2 * PN_SPARSE_PIECE ? team : nullptr, matrix->rows, PN_SPARSE_PIECE,
                sweep_piece, &(sweep){matrix, weight, b, x, out});
}

void pn_sparse_residual(const pn_sparse *matrix, const double *b, const double *x, double *out,
                        pn_team *team) {
    pn_sparse_relax(matrix, 0, b, x, out, team);
}
