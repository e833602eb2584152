/* What a material must meet beyond the range of each constant. */
#include "solver/problem/check/topics.h"

/* Two moduli can imply a Poisson's ratio that is out of range, or that rounds to its ends. */
static void check_implied_poisson(pn_notes *faults, const char *path, const pn_material *material) {
    bool is_lame = material->form == PN_MATERIAL_LAMBDA_MU;
    if ((!is_lame && material->form != PN_MATERIAL_BULK_SHEAR) || pn_material_is_graded(material) ||
        pn_is_unknown(faults, pn_path_member(path, is_lame ? "mu" : "shear").text)) {
        return;
    }
    pn_path first = pn_path_member(path, is_lame ? "lambda" : "bulk");
    pn_lame lame = pn_lame_of(material->form, material->constants, false);
    double bulk = lame.lambda + 2 * lame.mu / 3;
    if (!(bulk > 0)) {
        pn_fault(faults, first.text,
                 "the bulk modulus, lambda + 2 mu/3, must be positive, but is %g", bulk);
    } else if (!(lame.lambda / (lame.lambda + lame.mu) < 1)) {
        pn_fault(faults, first.text, "lambda is %g times mu, which makes Poisson's ratio 0.5",
                 lame.lambda / lame.mu);
    }
}

void pn_check_materials(const pn_checker *checker) {
    const pn_problem *problem = checker->problem;
    check_implied_poisson(checker->faults, "/material", &problem->material);
    for (size_t i = 0; i < problem->region_count; i++) {
        const pn_region *region = &problem->regions[i];
        pn_path path = pn_path_of("/regions/%zu/material", i);
        check_implied_poisson(checker->faults, path.text, &region->material);
        if (region->has_plane && region->plane_stress != problem->plane_stress &&
            !pn_is_unknown(checker->faults, "/material/plane")) {
            pn_fault(checker->faults, pn_path_member(path.text, "plane").text,
                     "regions inherit the plane of the job's \"material\", which is \"%s\"",
                     pn_plane_names[problem->plane_stress]);
        }
    }
}
