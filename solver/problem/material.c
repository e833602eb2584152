#include "solver/problem/material.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    TYPICAL_SAMPLES = 5 /* along each axis */
};

constexpr double LEAST_MODULUS = 1e-50;
constexpr double MOST_MODULUS = 1e50;

pn_lame pn_lame_of(pn_material_form form, const double constants[2], bool plane_stress) {
    double first = constants[0];
    double second = constants[1];
    pn_lame lame = {first, second};
    if (form == PN_MATERIAL_YOUNG_POISSON) {
        lame.mu = first / (2 * (1 + second));
        lame.lambda = 2 * lame.mu * second / (1 - 2 * second);
    } else if (form == PN_MATERIAL_BULK_SHEAR) {
        lame.lambda = first - 2 * second / 3;
    }
    if (plane_stress) {
        lame.lambda *= 2 * lame.mu / (lame.lambda + 2 * lame.mu);
    }
    return lame;
}

bool pn_problem_is_graded(const pn_problem *problem) {
    for (size_t i = 0; i <= problem->region_count; i++) {
        if (pn_material_is_graded(pn_problem_material(problem, i))) {
            return true;
        }
    }
    return false;
}

bool pn_problem_has_property(const pn_problem *problem, pn_property property) {
    for (size_t i = 0; i <= problem->region_count; i++) {
        if (pn_problem_material(problem, i)->properties[property].text) {
            return true;
        }
    }
    return false;
}

static bool same_text(const pn_expression *a, const pn_expression *b) {
    return a->text && b->text ? strcmp(a->text, b->text) == 0 : a->text == b->text;
}

bool pn_materials_are_equal(const pn_material *a, const pn_material *b, bool plane_stress) {
    bool equal = a->breaking == b->breaking;
    for (int i = 0; i < PN_PROPERTY_COUNT; i++) {
        equal = equal && same_text(&a->properties[i], &b->properties[i]);
    }
    if (!pn_material_is_graded(a) && !pn_material_is_graded(b)) {
        pn_lame first = pn_lame_of(a->form, a->constants, plane_stress);
        pn_lame second = pn_lame_of(b->form, b->constants, plane_stress);
        return equal && first.lambda == second.lambda && first.mu == second.mu;
    }
    for (int i = 0; i < 2; i++) {
        equal = equal && same_text(&a->graded[i], &b->graded[i]) &&
                (a->graded[i].text || a->constants[i] == b->constants[i]);
    }
    return equal && a->form == b->form;
}

pn_status pn_moduli_open(pn_moduli *moduli, const pn_material *material, bool plane_stress,
                         const pn_scope *scope, pn_error *error) {
    *moduli = (pn_moduli){material, plane_stress, scope->dimension};
    pn_status status = PN_OK;
    for (int i = 0; status == PN_OK && i < 2; i++) {
        if (material->graded[i].text) {
            status = pn_formula_compile(&material->graded[i], scope, &moduli->formulas[i], error);
        }
    }
    return status;
}

void pn_moduli_close(pn_moduli *moduli) {
    pn_formula_free(moduli->formulas[0]);
    pn_formula_free(moduli->formulas[1]);
    *moduli = (pn_moduli){};
}

static bool is_modulus(double value) {
    return value >= LEAST_MODULUS && value <= MOST_MODULUS;
}

/* The second constant is at fault if it is wrong by itself, or if the first is a number. */
static pn_status refuse_constants(const pn_moduli *moduli, const double constants[2],
                                  const double point[3], pn_error *error) {
    const pn_material *material = moduli->material;
    bool has_poisson = material->form == PN_MATERIAL_YOUNG_POISSON;
    bool second_holds =
        has_poisson ? constants[1] > -1 && constants[1] < 0.5 : is_modulus(constants[1]);
    int blamed = !second_holds || !moduli->formulas[0];
    static const char *const pairs[][2] = {
        [PN_MATERIAL_YOUNG_POISSON] = {"young", "poisson"},
        [PN_MATERIAL_LAMBDA_MU] = {"lambda", "mu"},
        [PN_MATERIAL_BULK_SHEAR] = {"bulk", "shear"},
    };
    const char *const *names = pairs[material->form];
    return pn_fail(error, PN_INVALID, material->graded[blamed].where,
                   "at %s, %s is %g and %s is %g, which make no stable solid: the bulk and shear "
                   "moduli must be positive, from %g to %g, and Poisson's ratio between -1 and 0.5",
                   pn_point_text(moduli->dimension, point).text, names[0], constants[0], names[1],
                   constants[1], LEAST_MODULUS, MOST_MODULUS);
}

pn_status pn_moduli_at(const pn_moduli *moduli, const double point[3], pn_lame *lame,
                       pn_error *error) {
    const pn_material *material = moduli->material;
    double constants[2] = {material->constants[0], material->constants[1]};
    for (int i = 0; i < 2; i++) {
        if (moduli->formulas[i] &&
            pn_formula_evaluate(moduli->formulas[i], point, &constants[i], error) != PN_OK) {
            return PN_INVALID;
        }
    }
    pn_lame solid = pn_lame_of(material->form, constants, false);
    if (!is_modulus(solid.mu) || !is_modulus(solid.lambda + 2 * solid.mu / 3)) {
        return refuse_constants(moduli, constants, point, error);
    }
    *lame = pn_lame_of(material->form, constants, moduli->plane_stress);
    return PN_OK;
}

pn_lame pn_typical_lame(const pn_problem *problem, size_t material, const pn_scope *scope) {
    const pn_grid *grid = &problem->grid;
    pn_box samples = {grid->dimension, {0}, {TYPICAL_SAMPLES, TYPICAL_SAMPLES, TYPICAL_SAMPLES}};
    const pn_material *own = pn_problem_material(problem, material);
    if (!pn_material_is_graded(own)) {
        return pn_lame_of(own->form, own->constants, problem->plane_stress);
    }
    pn_lame lame = {1, 1};
    pn_moduli moduli;
    pn_status status = pn_moduli_open(&moduli, own, problem->plane_stress, scope, nullptr);
    for (int64_t k = 0; status == PN_OK && k < pn_box_size(&samples); k++) {
        int64_t index[3];
        double point[3] = {};
        pn_box_index(&samples, (k + pn_box_size(&samples) / 2) % pn_box_size(&samples), index);
        for (int axis = 0; axis < grid->dimension; axis++) {
            double share = ((double)index[axis] + 0.5) / TYPICAL_SAMPLES;
            point[axis] = grid->min[axis] + share * (grid->max[axis] - grid->min[axis]);
        }
        if (pn_moduli_at(&moduli, point, &lame, nullptr) == PN_OK) {
            break;
        }
    }
    pn_moduli_close(&moduli);
    return lame;
}
