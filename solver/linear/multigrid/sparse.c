#include "solver/linear/multigrid/sparse.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

enum {
    RECENT = 1024 /* places for the runs whose values a new one may share */
};

typedef struct building {
    pn_sparse *matrix;
    pn_row_maker *make;
    void *data;
} building;

static int64_t piece_count(const pn_sparse *matrix) {
    return matrix->rows / PN_SPARSE_PIECE + 1;
}

static bool is_incomplete(const pn_sparse_piece *piece) {
    return piece->runs.incomplete || piece->offsets.incomplete || piece->values.incomplete;
}

static pn_stencil_run *run_at(const pn_sparse_piece *piece, int64_t index) {
    return (pn_stencil_run *)piece->runs.items + index;
}

static bool has_values(const pn_sparse_piece *piece, const pn_stencil_run *run,
                       const pn_list *row) {
    const pn_block *blocks = row->items;
    pn_symmetric *values = piece->values.items;
    bool same = run->count == row->count;
    for (int32_t i = 0; same && i < run->count; i++) {
        for (int p = 0; p < 6; p++) {
            same &= blocks[i].at[p] == values[run->first_values + i][p];
        }
    }
    return same;
}

static bool repeats_last(const pn_sparse_piece *piece, const pn_list *row) {
    const pn_stencil_run *run = run_at(piece, piece->runs.count - 1);
    const pn_block *blocks = row->items;
    const int32_t *offsets = piece->offsets.items;
    bool same = run->count == row->count;
    for (int32_t i = 0; same && i < run->count; i++) {
        same = blocks[i].offset == offsets[piece->offsets.count - run->count + i];
    }
    return same && has_values(piece, run, row);
}

/* A hash of the row's values. */
static int place_of(const pn_list *row) {
    constexpr uint64_t GOLDEN = 0x9E3779B97F4A7C15;
    const pn_block *blocks = row->items;
    uint64_t hash = 0;
    for (int64_t i = 0; i < row->count; i++) {
        double sample = blocks[i].at[0] + 3 * blocks[i].at[1] + 5 * blocks[i].at[3];
        uint64_t bits;
        memcpy(&bits, &sample, sizeof bits);
        hash = (hash ^ hash >> 32 ^ bits) * GOLDEN;
    }
    return (int)(hash / (UINT64_MAX / RECENT + 1));
}

static void add_values(pn_sparse_piece *piece, const pn_list *row, pn_stencil_run *run) {
    const pn_block *blocks = row->items;
    double sums[3] = {};
    run->first_values = (int32_t)piece->values.count;
    for (int64_t i = 0; i < row->count; i++) {
        pn_list_push(&piece->values, blocks[i].at);
        for (int a = 0; a < 9; a++) {
            sums[a / 3] += fabs(blocks[i].at[pn_symmetric_index[a / 3][a % 3]]);
        }
    }
    for (int a = 0; a < 3; a++) {
        run->inverse_sums[a] = sums[a] > 0 ? 1 / sums[a] : 0;
    }
}

/* `recent` holds 1 + the index of a run, or 0. */
static void start_run(pn_sparse_piece *piece, int32_t first, const pn_list *row, int32_t *recent) {
    int32_t *like = &recent[place_of(row)];
    pn_stencil_run run = {.count = (int32_t)row->count};
    if (*like && piece->runs.items && has_values(piece, run_at(piece, *like - 1), row)) {
        run = *run_at(piece, *like - 1);
    } else {
        add_values(piece, row, &run);
    }
    run.first = first;
    run.length = 1;
    for (int32_t i = 0; i < run.count; i++) {
        pn_list_push(&piece->offsets, ((const pn_block *)row->items)[i].offset);
    }
    pn_list_push(&piece->runs, run);
    *like = (int32_t)piece->runs.count;
}

/* The lists move no more after this. A product reads one number beyond the last block. */
static void finish_piece(pn_sparse *matrix, pn_sparse_piece *piece) {
    pn_symmetric spare = {};
    pn_list_push(&piece->values, spare);
    pn_list_trim(&piece->runs, sizeof(pn_stencil_run));
    pn_list_trim(&piece->offsets, sizeof(int32_t));
    pn_list_trim(&piece->values, sizeof spare);
    const int32_t *offsets = piece->offsets.items;
    for (int64_t i = 0; !is_incomplete(piece) && i < piece->runs.count; i++) {
        pn_stencil_run *run = run_at(piece, i);
        run->offsets = offsets;
        run->values = (pn_symmetric *)piece->values.items + run->first_values;
        offsets += run->count;
        for (int32_t r = run->first; r < run->first + run->length; r++) {
            matrix->run_of[r] = run;
        }
    }
}

static void make_rows(void *data, int64_t begin, int64_t end, int worker) {
    const building *work = data;
    pn_sparse_piece piece = {{0}};
    pn_list row = {};
    int32_t recent[RECENT] = {};
    for (int32_t r = (int32_t)begin; r < end && !is_incomplete(&piece); r++) {
        row.count = 0;
        bool is_same = work->make(work->data, r, r > begin, &row, worker);
        if (row.incomplete) {
            piece.runs.incomplete = true;
        } else if (r > begin && (is_same || repeats_last(&piece, &row))) {
            run_at(&piece, piece.runs.count - 1)->length++;
        } else {
            start_run(&piece, r, &row, recent);
        }
    }
    pn_list_clear(&row);
    finish_piece(work->matrix, &piece);
    work->matrix->pieces[begin / PN_SPARSE_PIECE] = piece;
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
        pn_context_for(context, rows, PN_SPARSE_PIECE, make_rows, &(building){matrix, make, data});
    for (int64_t i = 0; !status && i < piece_count(matrix); i++) {
        if (is_incomplete(&matrix->pieces[i])) {
            status = pn_fail_memory(&context->error, "the preconditioner");
        }
    }
    return status;
}

void pn_sparse_clear(pn_sparse *matrix) {
    for (int64_t i = 0; matrix->pieces && i < piece_count(matrix); i++) {
        pn_list_clear(&matrix->pieces[i].runs);
        pn_list_clear(&matrix->pieces[i].offsets);
        pn_list_clear(&matrix->pieces[i].values);
    }
    free(matrix->pieces);
    free(matrix->run_of);
    *matrix = (pn_sparse){};
}
