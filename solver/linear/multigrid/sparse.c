#include "solver/linear/multigrid/sparse.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

enum {
    PIECE = 2048 /* rows */
};

typedef struct building {
    pn_sparse *matrix;
    pn_row_maker *make;
    void *data;
} building;

static int64_t piece_count(const pn_sparse *matrix) {
    return matrix->rows / PIECE + 1;
}

static bool repeats(const pn_stencil_run *run, const pn_list *row) {
    const pn_block *blocks = row->items;
    bool same = run->count == row->count;
    for (int32_t i = 0; same && i < run->count; i++) {
        same = blocks[i].offset == run->blocks[i].offset;
        for (int a = 0; a < 9; a++) {
            same &= blocks[i].at[a / 3][a % 3] == run->blocks[i].at[a / 3][a % 3];
        }
    }
    return same;
}

static void start_run(pn_list *runs, int32_t first, const pn_list *row) {
    pn_stencil_run run = {.first = first, .length = 1, .count = (int32_t)row->count};
    run.blocks = row->incomplete ? NULL : pn_allocate(run.count, sizeof *run.blocks);
    if (!run.blocks) {
        runs->incomplete = true;
        return;
    }
    double sums[3] = {0};
    for (int32_t i = 0; i < run.count; i++) {
        run.blocks[i] = ((const pn_block *)row->items)[i];
        for (int a = 0; a < 9; a++) {
            sums[a / 3] += fabs(run.blocks[i].at[a / 3][a % 3]);
        }
    }
    for (int a = 0; a < 3; a++) {
        run.inverse_sums[a] = sums[a] > 0 ? 1 / sums[a] : 0;
    }
    pn_list_push(runs, run);
    if (runs->incomplete) {
        free(run.blocks);
    }
}

static void make_rows(void *data, int64_t begin, int64_t end, int worker) {
    const building *work = data;
    pn_list *runs = &work->matrix->pieces[begin / PIECE];
    pn_list row = {0};
    for (int32_t r = (int32_t)begin; r < end && !runs->incomplete; r++) {
        row.count = 0;
        work->make(work->data, r, &row, worker);
        pn_stencil_run *last = runs->count ? (pn_stencil_run *)runs->items + runs->count - 1 : NULL;
        if (last && !row.incomplete && repeats(last, &row)) {
            last->length++;
        } else {
            start_run(runs, r, &row);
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
            free(((pn_stencil_run *)matrix->pieces[i].items)[r].blocks);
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
    STRIP = 64 /* rows, whose sums stay in the cache while the stencil's blocks go by */
};

static inline __attribute__((always_inline)) void
sweep_strip(const sweep *work, const pn_stencil_run *run, int64_t first, int count, const int d) {
    double residual[3 * STRIP];
    memcpy(residual, work->b + first * d, (size_t)(count * d) * sizeof *residual);
    for (int32_t e = 0; work->x && e < run->count; e++) {
        const pn_block block = run->blocks[e];
        const double *x = work->x + (first + block.offset) * d;
        for (int row = 0; row < count; row++) {
            for (int a = 0; a < d; a++) {
                for (int c = 0; c < d; c++) {
                    residual[row * d + a] -= block.at[a][c] * x[row * d + c];
                }
            }
        }
    }
    double *out = work->out + first * d;
    for (int row = 0; row < count; row++) {
        for (int a = 0, i = row * d; a < d; a++, i++) {
            double start = work->x && work->weight != 0 ? work->x[first * d + i] : 0;
            double gain = work->weight != 0 ? work->weight * run->inverse_sums[a] : 1;
            out[i] = start + gain * residual[i];
        }
    }
}

PN_VECTORISED static void sweep_piece(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    const sweep work = *(const sweep *)data;
    for (int64_t row = begin; row < end;) {
        const pn_stencil_run *run = work.matrix->run_of[row];
        int64_t left = run->first + run->length - row;
        int count = left < STRIP ? (int)left : STRIP;
        if (work.matrix->dimension == 2) {
            sweep_strip(&work, run, row, count, 2);
        } else {
            sweep_strip(&work, run, row, count, 3);
        }
        row += count;
    }
}

void pn_sparse_relax(const pn_sparse *matrix, double weight, const double *b, const double *x,
                     double *out, pn_team *team) {
    pn_team_for(matrix->rows > 4 * PIECE ? team : NULL, matrix->rows, PIECE, sweep_piece,
                &(sweep){matrix, weight, b, x, out});
}

void pn_sparse_residual(const pn_sparse *matrix, const double *b, const double *x, double *out,
                        pn_team *team) {
    pn_sparse_relax(matrix, 0, b, x, out, team);
}
