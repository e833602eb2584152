/* Vectors of successive nodes, and the walk over their bonds. The includer defines LANES. */
#ifndef PN_MESHFREE_LANES_H
#define PN_MESHFREE_LANES_H

#include "solver/meshfree/mechanics/state.h"

#define VECTOR __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias))
typedef double lanes VECTOR;
typedef int64_t lane_bits VECTOR;

#define AT(array, node) (*(lanes *)((array) + (node)))

/* The value in the lanes where the mask is set, and zero in the others. */
#define WHERE(mask, value) ((lanes)((mask) & (lane_bits)(value)))

/* The same with a bit for each lane, or where a ≤ b; and the larger of two values in each. */
#if LANES == 8
#include <immintrin.h>
#define WHERE_BITS(bits, value) ((lanes)_mm512_maskz_mov_pd((__mmask8)(bits), value))
#define LARGER(a, b) ((lanes)_mm512_max_pd(a, b))
#define WHERE_AT_MOST(a, b, value) WHERE_BITS(_mm512_cmp_pd_mask(a, b, _CMP_LE_OQ), value)
#else
#define WHERE_AT_MOST(a, b, value) WHERE((a) <= (b), value)
#define LARGER(a, b) (WHERE((a) > (b), a) + WHERE(~((a) > (b)), b))
#define WHERE_BITS(bits, value) WHERE(((lane_bits){1, 2, 4, 8} & (int64_t)(bits)) != 0, value)
#endif

/* Runs the statement that follows for each pair. It is compiled once for each class, in which
 * `axes` is a constant. */
#define FOR_PAIRS(pairs, pair, axes, d)                          \
    PN_UNROLLED for (int(axes) = 1; (axes) < 1 << (d); (axes)++) \
        FOR_CLASS(pair, (pairs)->sorted, (pairs)->class_starts + (axes))

#define FOR_CLASS(pair, sorted, starts)                                                  \
    for (const pn_pair *last = (sorted) + (starts)[1], *(pair) = (sorted) + (starts)[0]; \
         (pair) < last; (pair)++)

PN_SPECIALISED bool has_axis(int axes, int axis) {
    return axes >> axis & 1;
}

/* Whether the component p of ξ̂⊗ξ̂ is not zero. */
PN_SPECIALISED bool has_dyad(int axes, int p, const int d) {
    const int *ab = pn_strain_axes[d - 2][p];
    return has_axis(axes, ab[0]) && has_axis(axes, ab[1]);
}

/* Whether an entry of m can differ from zero: it is odd along the axes that occur in it once. */
PN_SPECIALISED bool has_link(int axes, pn_link link, const int d) {
    const int *ab = pn_strain_axes[d - 2][link.strain];
    int odd = 1 << ab[0] ^ 1 << ab[1] ^ 1 << link.gradient / d ^ 1 << link.gradient % d;
    return (odd & ~axes) == 0;
}

/* Where a vector's bonds ±ξ end. A side that no lane has ends on the nodes themselves, so that it
 * stays within the arrays. */
typedef struct pair_ends {
    bool any;
    int64_t nodes[2];
    unsigned present[2];
} pair_ends;

PN_SPECIALISED pair_ends find_ends(pn_presence presence, const pn_pair *pair, int64_t node) {
    unsigned first = LANES < PN_BLOCK ? (unsigned)node % PN_BLOCK : 0;
    unsigned ahead = presence.sides[0] >> first & ((1U << LANES) - 1);
    unsigned behind = presence.sides[1] >> first & ((1U << LANES) - 1);
    return (pair_ends){ahead | behind,
                       {node + (ahead != 0) * pair->step, node - (behind != 0) * pair->step},
                       {ahead, behind}};
}

/* v_j at one end of the pair, and zero where there is no bond. */
#define END_VOLUME(op, ends, side) \
    WHERE_BITS((ends).present[side], AT((op)->volume, (ends).nodes[side]))

/* e. With no heat it reads another array, times zero, which spares every use a branch. */
#define HEAT(state, node)                           \
    (((state)->loads->heat ? (state)->factor : 0) * \
     AT((state)->loads->heat ? (state)->loads->heat : (state)->op->volume, node))

/* Copies the nodes' own values, which then stay in registers while the bonds go by. */
PN_SPECIALISED void load_own(double *const *arrays, int count, int64_t node, lanes *own) {
    PN_UNROLLED for (int i = 0; i < count; i++) {
        own[i] = AT(arrays[i], node);
    }
}

#endif
