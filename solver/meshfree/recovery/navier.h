/* The polynomial displacements that satisfy the Navier equation Δu + (1 + λ/μ) ∇ div u + f/μ = 0.
 *
 * The equation gives ∂²u/∂x² in terms of lower derivatives in x. So the coefficients of x⁰ and x¹
 * are free, and the rest follow from them in turn (Cauchy and Kovalevskaya). */
#ifndef PN_MESHFREE_NAVIER_H
#define PN_MESHFREE_NAVIER_H

#include "solver/meshfree/recovery/monomials.h"

/* A field is one vector: the coefficients of each component of u, and then those of σ/μ. */
enum {
    PN_FIRST_STRESS = 3 * PN_QUARTICS,
    PN_COEFFICIENTS = PN_FIRST_STRESS + 6 * PN_CUBICS,
    PN_MODES = 75, /* in 3D; 18 in 2D */
    /* A mode has one degree and one parity, which leaves 6 monomials to a component of u, and 3 to
     * one of σ. */
    PN_MODE_TERMS = 3 * 6 + 6 * 3,
};

static inline int pn_displacement_start(int component) {
    return component * PN_QUARTICS;
}

static inline int pn_stress_start(int component) {
    return PN_FIRST_STRESS + component * PN_CUBICS;
}

/* A solution with no body force, by its coefficients that are not zero. */
typedef struct pn_mode {
    int count;
    uint8_t index[PN_MODE_TERMS];
    double value[PN_MODE_TERMS];
} pn_mode;

/* The modes are orthonormal, and come by rising degree. */
typedef struct pn_navier_basis {
    double ratio; /* λ/μ */
    int up_to[PN_DEGREE + 1];
    pn_mode modes[PN_MODES];
} pn_navier_basis;

void pn_navier_basis_init(pn_navier_basis *basis, const pn_monomials *monomials, double ratio);

/* Completes a field of which only the free coefficients are set. `force` has the constant and the
 * slopes of each component of f/μ. */
void pn_navier_complete(const pn_monomials *monomials, double ratio, double force[3][4],
                        double field[PN_COEFFICIENTS]);

/* The coefficient of a monomial in each component of the field's strain. */
void pn_navier_strain(const pn_monomials *monomials, const double *field, int m, double strain[6]);

#endif
