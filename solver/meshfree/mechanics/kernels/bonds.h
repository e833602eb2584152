/* The sums over a vector's bonds, pair by pair. Those that take a table have only its bonds, and
 * add to what they are given. */
#ifndef PN_MESHFREE_KERNELS_BONDS_H
#define PN_MESHFREE_KERNELS_BONDS_H

#include "solver/meshfree/mechanics/kernels/lanes.h"

/* Σ W s */
PN_SPECIALISED void sum_bulk_stretch(const pn_state *state, int64_t node, lanes *stretch,
                                     const int d) {
    lanes sums[3] = {{0}};
    FOR_PAIRS(&state->op->pairs, pair, axes, d) {
        PN_UNROLLED for (int c = 0; c < d; c++) {
            const double *u = state->u[c] + node;
            if (has_axis(axes, c)) {
                sums[c] += pair->shared_pull[c] * (AT(u, pair->step) - AT(u, -pair->step));
            }
        }
    }
    *stretch = sums[0] + sums[1] + sums[2];
}

/* Σ v_j m : (g_j - g_k) */
PN_SPECIALISED void add_average(const pn_state *state, const pn_presence *table, int64_t node,
                                lanes strain[6], const int d) {
    const pn_pairs *pairs = &state->op->pairs;
    lanes own[9];
    load_own(state->gradient, d * d, node, own);
    FOR_PAIRS(pairs, pair, axes, d) {
        pair_ends ends = find_ends(*table++, pair, node);
        if (!pair->average || !ends.any) {
            continue;
        }
        lanes ahead = END_VOLUME(state->op, ends, 0);
        lanes behind = END_VOLUME(state->op, ends, 1);
        lanes change[9];
        PN_UNROLLED for (int ci = 0; ci < d * d; ci++) {
            const double *g = state->gradient[ci];
            change[ci] = ahead * AT(g, ends.nodes[0]) + behind * AT(g, ends.nodes[1]) -
                         (ahead + behind) * own[ci];
        }
        PN_UNROLLED for (int l = 0; l < pn_link_count(d); l++) {
            pn_link link = pn_links[d - 2][l];
            if (has_link(axes, link, d)) {
                strain[link.strain] += pair->average[l] * change[link.gradient];
            }
        }
    }
}

typedef struct stretch_sums {
    lanes misfit[6]; /* Σ W v_j (s - ξ̂·εξ̂) ξ̂⊗ξ̂ */
    lanes stretch;   /* Σ W v_j s */
    lanes mass;      /* Σ W v_j */
} stretch_sums;

PN_SPECIALISED void add_stretches(const pn_state *state, const pn_presence *table, int64_t node,
                                  const lanes strain[6], stretch_sums *sums, const int d) {
    const pn_pairs *pairs = &state->op->pairs;
    lanes own[3];
    load_own(state->u, d, node, own);
    FOR_PAIRS(pairs, pair, axes, d) {
        pair_ends ends = find_ends(*table++, pair, node);
        if (!ends.any) {
            continue;
        }
        lanes ahead = END_VOLUME(state->op, ends, 0);
        lanes behind = END_VOLUME(state->op, ends, 1);
        lanes sum = {};
        PN_UNROLLED for (int c = 0; c < d; c++) {
            const double *u = state->u[c];
            if (has_axis(axes, c)) {
                sum += pair->shared_pull[c] * (ahead * (AT(u, ends.nodes[0]) - own[c]) -
                                               behind * (AT(u, ends.nodes[1]) - own[c]));
            }
        }
        lanes expected = {};
        PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
            if (has_dyad(axes, p, d)) {
                expected += pair->dyad[p] * strain[p];
            }
        }
        lanes weight = pair->share * (ahead + behind);
        lanes excess = sum - weight * expected;
        sums->stretch += sum;
        sums->mass += weight;
        PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
            if (has_dyad(axes, p, d)) {
                sums->misfit[p] += pair->dyad[p] * excess;
            }
        }
    }
}

/* The transpose of add_average: Σ mᵀ : (v_k σ_j - v_j σ_k) */
PN_SPECIALISED void add_dual(const pn_state *state, const pn_presence *table, int64_t node,
                             lanes dual[9], const int d) {
    const pn_pairs *pairs = &state->op->pairs;
    lanes volume = AT(state->op->volume, node);
    lanes own[6];
    load_own(state->stress, pn_tensor_size(d), node, own);
    FOR_PAIRS(pairs, pair, axes, d) {
        pair_ends ends = find_ends(*table++, pair, node);
        if (!pair->average || !ends.any) {
            continue;
        }
        lanes ahead = WHERE_BITS(ends.present[0], volume);
        lanes behind = WHERE_BITS(ends.present[1], volume);
        lanes others = END_VOLUME(state->op, ends, 0) + END_VOLUME(state->op, ends, 1);
        lanes change[6];
        PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
            const double *stress = state->stress[p];
            change[p] = ahead * AT(stress, ends.nodes[0]) + behind * AT(stress, ends.nodes[1]) -
                        others * own[p];
        }
        PN_UNROLLED for (int l = 0; l < pn_link_count(d); l++) {
            pn_link link = pn_links[d - 2][l];
            if (has_link(axes, link, d)) {
                dual[link.gradient] += pair->average[l] * change[link.strain];
            }
        }
    }
}

/* A pair's tension in uniform bulk is W [2 V c (s₊ - s₋) + p₊ - p₋]. */
PN_SPECIALISED void add_bulk_force(const pn_state *state, int64_t node, lanes force[3],
                                   const int d) {
    const double *pressure = state->pressure + node;
    lanes stiffness = 2 * AT(state->op->shear, node);
    lanes own[3];
    load_own(state->u, d, node, own);
    FOR_PAIRS(&state->op->pairs, pair, axes, d) {
        int64_t step = pair->step;
        lanes curvature = {};
        PN_UNROLLED for (int c = 0; c < d; c++) {
            const double *u = state->u[c] + node;
            if (has_axis(axes, c)) {
                curvature += pair->pull[c] * (AT(u, step) + AT(u, -step) - 2 * own[c]);
            }
        }
        lanes tension = stiffness * curvature + (AT(pressure, step) - AT(pressure, -step));
        PN_UNROLLED for (int c = 0; c < d; c++) {
            if (has_axis(axes, c)) {
                force[c] -= pair->shared_pull[c] * tension;
            }
        }
    }
}

/* What a node itself brings to the tension of its bonds. */
typedef struct near_end {
    lanes u[3];
    lanes strain[6];
    lanes volume;
    lanes shear;
    lanes pressure;
} near_end;

/* A bond's tension is W [v_j (V_k c_k (s - ξ̂·ε_k ξ̂) + p_k) + the same from j]. This is the bracket
 * for +ξ less that for -ξ. */
PN_SPECIALISED void find_net_tension(const pn_state *state, const near_end *own,
                                     const pn_pair *pair, pair_ends ends, lanes *net,
                                     const int axes, const int d) {
    lanes expected = {};
    PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
        if (has_dyad(axes, p, d)) {
            expected += pair->dyad[p] * own->strain[p];
        }
    }
    lanes unstretched = own->pressure - own->shear * expected;
    *net = (lanes){};
    PN_UNROLLED for (int side = 0; side < 2; side++) {
        if (!ends.present[side]) {
            continue;
        }
        int64_t end = ends.nodes[side];
        lanes stretch = {};
        PN_UNROLLED for (int c = 0; c < d; c++) {
            if (has_axis(axes, c)) {
                lanes move = own->u[c] - AT(state->u[c], end);
                stretch += pair->pull[c] * (side ? move : -move);
            }
        }
        lanes misfit = stretch;
        PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
            if (has_dyad(axes, p, d)) {
                misfit -= pair->dyad[p] * AT(state->strain[p], end);
            }
        }
        lanes here = own->shear * stretch + unstretched;
        lanes there = AT(state->op->shear, end) * misfit + AT(state->pressure, end);
        lanes tension =
            WHERE_BITS(ends.present[side], AT(state->op->volume, end) * here + own->volume * there);
        *net += side ? -tension : tension;
    }
}

PN_SPECIALISED void add_force(const pn_state *state, const pn_presence *table, int64_t node,
                              lanes force[3], const int d) {
    const pn_operator *op = state->op;
    near_end own = {.volume = AT(op->volume, node),
                    .shear = AT(op->shear, node),
                    .pressure = AT(state->pressure, node)};
    load_own(state->u, d, node, own.u);
    load_own(state->strain, pn_tensor_size(d), node, own.strain);
    FOR_PAIRS(&op->pairs, pair, axes, d) {
        pair_ends ends = find_ends(*table++, pair, node);
        if (!ends.any) {
            continue;
        }
        lanes net;
        find_net_tension(state, &own, pair, ends, &net, axes, d);
        PN_UNROLLED for (int c = 0; c < d; c++) {
            if (has_axis(axes, c)) {
                force[c] -= pair->shared_pull[c] * net;
            }
        }
    }
}

PN_SPECIALISED void find_largest_stretch(const pn_state *state, int64_t node, double *out,
                                         const int d) {
    const pn_pairs *pairs = &state->op->pairs;
    const pn_presence *table = pn_pairs_table(pairs, node / PN_BLOCK);
    lanes own[3];
    load_own(state->u, d, node, own);
    lanes largest = {};
    FOR_PAIRS(pairs, pair, axes, d) {
        pair_ends ends = find_ends(*table++, pair, node);
        lanes stretch = {};
        if (state->loads->heat) {
            stretch = -0.5 * (HEAT(state, node) + HEAT(state, ends.nodes[0]));
        }
        PN_UNROLLED for (int c = 0; c < d; c++) {
            if (has_axis(axes, c)) {
                stretch += pair->pull[c] * (AT(state->u[c], ends.nodes[0]) - own[c]);
            }
        }
        largest = LARGER(WHERE_BITS(ends.present[0], stretch), largest);
    }
    AT(out, 0) = largest;
}

#endif
