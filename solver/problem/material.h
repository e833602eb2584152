/* A material's moduli, which may vary with the position. */
#ifndef PN_PROBLEM_MATERIAL_H
#define PN_PROBLEM_MATERIAL_H

#include "solver/problem/problem.h"

/* The constants in use: in plane stress, lambda is the reduced one. */
typedef struct pn_lame {
    double lambda;
    double mu;
} pn_lame;

pn_lame pn_lame_of(pn_material_form form, const double constants[2], bool plane_stress);

/* E in plane stress, and E/(1-ν²) in plane strain and in 3D. */
static inline double pn_plane_modulus(pn_lame lame) {
    return 4 * lame.mu * (lame.lambda + lame.mu) / (lame.lambda + 2 * lame.mu);
}

/* 0 is the job's own material, and the regions' follow. */
static inline const pn_material *pn_problem_material(const pn_problem *problem, size_t index) {
    return index ? &problem->regions[index - 1].material : &problem->material;
}

static inline bool pn_material_is_graded(const pn_material *material) {
    return material->graded[0].text || material->graded[1].text;
}

/* Whether any of the problem's materials is graded, and whether any has the property. */
bool pn_problem_is_graded(const pn_problem *problem);
bool pn_problem_has_property(const pn_problem *problem, pn_property property);

/* True if nothing tells the two apart. */
bool pn_materials_are_equal(const pn_material *a, const pn_material *b, bool plane_stress);

/* A material's constants, compiled. */
typedef struct pn_moduli {
    const pn_material *material;
    bool plane_stress;
    int dimension;
    pn_formula *formulas[2]; /* nullptr for a number */
} pn_moduli;

/* Is closed even if this fails. */
pn_status pn_moduli_open(pn_moduli *moduli, const pn_material *material, bool plane_stress,
                         const pn_scope *scope, pn_error *error);
void pn_moduli_close(pn_moduli *moduli);

/* Fails, naming the setting and the point, where the constants make no stable solid. */
pn_status pn_moduli_at(const pn_moduli *moduli, const double point[3], pn_lame *lame,
                       pn_error *error);

/* The moduli themselves or, of a graded material, those at some point of the box. */
pn_lame pn_typical_lame(const pn_problem *problem, size_t material, const pn_scope *scope);

#endif
