/* Central differences of fourth order, at a fraction of the spacing. Second order would not do: its
 * error in ∇div u is multiplied by λ, and near ν = 1/2 outgrows the scheme's. */
#include "solver/collocation/force/local_force.h"

#include <math.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/problem/sample.h"

typedef struct differences {
    const pn_level *level;
    double steps[3];
    double *force;
} differences;

/* One number for each point of a batch. */
typedef double batch_values[PN_BATCH_POINTS];

/* The second derivative along s, of signs[axis] steps, times |s|². */
static void bend(const pn_formula *u, const pn_batch *points, const double *centre,
                 const double steps[3], const int signs[3], double *sums) {
    static const struct {
        int offset;
        double weight;
    } stencil[] = {{-2, -1.0 / 12}, {-1, 16.0 / 12}, {1, 16.0 / 12}, {2, -1.0 / 12}};
    memset(sums, 0, (size_t)points->count * sizeof *sums);
    for (size_t i = 0; i < PN_COUNT(stencil); i++) {
        pn_batch shifted;
        shifted.count = points->count;
        for (int axis = 0; axis < 3; axis++) {
            double shift = stencil[i].offset * signs[axis] * steps[axis];
            for (int64_t k = 0; k < points->count; k++) {
                shifted.coordinates[axis][k] = points->coordinates[axis][k] + shift;
            }
        }
        batch_values values;
        pn_batch_evaluate(&shifted, u, values);
        for (int64_t k = 0; k < points->count; k++) {
            sums[k] += stencil[i].weight * (values[k] - centre[k]);
        }
    }
}

/* Adds the part that u_b has in the force. */
static void add_component(const differences *work, const pn_formula *u, int b,
                          const pn_batch *points, batch_values force[3]) {
    int d = work->level->grid.dimension;
    pn_lame lame = work->level->lame;
    const double *steps = work->steps;
    batch_values centre;
    batch_values bends[3];
    pn_batch_evaluate(points, u, centre);
    for (int a = 0; a < d; a++) {
        bend(u, points, centre, steps, (int[3]){a == 0, a == 1, a == 2}, bends[a]);
        double modulus = a == b ? lame.lambda + 2 * lame.mu : lame.mu;
        for (int64_t k = 0; k < points->count; k++) {
            force[b][k] -= modulus * bends[a][k] / steps[a] / steps[a];
        }
    }
    for (int a = 0; a < d; a++) {
        if (a == b) {
            continue;
        }
        int signs[3] = {a == 0 || b == 0, a == 1 || b == 1, a == 2 || b == 2};
        batch_values diagonal;
        bend(u, points, centre, steps, signs, diagonal);
        for (int64_t k = 0; k < points->count; k++) {
            double twist = diagonal[k] - bends[a][k] - bends[b][k];
            force[a][k] -= (lame.lambda + lame.mu) * twist / (2 * steps[a] * steps[b]);
        }
    }
}

static void differentiate(const differences *work, pn_formula *const *exact, const pn_batch *points,
                          batch_values force[3]) {
    for (int a = 0; a < 3; a++) {
        memset(force[a], 0, (size_t)points->count * sizeof force[a][0]);
    }
    for (int b = 0; b < work->level->grid.dimension; b++) {
        if (!pn_formula_is_constant(exact[b])) {
            add_component(work, exact[b], b, points, force);
        }
    }
}

static bool is_finite_at(batch_values force[3], int64_t k) {
    return isfinite(force[0][k] + force[1][k] + force[2][k]);
}

/* `exact` may end at the body's surface. The force there is extrapolated from two points inside,
 * in the first direction that has them. */
static void extrapolate(const differences *work, pn_formula *const *exact, const pn_batch *points,
                        int64_t k, batch_values force[3]) {
    pn_box directions = {work->level->grid.dimension, {-1, -1, -1}, {3, 3, 3}};
    for (int64_t i = 0; i < pn_box_size(&directions); i++) {
        int64_t direction[3];
        pn_box_index(&directions, i, direction);
        pn_batch inside;
        inside.count = 2;
        for (int axis = 0; axis < 3; axis++) {
            double step = (double)direction[axis] * work->steps[axis];
            inside.coordinates[axis][0] = points->coordinates[axis][k] + 3 * step;
            inside.coordinates[axis][1] = points->coordinates[axis][k] + 6 * step;
        }
        batch_values forces[3];
        differentiate(work, exact, &inside, forces);
        if (is_finite_at(forces, 0) && is_finite_at(forces, 1)) {
            for (int a = 0; a < 3; a++) {
                force[a][k] = 2 * forces[a][0] - forces[a][1];
            }
            return;
        }
    }
}

static void differentiate_run(void *data, pn_formula *const *exact, const int64_t index[3],
                              const pn_run *run) {
    const differences *work = data;
    const pn_grid *grid = &work->level->grid;
    int d = grid->dimension;
    for (int64_t first = 0; first < run->length; first += PN_BATCH_POINTS) {
        pn_batch points;
        pn_batch_of_run(&points, grid, index, run, first);
        batch_values force[3];
        differentiate(work, exact, &points, force);
        for (int64_t k = 0; k < points.count; k++) {
            if (!is_finite_at(force, k)) {
                extrapolate(work, exact, &points, k, force);
            }
            for (int a = 0; a < d; a++) {
                work->force[(run->place + first + k) * d + a] = force[a][k];
            }
        }
    }
}

pn_status pn_local_force(const pn_level *level, const pn_node_set *nodes, double *force,
                         pn_context *context) {
    const pn_expression *exact = level->problem->exact;
    const pn_grid *grid = &level->grid;
    differences work = {.level = level, .force = force};
    for (int axis = 0; axis < grid->dimension; axis++) {
        /* About a thousandth of the box balances truncation and rounding. A power of two keeps
         * x ± step exact. */
        double fraction = fmax(1.0 / 32, fmin(0.25, (double)grid->cells[axis] / 1024));
        work.steps[axis] = ldexp(1, ilogb(fraction * pn_grid_spacing(grid, axis)));
    }
    pn_status status =
        pn_sample_runs(level, exact, grid->dimension, nodes, differentiate_run, &work, context);
    double point[3];
    if (status != PN_OK || !pn_find_not_finite(grid, nodes, force, grid->dimension, point)) {
        return status;
    }
    status = pn_require_finite(level, exact, grid->dimension, point, &context->error);
    if (status != PN_OK) {
        return status;
    }
    return pn_fail(&context->error, PN_INVALID, "/exact",
                   "no force can be derived at x = %g, y = %g, z = %g: `exact` is not finite on "
                   "any side of that point",
                   point[0], point[1], point[2]);
}
