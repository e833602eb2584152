#include "solver/load/body_force.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/load/nonlocal_force.h"
#include "solver/load/sample.h"

/* Differences at a step of h/32 to h/64 have a thousandth of the scheme's error, and their rounding
 * noise is smoothed away by the solve. */
enum {
    STEP_SHIFT = 5
};

typedef struct local_force {
    const pn_level *level;
    double steps[3];
    double *force;
} local_force;

/* u(x + s) + u(x - s), for s of signs[axis] steps */
static double pair_sum(pn_formula *u, const double point[3], const double steps[3],
                       const int signs[3]) {
    double ahead[3];
    double behind[3];
    for (int axis = 0; axis < 3; axis++) {
        ahead[axis] = point[axis] + signs[axis] * steps[axis];
        behind[axis] = point[axis] - signs[axis] * steps[axis];
    }
    return pn_formula_value(u, ahead) + pn_formula_value(u, behind);
}

/* Adds the part that u_b has in f = -μ Δu - (λ+μ) ∇div u. */
static void add_component(const local_force *work, pn_formula *u, int b, const double point[3],
                          double *force) {
    int d = work->level->grid.dimension;
    pn_lame lame = work->level->lame;
    const double *steps = work->steps;
    double centre = 2 * pn_formula_value(u, point);
    double bends[3] = {0}; /* second differences */
    for (int a = 0; a < d; a++) {
        bends[a] = pair_sum(u, point, steps, (int[3]){a == 0, a == 1, a == 2}) - centre;
        force[b] -= (a == b ? lame.lambda + 2 * lame.mu : lame.mu) * bends[a] / steps[a] / steps[a];
    }
    for (int a = 0; a < d; a++) {
        if (a != b) {
            int diagonal[3] = {a == 0 || b == 0, a == 1 || b == 1, a == 2 || b == 2};
            double twist = pair_sum(u, point, steps, diagonal) - centre - bends[a] - bends[b];
            force[a] -= (lame.lambda + lame.mu) * twist / (2 * steps[a] * steps[b]);
        }
    }
}

static void differentiate_run(void *data, pn_formula *const *formulas, const int64_t index[3],
                              const pn_run *run) {
    const local_force *work = data;
    const pn_grid *grid = &work->level->grid;
    int d = grid->dimension;
    double point[3];
    pn_grid_point(grid, index, point);
    for (int64_t k = 0; k < run->length; k++) {
        double force[3] = {0};
        point[d - 1] = pn_grid_coordinate(grid, d - 1, index[d - 1] + k);
        for (int b = 0; b < d; b++) {
            if (!pn_formula_is_constant(formulas[b])) {
                add_component(work, formulas[b], b, point, force);
            }
        }
        memcpy(work->force + (run->place + k) * d, force, (size_t)d * sizeof *force);
    }
}

static pn_status manufacture_local(const pn_level *level, const pn_node_set *nodes, double *force,
                                   pn_context *context) {
    const pn_expression *exact = level->problem->exact;
    int d = level->grid.dimension;
    local_force work = {.level = level, .force = force};
    for (int axis = 0; axis < d; axis++) {
        /* A power of two, so that x ± step is nearly always exact. */
        work.steps[axis] = ldexp(1, ilogb(pn_grid_spacing(&level->grid, axis)) - STEP_SHIFT);
    }
    pn_status status = pn_sample_runs(level, exact, d, nodes, differentiate_run, &work, context);
    double point[3];
    if (status != PN_OK || !pn_find_not_finite(&level->grid, nodes, force, d, point)) {
        return status;
    }
    status = pn_require_finite(level, exact, d, point, &context->error);
    if (status != PN_OK) {
        return status;
    }
    return pn_fail(&context->error, PN_INVALID, "/exact",
                   "no force can be derived at x = %g, y = %g, z = %g: `exact` is not finite all "
                   "around that point",
                   point[0], point[1], point[2]);
}

pn_status pn_body_force_at(const pn_level *level, const pn_node_set *nodes, double *force,
                           pn_context *context) {
    const pn_problem *problem = level->problem;
    if (problem->force_kind == PN_FORCE_FORMULAS) {
        return pn_sample(level, problem->body_force, level->grid.dimension, nodes, PN_FINITE_VALUE,
                         force, context);
    }
    if (problem->force_kind == PN_FORCE_MANUFACTURED_LOCAL || level->delta == 0) {
        return manufacture_local(level, nodes, force, context);
    }
    return pn_nonlocal_force(level, nodes, force, context);
}

pn_status pn_body_force(const pn_level *level, const uint8_t *wanted, double *force,
                        pn_context *context) {
    pn_box box = pn_grid_box(&level->grid, 0);
    uint8_t *mask = pn_allocate(pn_box_size(&box), 1);
    if (!mask) {
        return pn_fail_memory(&context->error, "the body force");
    }
    for (int64_t k = 0, size = pn_box_size(&box); k < size; k++) {
        mask[k] = wanted[k] != 0;
    }
    pn_node_set nodes;
    pn_status status = pn_node_set_init(&nodes, &box, mask, 1, PN_PACKED, &context->error);
    free(mask);
    if (status == PN_OK) {
        status = pn_body_force_at(level, &nodes, force, context);
    }
    pn_node_set_clear(&nodes);
    return status;
}

double pn_expression_seconds(const pn_expression *expressions, int count) {
    double seconds = 0;
    for (int c = 0; c < count; c++) {
        seconds += 2e-9 + (expressions[c].text ? 8e-10 * (double)strlen(expressions[c].text) : 0);
    }
    return seconds;
}

double pn_body_force_seconds(const pn_level *level, double nodes, int threads) {
    const pn_problem *problem = level->problem;
    int d = level->grid.dimension;
    if (problem->force_kind == PN_FORCE_FORMULAS) {
        return nodes * pn_expression_seconds(problem->body_force, d) / threads;
    }
    double per_node = pn_expression_seconds(problem->exact, d);
    if (problem->force_kind == PN_FORCE_MANUFACTURED_LOCAL) {
        return nodes * per_node * (4 * d - 1) / threads;
    }
    return pn_nonlocal_force_seconds(level, per_node, threads);
}

double pn_body_force_bytes(const pn_level *level) {
    if (level->problem->force_kind != PN_FORCE_MANUFACTURED_NONLOCAL) {
        return 0;
    }
    return pn_nonlocal_force_bytes(level);
}
