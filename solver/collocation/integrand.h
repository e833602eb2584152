/* Sums a rule's points into stencils: the visitor that every rule is handed.
 *
 * Averaged over the reflections of a point at t = s/h, a basis function φ_j enters along each axis
 * by its even part e_j = (φ_j + φ_-j)/2 or its odd part o_j = (φ_j - φ_-j)/2:
 *
 *     B_aa(j) = 2d(d+2) Σ W ŝ_a² (Πe - Πe(0)) / |s|²
 *     B_ab(j) = 2d(d+2) Σ W ŝ_a ŝ_b o_a o_b Π'e / |s|²
 *     D_a(j)  = d Σ W ŝ_a o_a Π'e / |s|
 */
#ifndef PN_COLLOCATION_INTEGRAND_H
#define PN_COLLOCATION_INTEGRAND_H

#include "solver/collocation/stencil.h"

enum {
    PN_MAX_BASIS_WIDTH = 9,
    PN_INTEGRAND_LANES = 12
};

/* In any cell, the node first + k has the polynomial Σ_p pieces[p][k] t^p, with 0 <= t <= 1. */
typedef struct pn_cell_basis {
    int first;
    int width;
    double pieces[PN_MAX_BASIS_WIDTH][PN_MAX_BASIS_WIDTH];
} pn_cell_basis;

pn_cell_basis pn_spline_basis(void);
pn_cell_basis pn_lagrange_basis(void);

/* All stencils are summed side by side, one to a lane: B_aa, then B_ab, then D_a. */
typedef struct pn_integrand {
    const pn_cell_basis *basis;
    pn_box offsets;
    double delta;
    double per_cell[3]; /* 1/h */
    int64_t last_cell[3];
    double is_odd[3][PN_INTEGRAND_LANES]; /* 1 or 0, by axis */
    double (*sums)[PN_INTEGRAND_LANES];
    double centre[3]; /* Σ W ŝ_a² / |s|² over the points whose Πe(0) is still to be taken off */
    double shares;
} pn_integrand;

/* δ/h, made whole if only rounding keeps it from that. */
double pn_reach(const pn_level *level, int axis);
pn_box pn_basis_offsets(const pn_cell_basis *basis, const pn_level *level);

pn_status pn_integrand_open(pn_integrand *integrand, const pn_cell_basis *basis,
                            const pn_level *level, pn_error *error);
void pn_integrand_add(void *data, const double direction[3], double r, double share);
pn_status pn_integrand_collect(pn_integrand *integrand, pn_stencil *stencil, pn_error *error);
void pn_integrand_close(pn_integrand *integrand);

#endif
