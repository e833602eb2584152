#include "solver/meshfree/conditions/volume_loads.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/collocation/force/body_force.h"
#include "solver/meshfree/body/phrases.h"
#include "solver/meshfree/body/properties.h"
#include "solver/meshfree/conditions/integrals.h"

/* Whether the body force is the constant zero. A formula that cannot be compiled is not. */
static bool is_weightless(const pn_problem *problem, const pn_scope *scope) {
    bool is_zero = problem->force_kind == PN_FORCE_FORMULAS;
    for (int c = 0; is_zero && c < 3; c++) {
        pn_formula *formula = nullptr;
        is_zero = pn_formula_compile(&problem->body_force[c], scope, &formula, nullptr) == PN_OK &&
                  pn_formula_is_constant(formula) && pn_formula_value(formula, (double[3]){}) == 0;
        pn_formula_free(formula);
    }
    return is_zero;
}

pn_status pn_find_body_force(const pn_body *body, const pn_scope *scope, double *force,
                             pn_context *context) {
    if (is_weightless(body->level->problem, scope)) {
        return PN_OK;
    }
    uint8_t *wanted = pn_allocate(body->lattice.size, 1);
    if (!wanted) {
        return pn_fail_memory(&context->error, "the body force");
    }
    for (pn_node node = 0; node < body->lattice.size; node++) {
        wanted[node] = pn_body_has(body, node, PN_ACTIVE);
    }
    pn_level level = *body->level;
    level.scope = *scope;
    pn_status status = pn_body_force(&level, wanted, force, context);
    free(wanted);
    return status;
}

/* pn_average_over_cells, with a warning if a steady load that varies in space comes to nothing. */
static pn_status average(const pn_loads *loads, const char *setting, pn_formula *const *formulas,
                         int count, double *values, pn_context *context) {
    pn_status status =
        pn_average_over_cells(loads->body, loads->cells, formulas, count, values, context);
    bool varies = false;
    bool is_timed = false;
    for (int c = 0; c < count; c++) {
        varies |= !pn_formula_is_constant(formulas[c]);
        is_timed |= pn_formula_is_timed(formulas[c]);
    }
    bool is_lost = status == PN_OK && varies && !is_timed;
    for (int64_t i = 0; is_lost && i < (int64_t)loads->body->count * count; i++) {
        is_lost = values[i] == 0;
    }
    if (is_lost) {
        pn_notes_add(&context->warnings, setting,
                     "`%s` " PN_SAYS_NO_LOAD " in the body, so it has no effect. If it acts on a "
                     "very small part, widen that or use more cells",
                     setting + 1);
    }
    return status;
}

static pn_status add_force(pn_loads *loads, pn_formula *const *formulas, pn_context *context) {
    const pn_body *body = loads->body;
    int64_t d = body->lattice.dimension;
    double *density = pn_allocate(d * body->count, sizeof *density);
    if (!density) {
        return pn_fail_memory(&context->error, "the body force");
    }
    pn_status status = pn_find_body_force(body, &loads->boundary->rules.scope, density, context);
    if (status == PN_OK) {
        status = average(loads, "/body_force", formulas, (int)d, density, context);
    }
    for (pn_node node = 0; node < body->lattice.size; node++) {
        double volume = loads->cells->volumes[node] * body->lattice.cell_volume;
        for (int c = 0; pn_body_has(body, node, PN_ACTIVE) && c < d; c++) {
            int64_t unknown = d * body->numbers[node] + c;
            loads->force[unknown] += volume * density[unknown];
            loads->body_force[c] += volume * density[unknown];
        }
    }
    free(density);
    return status;
}

pn_status pn_loads_add_body_force(pn_loads *loads, bool timed, pn_context *context) {
    const pn_problem *problem = loads->body->level->problem;
    pn_formula *formulas[3] = {};
    bool is_timed = false;
    pn_status status = PN_OK;
    for (int c = 0; status == PN_OK && c < 3; c++) {
        status = pn_formula_compile(&problem->body_force[c], &loads->boundary->rules.scope,
                                    &formulas[c], &context->error);
        is_timed |= formulas[c] && pn_formula_is_timed(formulas[c]);
    }
    loads->has_timed |= is_timed;
    if (status == PN_OK && !is_weightless(problem, &loads->boundary->rules.scope) &&
        is_timed == timed) {
        status = add_force(loads, formulas, context);
    }
    for (int c = 0; c < 3; c++) {
        pn_formula_free(formulas[c]);
    }
    return status;
}

/* `rise` has room for each active node. */
static pn_status find_heat(pn_loads *loads, pn_formula *temperature, double *rise,
                           pn_context *context) {
    const pn_body *body = loads->body;
    const pn_lattice *lattice = &body->lattice;
    pn_status status =
        pn_find_property(body, PN_PROPERTY_EXPANSION, loads->heat, nullptr, &context->error);
    pn_walk at = pn_walk_over(lattice, lattice->box);
    for (; status == PN_OK && at.more; pn_walk_on(&at)) {
        if (pn_body_has(body, at.node, PN_ACTIVE)) {
            double point[3];
            pn_grid_point(&lattice->grid, at.index, point);
            status = pn_formula_evaluate(temperature, point, &rise[body->numbers[at.node]],
                                         &context->error);
        }
    }
    if (status == PN_OK) {
        status = average(loads, "/temperature", &temperature, 1, rise, context);
    }
    for (pn_node node = 0; node < lattice->size; node++) {
        if (pn_body_has(body, node, PN_ACTIVE)) {
            loads->heat[node] *= rise[body->numbers[node]] * pn_expansion_factor(body, node);
        }
    }
    return status;
}

pn_status pn_loads_add_heat(pn_loads *loads, bool timed, pn_context *context) {
    if (!loads->heat) {
        return PN_OK;
    }
    pn_formula *temperature = nullptr;
    pn_status status =
        pn_formula_compile(&loads->body->level->problem->temperature, &loads->boundary->rules.scope,
                           &temperature, &context->error);
    if (status != PN_OK) {
        return status;
    }
    loads->has_timed |= pn_formula_is_timed(temperature);
    if (pn_formula_is_timed(temperature) == timed) {
        double *rise = pn_allocate(loads->body->count, sizeof *rise);
        status = rise ? find_heat(loads, temperature, rise, context)
                      : pn_fail_memory(&context->error, "the temperature");
        free(rise);
    }
    pn_formula_free(temperature);
    return status;
}
