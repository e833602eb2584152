#include "solver/linear/multigrid/multigrid.h"

#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/linear/cholesky.h"
#include "solver/linear/multigrid/sweep.h"

enum {
    MAX_LEVELS = 96
};

/* Hats that cover few nodes can be dependent, so the coarsest diagonal is raised by this part. */
constexpr double SHIFT = 1e-12;

/* The inverse roots of the Chebyshev polynomials on [0.2, 1]. The finest level takes one step. In
 * 3D so does the next, whose rows are long. */
constexpr double ONE_STEP = 1.667;
static const double TWO_STEPS[2] = {1.133, 3.153};

typedef struct level {
    pn_sparse matrix;
    pn_transfer transfer; /* to the next level */
    double *b;            /* the finest level uses the caller's b and x */
    double *x;
    double *spare;
} level;

struct pn_multigrid {
    int count;
    level levels[MAX_LEVELS];
    pn_cholesky *coarsest;
};

/* Coarse cells lock in a slender part, and miss the motion of stiff grains smaller than they are. A
 * factorization does neither, so it is as large as its cost allows. */
double pn_multigrid_coarsest(int dimension, double nodes, bool several_kinds) {
    static const double shares[2][2] = {{1.0 / 50, 1.0 / 6}, {1.0 / 100, 1.0 / 5}};
    static const double most[2][2] = {{20000, 90000}, {5000, 9000}};
    double share = shares[dimension - 2][several_kinds];
    return fmin(fmax(share * nodes, 300), most[dimension - 2][several_kinds]);
}

static bool has_several_kinds(const pn_layout *layout) {
    for (int32_t node = 0; node < layout->count; node++) {
        if (layout->sites[node].kind != layout->sites[0].kind) {
            return true;
        }
    }
    return false;
}

/* The run's first block with an offset above this one, or -1. */
static int32_t next_block(const pn_stencil_run *run, int32_t offset) {
    int32_t next = -1;
    for (int32_t e = 0; e < run->count; e++) {
        if (run->offsets[e] > offset && (next < 0 || run->offsets[e] < run->offsets[next])) {
            next = e;
        }
    }
    return next;
}

static void copy_columns(const pn_stencil_run *run, int32_t node, int d, pn_matrix *lower) {
    for (int64_t a = 0, column = (int64_t)node * d; a < d && a < 3; a++, column++) {
        int64_t next = lower->starts[column];
        for (int32_t e = next_block(run, -1); e >= 0; e = next_block(run, run->offsets[e])) {
            const double *at = run->values[e];
            for (int64_t c = 0, row = (int64_t)(node + run->offsets[e]) * d; c < d && c < 3;
                 c++, row++) {
                if (row >= column) {
                    double scale = fmax(at[0], fmax(at[1], at[2]));
                    lower->rows[next] = row;
                    lower->values[next++] =
                        at[pn_symmetric_index[a][c]] + (row == column ? SHIFT * scale : 0);
                }
            }
        }
        lower->starts[column + 1] = next;
    }
}

static pn_status factorize(pn_multigrid *multigrid, const pn_layout *layout, pn_error *error) {
    const pn_sparse *matrix = &multigrid->levels[multigrid->count - 1].matrix;
    int d = matrix->dimension;
    int64_t entries = 0;
    for (int32_t node = 0; node < matrix->rows; node++) {
        entries += (int64_t)matrix->run_of[node]->count * d * d;
    }
    pn_matrix lower = {};
    pn_status status = pn_matrix_allocate(&lower, (int64_t)matrix->rows * d, entries, error);
    for (int32_t node = 0; !status && node < matrix->rows; node++) {
        copy_columns(matrix->run_of[node], node, d, &lower);
        for (int i = 0; i < 3 * d; i++) {
            lower.nodes[(int64_t)node * d + i / 3][i % 3] = layout->sites[node].point[i % 3];
        }
    }
    if (status == PN_OK) {
        status = pn_cholesky_create(&lower, &multigrid->coarsest, error);
    }
    pn_matrix_clear(&lower);
    return status;
}

static pn_status add_level(pn_multigrid *multigrid, const pn_layout *fine, pn_layout *coarse,
                           pn_context *context) {
    level *upper = &multigrid->levels[multigrid->count - 1];
    level *lower = &multigrid->levels[multigrid->count++];
    int64_t d = upper->matrix.dimension;
    pn_status status = pn_transfer_build(&upper->transfer, &upper->matrix, fine, coarse, context);
    if (status) {
        return status;
    }
    upper->spare = pn_allocate(d * fine->count, sizeof(double));
    lower->b = pn_allocate(d * coarse->count, sizeof(double));
    lower->x = pn_allocate(d * coarse->count, sizeof(double));
    if (!upper->spare || !lower->b || !lower->x) {
        return pn_fail_memory(&context->error, "the preconditioner");
    }
    return pn_transfer_project(&upper->transfer, &upper->matrix, &lower->matrix, context);
}

pn_status pn_multigrid_create(int dimension, const pn_layout *layout, pn_row_maker *make,
                              void *data, pn_context *context, pn_multigrid **multigrid) {
    pn_multigrid *made = calloc(1, sizeof *made);
    if (!made) {
        return pn_fail_memory(&context->error, "the preconditioner");
    }
    made->count = 1;
    pn_status status =
        pn_sparse_build(&made->levels[0].matrix, dimension, layout->count, make, data, context);
    double coarsest = pn_multigrid_coarsest(dimension, layout->count, has_several_kinds(layout));
    pn_layout fine = *layout;
    pn_site *owned = nullptr;
    while (!status && fine.count > coarsest && pn_layout_can_coarsen(&fine) &&
           made->count < MAX_LEVELS) {
        pn_layout coarse = {};
        status = add_level(made, &fine, &coarse, context);
        free(owned);
        owned = coarse.sites;
        fine = coarse;
    }
    if (status == PN_OK) {
        status = factorize(made, &fine, &context->error);
    }
    free(owned);
    if (status) {
        pn_multigrid_free(made);
        return status;
    }
    *multigrid = made;
    return PN_OK;
}

void pn_multigrid_free(pn_multigrid *multigrid) {
    if (!multigrid) {
        return;
    }
    for (level *at = multigrid->levels; at < multigrid->levels + multigrid->count; at++) {
        pn_sparse_clear(&at->matrix);
        pn_transfer_clear(&at->transfer);
        free(at->b);
        free(at->x);
        free(at->spare);
    }
    pn_cholesky_free(multigrid->coarsest);
    free(multigrid);
}

static void cycle(pn_multigrid *multigrid, level *at, const double *b, double *x, pn_team *team) {
    const pn_sparse *matrix = &at->matrix;
    if (at == multigrid->levels + multigrid->count - 1) {
        pn_cholesky_solve(multigrid->coarsest, b, x);
        return;
    }
    bool once = at - multigrid->levels < matrix->dimension - 1;
    double *inner = once ? at->spare : x;
    double *residual = once ? x : at->spare;
    pn_sparse_relax(matrix, once ? ONE_STEP : TWO_STEPS[0], b, nullptr, at->spare, team);
    if (!once) {
        pn_sparse_relax(matrix, TWO_STEPS[1], b, at->spare, x, team);
    }
    pn_sparse_residual(matrix, b, inner, residual, team);
    pn_transfer_restrict(&at->transfer, residual, at[1].b, team);
    cycle(multigrid, at + 1, at[1].b, at[1].x, team);
    pn_transfer_prolong(&at->transfer, at[1].x, inner, team);
    if (!once) {
        pn_sparse_relax(matrix, TWO_STEPS[1], b, x, at->spare, team);
    }
    pn_sparse_relax(matrix, once ? ONE_STEP : TWO_STEPS[0], b, at->spare, x, team);
}

void pn_multigrid_cycle(pn_multigrid *multigrid, const double *b, double *x, pn_team *team) {
    cycle(multigrid, multigrid->levels, b, x, team);
}
