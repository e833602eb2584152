#include "solver/problem/level.h"

#include <math.h>

static pn_status find_horizon(pn_level *level, pn_error *error) {
    const pn_horizon *horizon = &level->problem->horizon;
    pn_scope scope = level->scope;
    if (horizon->has_ratio) {
        level->delta = horizon->ratio * scope.h;
    } else {
        scope.variables = PN_OF_SPACING;
        pn_formula *length = nullptr;
        pn_status status = pn_formula_compile(&horizon->length, &scope, &length, error);
        if (status != PN_OK) {
            return status;
        }
        level->delta = pn_formula_value(length, (const double[3]){});
        pn_formula_free(length);
    }
    if (!isfinite(level->delta) || level->delta < 0) {
        return pn_fail(error, PN_INVALID, horizon->has_ratio ? "/horizon/ratio" : "/horizon/length",
                       "the horizon is %g where h = %g, but must be finite and not negative",
                       level->delta, scope.h);
    }
    return PN_OK;
}

pn_status pn_level_init(pn_level *level, const pn_problem *problem, int refinement,
                        pn_error *error) {
    *level = (pn_level){
        .problem = problem,
        .grid = problem->grid,
        .lame =
            pn_lame_of(problem->material.form, problem->material.constants, problem->plane_stress),
    };
    for (int axis = 0; axis < level->grid.dimension; axis++) {
        level->grid.cells[axis] *= (int64_t)1 << refinement;
    }
    level->scope = (pn_scope){
        .variables = PN_OF_POSITION,
        .dimension = level->grid.dimension,
        .h = pn_grid_largest_spacing(&level->grid),
        .lambda = level->lame.lambda,
        .mu = level->lame.mu,
        .is_graded = pn_material_is_graded(&problem->material),
        .parameters = problem->parameters,
        .parameter_count = problem->parameter_count,
        .arrays = problem->attached.arrays,
        .array_count = problem->attached.array_count,
        .domain = problem->scheme == PN_SCHEME_MESHFREE ? &problem->domain : nullptr,
    };
    pn_status status = find_horizon(level, error);
    level->scope.delta = level->delta;
    if (level->scope.is_graded) {
        level->lame = pn_typical_lame(problem, 0, &level->scope);
    }
    return status;
}
