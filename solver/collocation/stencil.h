/* The stencils of the bond operator B and the dilatation D, so that L = μB - (λ-μ) DᵀD.
 *
 * B_ab is odd along the axes a and b if they differ, D_a is odd along a, and both are even along
 * the others. So only the offsets 0 <= j <= reach are kept. */
#ifndef PN_COLLOCATION_STENCIL_H
#define PN_COLLOCATION_STENCIL_H

#include "solver/base/context.h"
#include "solver/problem/level.h"

typedef struct pn_stencil {
    pn_box offsets;            /* 0 to the reach on each axis */
    double *bond[3][3];        /* (Bu)_a(k) = Σ_j bond[a][b](j) u_b(k + j); [a][b] is [b][a] */
    double *dilatation[3];     /* (Du)(k) = Σ_j dilatation[a](j) u_a(k + j) */
    int64_t quadrature_points; /* of a quasi-discrete rule, else 0 */
} pn_stencil;

/* The stencils on cubic B-spline coefficients, by the rule of the level's scheme. */
pn_status pn_stencil_build(pn_stencil *stencil, const pn_level *level, pn_context *context);

/* The exact integrals on nodal values, by interpolation of degree 8 in place of the spline. On a
 * smooth field its error is far below the scheme's, which is what a manufactured force needs. */
pn_status pn_stencil_build_accurate(pn_stencil *stencil, const pn_level *level,
                                    pn_context *context);
void pn_stencil_clear(pn_stencil *stencil);

/* The offsets that those two keep. */
pn_box pn_stencil_offsets(const pn_level *level);
pn_box pn_stencil_accurate_offsets(const pn_level *level);

/* The axes, as bits, along which the block (a, b) of B or of L is odd. */
static inline unsigned pn_odd_axes(int a, int b) {
    return 1U << a ^ 1U << b;
}

/* An entry of an array that is kept for offsets >= 0 only. */
static inline double pn_folded_entry(const double *entries, const pn_box *offsets,
                                     unsigned odd_axes, const int64_t offset[3]) {
    int64_t folded[3] = {};
    double sign = 1;
    for (int axis = 0; axis < offsets->dimension; axis++) {
        folded[axis] = offset[axis] < 0 ? -offset[axis] : offset[axis];
        if (folded[axis] >= offsets->count[axis]) {
            return 0;
        }
        sign = offset[axis] < 0 && odd_axes >> axis & 1 ? -sign : sign;
    }
    return sign * entries[pn_box_offset(offsets, folded)];
}

/* An entry at an offset of any sign; zero beyond the reach. */
double pn_stencil_bond(const pn_stencil *stencil, int a, int b, const int64_t offset[3]);

/* The discrete Fourier transform of the stencil of -L, at angle[axis] = k h. */
void pn_stencil_symbol(const pn_stencil *stencil, pn_lame lame, const double angle[3],
                       double symbol[3][3]);

/* The predicted cost of pn_stencil_build. */
double pn_stencil_seconds(const pn_level *level);
double pn_stencil_bytes(const pn_level *level);

#endif
