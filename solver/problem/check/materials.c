#include <math.h>

#include "solver/problem/check/topics.h"

/* Squares of forces and displacements must stay far from overflow. */
static const double least_modulus = 1e-50;
static const double most_modulus = 1e50;

static void check_modulus(pn_notes *faults, const char *path, const char *name, double value) {
    if (!(value > 0)) {
        pn_fault(faults, path, "%s must be positive, not %g", name, value);
    } else if (value < least_modulus || value > most_modulus) {
        pn_fault(faults, path, "%s is %g; choose units in which it is from %g to %g", name, value,
                 least_modulus, most_modulus);
    }
}

static void check_poisson(pn_notes *faults, const char *path, double poisson) {
    if (!(poisson > -1 && poisson < 0.5)) {
        pn_fault(faults, path, "Poisson's ratio must lie strictly between -1 and 0.5, not %.15g%s",
                 poisson, poisson == 0.5 ? "; use 0.499 for a nearly incompressible solid" : "");
    }
}

/* Two moduli can imply a Poisson's ratio that is out of range, or that rounds to its ends. */
static void check_implied_poisson(pn_notes *faults, const char *path, const pn_material *material) {
    pn_lame lame = pn_material_lame(material, false);
    double bulk = lame.lambda + 2 * lame.mu / 3;
    if (!(bulk > 0)) {
        pn_fault(faults, path, "the bulk modulus, lambda + 2 mu/3, must be positive, but is %g",
                 bulk);
    } else if (!(lame.lambda / (lame.lambda + lame.mu) < 1)) {
        pn_fault(faults, path, "lambda is %g times mu, which makes Poisson's ratio 0.5",
                 lame.lambda / lame.mu);
    }
}

static void check_material(pn_notes *faults, const char *path, const pn_material *material) {
    if (material->form == PN_MATERIAL_UNSET) {
        if (pn_is_sound(faults, path)) {
            pn_fault(faults, path,
                     "a material is needed: \"young\" and \"poisson\", \"lambda\" and \"mu\", or "
                     "\"bulk\" and \"shear\"");
        }
        return;
    }
    const char *const *names = pn_material_names[material->form];
    const double *constants = material->constants;
    pn_path paths[2];
    for (int i = 0; i < 2; i++) {
        paths[i] = pn_path_of("%s/%s", path, names[i]);
        if (isnan(constants[i])) {
            pn_fault(faults, paths[i].text, "\"%s\" is needed with \"%s\"", names[i], names[1 - i]);
        }
    }
    if (material->form != PN_MATERIAL_LAMBDA_MU) {
        check_modulus(faults, paths[0].text, names[0], constants[0]);
    }
    if (material->form == PN_MATERIAL_YOUNG_POISSON) {
        check_poisson(faults, paths[1].text, constants[1]);
        return;
    }
    check_modulus(faults, paths[1].text, names[1], constants[1]);
    if (!pn_is_unknown(faults, paths[1].text)) {
        check_implied_poisson(faults, paths[0].text, material);
    }
}

void pn_check_materials(const pn_checker *checker) {
    const pn_problem *problem = checker->problem;
    check_material(checker->faults, "/material", &problem->material);
    for (size_t i = 0; i < problem->region_count; i++) {
        check_material(checker->faults, pn_path_of("/regions/%zu/material", i).text,
                       &problem->regions[i].material);
    }
}
