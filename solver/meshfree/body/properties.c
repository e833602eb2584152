#include "solver/meshfree/body/properties.h"

#include "solver/base/memory.h"

static bool is_of(const pn_body *body, pn_node node, size_t material) {
    return body->materials.of[node] == material && pn_body_has(body, node, PN_ACTIVE);
}

static pn_status grade_material(pn_body *body, size_t material, pn_error *error) {
    const pn_level *level = body->level;
    pn_moduli moduli;
    pn_status status = pn_moduli_open(&moduli, pn_problem_material(level->problem, material),
                                      level->problem->plane_stress, &level->scope, error);
    pn_walk at = pn_walk_over(&body->lattice, body->lattice.box);
    for (; status == PN_OK && at.more; pn_walk_on(&at)) {
        if (is_of(body, at.node, material)) {
            double point[3];
            pn_grid_point(&level->grid, at.index, point);
            status = pn_moduli_at(&moduli, point, &body->moduli[at.node], error);
        }
    }
    pn_moduli_close(&moduli);
    return status;
}

pn_status pn_body_grade(pn_body *body, pn_error *error) {
    const pn_problem *problem = body->level->problem;
    if (!pn_problem_is_graded(problem)) {
        return PN_OK;
    }
    body->moduli = pn_allocate(body->lattice.size, sizeof *body->moduli);
    if (!body->moduli) {
        return pn_fail_memory(error, "the moduli");
    }
    for (pn_node node = 0; node < body->lattice.size; node++) {
        bool is_active = pn_body_has(body, node, PN_ACTIVE);
        body->moduli[node] = body->materials.lame[is_active ? body->materials.of[node] : 0];
    }
    pn_status status = PN_OK;
    for (size_t i = 0; status == PN_OK && i <= problem->region_count; i++) {
        if (pn_material_is_graded(pn_problem_material(problem, i))) {
            status = grade_material(body, i, error);
        }
    }
    return status;
}

static pn_status sample_material(const pn_body *body, size_t material, pn_property property,
                                 const pn_formula *formula, double *values, pn_error *error) {
    const pn_grid *grid = &body->lattice.grid;
    for (pn_walk at = pn_walk_over(&body->lattice, body->lattice.box); at.more; pn_walk_on(&at)) {
        if (!is_of(body, at.node, material)) {
            continue;
        }
        double point[3];
        pn_grid_point(grid, at.index, point);
        if (pn_formula_evaluate(formula, point, &values[at.node], error) != PN_OK) {
            return PN_INVALID;
        }
        if (property != PN_PROPERTY_EXPANSION && !(values[at.node] > 0)) {
            return pn_fail(error, PN_INVALID,
                           pn_body_material(body, at.node)->properties[property].where,
                           "it must be positive, but is %g at %s", values[at.node],
                           pn_point_text(grid->dimension, point).text);
        }
    }
    return PN_OK;
}

pn_status pn_find_property(const pn_body *body, pn_property property, double *values, bool *varies,
                           pn_error *error) {
    const pn_problem *problem = body->level->problem;
    pn_status status = PN_OK;
    for (size_t i = 0; status == PN_OK && i <= problem->region_count; i++) {
        const pn_expression *expression = &pn_problem_material(problem, i)->properties[property];
        if (!expression->text) {
            continue;
        }
        pn_formula *formula = nullptr;
        status = pn_formula_compile(expression, &body->level->scope, &formula, error);
        if (status == PN_OK) {
            status = sample_material(body, i, property, formula, values, error);
        }
        if (status == PN_OK && varies) {
            *varies |= !pn_formula_is_constant(formula);
        }
        pn_formula_free(formula);
    }
    return status;
}
