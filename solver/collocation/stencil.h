/* The stencils of the bond operator B and the dilatation D, so that L = μB - (λ-μ) DᵀD.
 *
 * B_ab is odd along the axes a and b if they differ, D_a is odd along a, and both are even along
 * the others. So only the offsets 0 <= j <= reach are kept. */
#ifndef PN_COLLOCATION_STENCIL_H
#define PN_COLLOCATION_STENCIL_H

#include "solver/base/context.h"
#include "solver/model/level.h"

typedef struct pn_stencil {
    pn_box offsets;        /* 0 to the reach on each axis */
    double *bond[3][3];    /* (Bu)_a(k) = Σ_j bond[a][b](j) u_b(k + j); [a][b] is [b][a] */
    double *dilatation[3]; /* (Du)(k) = Σ_j dilatation[a](j) u_a(k + j) */
} pn_stencil;

/* The stencils on cubic B-spline coefficients, by the rule of the level's scheme. */
pn_status pn_stencil_build(pn_stencil *stencil, const pn_level *level, pn_context *context);
void pn_stencil_clear(pn_stencil *stencil);

/* The discrete Fourier transform of the stencil of -L, at angle[axis] = k h. */
void pn_stencil_symbol(const pn_stencil *stencil, pn_lame lame, const double angle[3],
                       double symbol[3][3]);

/* The predicted cost of pn_stencil_build. */
double pn_stencil_seconds(const pn_level *level);
double pn_stencil_bytes(const pn_level *level);

#endif
