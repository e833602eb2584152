/* Central differences of fourth order, at a fraction of the spacing. Second order would not do: its
 * error in ∇div u is multiplied by λ, and near ν = 1/2 outgrows the scheme's. */
#include "solver/collocation/force/local_force.h"

#include <math.h>
#include <string.h>

#include "solver/problem/sample.h"

typedef struct differences {
    const pn_level *level;
    double steps[3];
    double *force;
} differences;

/* The second derivative along s, of signs[axis] steps, times |s|². */
static double bend(pn_formula *u, const double point[3], double centre, const double steps[3],
                   const int signs[3]) {
    static const double weights[] = {-1.0 / 12, 16.0 / 12, 0, 16.0 / 12, -1.0 / 12};
    double sum = 0;
    for (int k = -2; k <= 2; k += k == -1 ? 2 : 1) {
        double at[3];
        for (int axis = 0; axis < 3; axis++) {
            at[axis] = point[axis] + k * signs[axis] * steps[axis];
        }
        sum += weights[k + 2] * (pn_formula_value(u, at) - centre);
    }
    return sum;
}

/* Adds the part that u_b has in the force. */
static void add_component(const differences *work, pn_formula *u, int b, const double point[3],
                          double force[3]) {
    int d = work->level->grid.dimension;
    pn_lame lame = work->level->lame;
    const double *steps = work->steps;
    double centre = pn_formula_value(u, point);
    double bends[3] = {0};
    for (int a = 0; a < d; a++) {
        bends[a] = bend(u, point, centre, steps, (int[3]){a == 0, a == 1, a == 2});
        force[b] -= (a == b ? lame.lambda + 2 * lame.mu : lame.mu) * bends[a] / steps[a] / steps[a];
    }
    for (int a = 0; a < d; a++) {
        if (a != b) {
            int diagonal[3] = {a == 0 || b == 0, a == 1 || b == 1, a == 2 || b == 2};
            double twist = bend(u, point, centre, steps, diagonal) - bends[a] - bends[b];
            force[a] -= (lame.lambda + lame.mu) * twist / (2 * steps[a] * steps[b]);
        }
    }
}

/* False if the force is not finite. */
static bool differentiate(const differences *work, pn_formula *const *exact, const double point[3],
                          double force[3]) {
    memset(force, 0, 3 * sizeof *force);
    for (int b = 0; b < work->level->grid.dimension; b++) {
        if (!pn_formula_is_constant(exact[b])) {
            add_component(work, exact[b], b, point, force);
        }
    }
    return isfinite(force[0] + force[1] + force[2]);
}

/* `exact` may end at the body's surface. The force there is extrapolated from two points inside,
 * in the first direction that has them. */
static void extrapolate(const differences *work, pn_formula *const *exact, const double point[3],
                        double force[3]) {
    pn_box directions = {work->level->grid.dimension, {-1, -1, -1}, {3, 3, 3}};
    for (int64_t k = 0; k < pn_box_size(&directions); k++) {
        int64_t direction[3];
        pn_box_index(&directions, k, direction);
        double points[2][3];
        double forces[2][3];
        for (int axis = 0; axis < 3; axis++) {
            points[0][axis] = point[axis] + 3 * (double)direction[axis] * work->steps[axis];
            points[1][axis] = point[axis] + 6 * (double)direction[axis] * work->steps[axis];
        }
        if (differentiate(work, exact, points[0], forces[0]) &&
            differentiate(work, exact, points[1], forces[1])) {
            for (int a = 0; a < 3; a++) {
                force[a] = 2 * forces[0][a] - forces[1][a];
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
    double point[3];
    pn_grid_point(grid, index, point);
    for (int64_t k = 0; k < run->length; k++) {
        double force[3];
        point[d - 1] = pn_grid_coordinate(grid, d - 1, index[d - 1] + k);
        if (!differentiate(work, exact, point, force)) {
            extrapolate(work, exact, point, force);
        }
        memcpy(work->force + (run->place + k) * d, force, (size_t)d * sizeof *force);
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
