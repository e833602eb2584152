#include "solver/linear/multigrid/sparse.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

enum {
    PIECE = 4096, /* rows */
    RECENT = 256  /* places for the runs whose values a new one may share */
};

typedef struct building {
    pn_sparse *matrix;
    pn_row_maker *make;
    void *data;
} building;

static int64_t piece_count(const pn_sparse *matrix) {
    return matrix->rows / PIECE + 1;
}

static bool has_values(const pn_stencil_run *run, const pn_list *row) {
    const pn_block *blocks = row->items;
    bool same = run->count == row->count;
    for (int32_t i = 0; same && i < run->count; i++) {
        for (int a = 0; a < 9; a++) {
            same &= blocks[i].at[a / 3][a % 3] == run->values->at[i][a / 3][a % 3];
        }
    }
    return same;
}

static bool repeats(const pn_stencil_run *run, const pn_list *row) {
    const pn_block *blocks = row->items;
    bool same = run->count == row->count;
    for (int32_t i = 0; same && i < run->count; i++) {
        same = blocks[i].offset == run->offsets[i];
    }
    return same && has_values(run, row);
}

/* A hash of the row's values. */
static int place_of(const pn_list *row) {
    static const uint64_t GOLDEN = 0x9E3779B97F4A7C15;
    const pn_block *blocks = row->items;
    uint64_t hash = 0;
    for (int64_t i = 0; i < row->count; i++) {
        double sample = blocks[i].at[0][0] + 3 * blocks[i].at[1][1] + 5 * blocks[i].at[0][1];
        uint64_t bits;
        memcpy(&bits, &sample, sizeof bits);
        hash = (hash ^ hash >> 32 ^ bits) * GOLDEN;
    }
    return (int)(hash / (UINT64_MAX / RECENT + 1));
}

/* NULL if memory ran out. */
static pn_stencil_values *copy_values(const pn_list *row) {
    const pn_block *blocks = row->items;
    size_t bytes = (size_t)row->count * sizeof blocks->at + sizeof(double); /* see multiply_row */
    pn_stencil_values *values = calloc(1, sizeof *values + bytes);
    double sums[3] = {0};
    for (int64_t i = 0; values && i < row->count; i++) {
        memcpy(values->at[i], blocks[i].at, sizeof blocks->at);
        for (int a = 0; a < 9; a++) {
            sums[a / 3] += fabs(blocks[i].at[a / 3][a % 3]);
        }
    }
    for (int a = 0; values && a < 3; a++) {
        values->inverse_sums[a] = sums[a] > 0 ? 1 / sums[a] : 0;
    }
    return values;
}

static void clear_run(pn_stencil_run *run) {
    free(run->offsets);
    if (run->owns_values) {
        free(run->values);
    }
}

static void start_run(pn_list *runs, int32_t first, const pn_list *row, pn_stencil_run *recent) {
    pn_stencil_run *like = &recent[place_of(row)];
    pn_stencil_run run = {.first = first, .length = 1, .count = (int32_t)row->count};
    run.owns_values = !like->values || !has_values(like, row);
    run.values = run.owns_values ? copy_values(row) : like->values;
    run.offsets = pn_allocate(run.count, sizeof *run.offsets);
    for (int32_t i = 0; run.offsets && i < run.count; i++) {
        run.offsets[i] = ((const pn_block *)row->items)[i].offset;
    }
    runs->incomplete = row->incomplete || !run.values || !run.offsets;
    if (!runs->incomplete) {
        pn_list_push(runs, run);
    }
    if (runs->incomplete) {
        clear_run(&run);
        return;
    }
    *like = run;
}

static void make_rows(void *data, int64_t begin, int64_t end, int worker) {
    const building *work = data;
    pn_list *runs = &work->matrix->pieces[begin / PIECE];
    pn_list row = {0};
    pn_stencil_run recent[RECENT] = {{0}};
    for (int32_t r = (int32_t)begin; r < end && !runs->incomplete; r++) {
        row.count = 0;
        work->make(work->data, r, &row, worker);
        pn_stencil_run *last = runs->count ? (pn_stencil_run *)runs->items + runs->count - 1 : NULL;
        if (last && !row.incomplete && repeats(last, &row)) {
            last->length++;
        } else {
            start_run(runs, r, &row, recent);
        }
    }
    pn_list_clear(&row);
    for (int64_t i = 0; i < runs->count; i++) {
        const pn_stencil_run *run = (const pn_stencil_run *)runs->items + i;
        for (int32_t r = run->first; r < run->first + run->length; r++) {
            work->matrix->run_of[r] = run;
        }
    }
}

pn_status pn_sparse_build(pn_sparse *matrix, int dimension, int32_t rows, pn_row_maker *make,
                          void *data, pn_context *context) {
    *matrix = (pn_sparse){.dimension = dimension, .rows = rows};
    matrix->pieces = pn_allocate(piece_count(matrix), sizeof *matrix->pieces);
    matrix->run_of = pn_allocate(rows, sizeof(const pn_stencil_run *));
    if (!matrix->pieces || !matrix->run_of) {
        return pn_fail_memory(&context->error, "the preconditioner");
    }
    pn_status status =
        pn_context_for(context, rows, PIECE, make_rows, &(building){matrix, make, data});
    for (int64_t i = 0; !status && i < piece_count(matrix); i++) {
        if (matrix->pieces[i].incomplete) {
            status = pn_fail_memory(&context->error, "the preconditioner");
        }
    }
    return status;
}

void pn_sparse_clear(pn_sparse *matrix) {
    for (int64_t i = 0; matrix->pieces && i < piece_count(matrix); i++) {
        for (int64_t r = 0; r < matrix->pieces[i].count; r++) {
            clear_run((pn_stencil_run *)matrix->pieces[i].items + r);
        }
        pn_list_clear(&matrix->pieces[i]);
    }
    free(matrix->pieces);
    free(matrix->run_of);
    *matrix = (pn_sparse){0};
}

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

#define SPECIALISED static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 9")

typedef double quad __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));

/* These three give A x for rows of one run. In 2D a vector holds two rows, and in 3D one. */
SPECIALISED void multiply_planar_strip(const pn_stencil_run *run, const double *x, double *out) {
    quad sums[2][STRIP / 2] = {{{0}}};
    for (int32_t e = 0; e < run->count; e++) {
        double(*at)[3] = run->values->at[e];
        const quad *ends = (const quad *)(x + 2 * (int64_t)run->offsets[e]);
        quad direct = {at[0][0], at[1][1], at[0][0], at[1][1]};
        quad crossed = {at[1][0], at[0][1], at[1][0], at[0][1]};
        UNROLLED for (int i = 0; i < STRIP / 2; i++) {
            sums[0][i] += direct * ends[i];
            sums[1][i] += crossed * ends[i];
        }
    }
    UNROLLED for (int i = 0; i < STRIP / 2; i++) {
        quad crossed = sums[1][i];
        ((quad *)out)[i] = sums[0][i] + (quad){crossed[1], crossed[0], crossed[3], crossed[2]};
    }
}

/* Writes one number beyond the rows. */
SPECIALISED void multiply_solid_strip(const pn_stencil_run *run, const double *x, double *out,
                                      const int rows) {
    quad sums[STRIP] = {{0}};
    for (int32_t e = 0; e < run->count; e++) {
        double(*at)[3] = run->values->at[e];
        const double *ends = x + 3 * (int64_t)run->offsets[e];
        UNROLLED for (int c = 0; c < 3; c++) {
            quad column = {at[0][c], at[1][c], at[2][c]};
            UNROLLED for (int row = 0; row < rows; row++) {
                sums[row] += column * ends[3 * row + c];
            }
        }
    }
    UNROLLED for (int row = 0; row < rows; row++) {
        *(quad *)(out + 3 * row) = sums[row];
    }
}

/* A vector holds a row of a block, and one number beyond it that is not used. */
SPECIALISED void multiply_row(const pn_stencil_run *run, const double *x, double *out,
                              const int d) {
    quad sums[3] = {{0}};
    for (int32_t e = 0; e < run->count; e++) {
        const double *at = (const double *)run->values->at[e];
        const double *end = x + d * (int64_t)run->offsets[e];
        quad factors = {end[0], end[1], end[d - 1], end[d - 1]};
        UNROLLED for (int a = 0; a < d; a++) {
            sums[a] += *(const quad *)(at + 3 * a) * factors;
        }
    }
    UNROLLED for (int a = 0; a < d; a++) {
        out[a] = sums[a][0] + sums[a][1] + sums[a][2];
    }
}

SPECIALISED void sweep_rows(const sweep *work, const pn_stencil_run *run, int64_t first,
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
        gains[a] = work->weight != 0 ? work->weight * run->values->inverse_sums[a] : 1;
    }
    UNROLLED for (int row = 0; row < rows; row++) {
        UNROLLED for (int a = 0; a < d; a++) {
            int i = row * d + a;
            out[i] = kept * x[i] + gains[a] * (b[i] - product[i]);
        }
    }
}

/* The last strip of a run overlaps the one before it. */
SPECIALISED void sweep_strips(const sweep *work, const pn_stencil_run *run, const int rows,
                              const int d) {
    int64_t last = run->first + run->length - rows;
    for (int64_t row = run->first; row < last + rows; row += rows) {
        sweep_rows(work, run, row < last ? row : last, rows, d);
    }
}

SPECIALISED void sweep_run(const sweep *work, const pn_stencil_run *run, const int d) {
    if (!work->x) {
        for (int64_t row = run->first; row < run->first + run->length; row++) {
            UNROLLED for (int a = 0; a < d; a++) {
                work->out[row * d + a] =
                    work->weight * run->values->inverse_sums[a] * work->b[row * d + a];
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

PN_VECTORISED static void sweep_piece(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    const sweep work = *(const sweep *)data;
    for (int64_t row = begin; row < end; row += work.matrix->run_of[row]->length) {
        if (work.matrix->dimension == 2) {
            sweep_run(&work, work.matrix->run_of[row], 2);
        } else {
            sweep_run(&work, work.matrix->run_of[row], 3);
        }
    }
}

void pn_sparse_relax(const pn_sparse *matrix, double weight, const double *b, const double *x,
                     double *out, pn_team *team) {
    pn_team_for(matrix->rows > 2 * PIECE ? team : NULL, matrix->rows, PIECE, sweep_piece,
                &(sweep){matrix, weight, b, x, out});
}

void pn_sparse_residual(const pn_sparse *matrix, const double *b, const double *x, double *out,
                        pn_team *team) {
    pn_sparse_relax(matrix, 0, b, x, out, team);
}
