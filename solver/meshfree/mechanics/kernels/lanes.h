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

/* Walks the bonds that any lane has, in pairs ±ξ, which share their coefficients. A side that no
 * lane has ends on the nodes themselves, so the walk stays within the arrays. */
typedef struct pair_walk {
    const pn_state *state;
    int64_t node;
    int word;
    uint64_t pending;
    uint64_t any[2];
    lane_bits words[2];
    /* The pair at hand. */
    const pn_bond *bond;
    int64_t ends[2];
    lane_bits present[2];
} pair_walk;

PN_SPECIALISED void gather_words(pair_walk *at) {
    const pn_operator *op = at->state->op;
    PN_UNROLLED for (int side = 0; side < 2; side++) {
        lane_bits words;
        uint64_t any = 0;
        PN_UNROLLED for (int lane = 0; lane < LANES; lane++) {
            pn_node node = (pn_node)(at->node + lane);
            uint64_t word =
                op->volume[node] > 0 ? pn_body_mask(&op->model->body, node, side)[at->word] : 0;
            words[lane] = (int64_t)word;
            any |= word;
        }
        at->words[side] = words;
        at->any[side] = any;
    }
    at->pending = at->any[0] | at->any[1];
}

/* Starts from {state, node, -1}. */
PN_SPECIALISED bool next_pair(pair_walk *at) {
    const pn_family *family = &at->state->op->model->body.family;
    while (!at->pending) {
        if (++at->word == family->words) {
            return false;
        }
        gather_words(at);
    }
    uint64_t bit = at->pending & -at->pending;
    at->pending ^= bit;
    at->bond = &family->bonds[64 * at->word + __builtin_ctzll(bit)];
    PN_UNROLLED for (int side = 0; side < 2; side++) {
        int64_t step = side ? -at->bond->step : at->bond->step;
        at->ends[side] = at->node + (at->any[side] & bit ? step : 0);
        at->present[side] = (at->words[side] & (int64_t)bit) != 0;
    }
    return true;
}

/* v_j at one end of the pair, and zero where there is no bond. */
#define END_VOLUME(at, side) WHERE((at).present[side], AT((at).state->op->volume, (at).ends[side]))

#endif
