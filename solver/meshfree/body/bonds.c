#include "solver/meshfree/body/bonds.h"

#include <string.h>

#include "solver/base/memory.h"
#include "solver/base/sets.h"
#include "solver/linear/dense.h"

enum {
    GRAIN_BONDS = 16384
};

constexpr double RANK_TOLERANCE = 1e-9;

static void set_bond(uint64_t *mask, int bond) {
    mask[bond / 64] |= UINT64_C(1) << bond % 64;
}

static bool allocate_masks(pn_body *body) {
    const pn_family *family = &body->family;
    int32_t count = 1;
    for (pn_node node = 0; node < body->lattice.size; node++) {
        if (pn_body_has(body, node, PN_ACTIVE) && pn_body_has(body, node, PN_MASKED)) {
            body->mask_of[node] = count++;
        }
    }
    body->masks = pn_allocate(2 * (int64_t)count * family->words, sizeof *body->masks);
    body->joints = pn_allocate(count, sizeof *body->joints);
    if (!body->masks || !body->joints) {
        return false;
    }
    for (int side = 0; side < 2; side++) {
        for (int b = 0; b < family->count; b++) {
            set_bond(body->masks + (int64_t)side * family->words, b);
        }
        body->joints[0][side] = (uint16_t)((1 << family->near_count) - 1);
    }
    return true;
}

typedef struct verdict {
    bool is_bonded;
    bool is_joined; /* of a near bond */
} verdict;

static verdict judge_bond(const pn_body *body, const pn_walk *at, int b) {
    const pn_bond *bond = &body->family.bonds[b];
    double from[3];
    double to[3];
    for (int axis = 0; axis < 3; axis++) {
        from[axis] = (double)at->index[axis];
        to[axis] = from[axis] + bond->offset[axis];
    }
    if (pn_cracks_cut(&body->cracks, from, to) != PN_NO_FACET) {
        return (verdict){false, false};
    }
    if (pn_body_alike(body, at->node, at->node + bond->step) &&
        pn_solid_stays_in(&body->solid, body->materials.of[at->node], from, to)) {
        return (verdict){true, true};
    }
    return (verdict){false, b < body->family.near_count && body->materials.region_count > 0 &&
                                pn_solid_joins(&body->solid, from, to)};
}

static bool ends_in_box(const pn_walk *at, const int offset[3], int sign) {
    bool is_in = true;
    for (int axis = 0; axis < 3; axis++) {
        uint64_t index = (uint64_t)(at->index[axis] + sign * offset[axis]);
        is_in &= index <= (uint64_t)at->lattice->grid.cells[axis];
    }
    return is_in;
}

/* Each pair is judged once, from its first node; the second copies the verdict afterwards. */
static void find_bonds(pn_body *body, const pn_walk *at, int side) {
    int sign = side ? -1 : 1;
    uint64_t *mask = pn_body_mask(body, at->node, side);
    uint8_t obstructed = body->flags[at->node] & PN_OBSTRUCTED;
    unsigned joints = 0;
    for (int b = 0; b < body->family.inner_count; b++) {
        const pn_bond *bond = &body->family.bonds[b];
        pn_node other = at->node + sign * bond->step;
        if (!ends_in_box(at, bond->offset, sign) || !pn_body_has(body, other, PN_ACTIVE)) {
            continue;
        }
        bool is_near = b < body->family.near_count;
        verdict found = {true, true};
        if (pn_body_has(body, other, obstructed)) {
            found = side == 0 ? judge_bond(body, at, b)
                              : (verdict){pn_body_bonded(body, other, 0, b),
                                          is_near && pn_body_joined(body, other, 0, b)};
        }
        if (found.is_bonded) {
            set_bond(mask, b);
        }
        if (is_near && found.is_joined) {
            joints |= 1U << b;
        }
    }
    body->joints[body->mask_of[at->node]][side] = (uint16_t)joints;
}

typedef struct bonding {
    pn_body *body;
    int side;
} bonding;

static void bond_nodes(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const bonding *work = data;
    for (pn_walk at = pn_walk_from(&work->body->lattice, (pn_node)begin); at.more && at.node < end;
         pn_walk_on(&at)) {
        if (work->body->mask_of[at.node]) {
            find_bonds(work->body, &at, work->side);
        }
    }
}

static bool spans_space(const pn_body *body, pn_node node, bool by_joints) {
    int d = body->lattice.dimension;
    pn_neighbour neighbours[PN_MAX_NEAR];
    int count = pn_body_neighbours(body, node, by_joints, neighbours);
    /* No plane or line through the node holds more of its 3^d - 1 neighbours than this. */
    if (count > (d == 2 ? 2 : 8)) {
        return true;
    }
    pn_dense spread;
    pn_dense_reset(&spread, d);
    for (int i = 0; i < count; i++) {
        const int *n = neighbours[i].bond->offset;
        pn_dense_add(&spread, 1, (double[]){n[0], n[1], n[2]});
    }
    return pn_dense_factorize(&spread, RANK_TOLERANCE) == 0;
}

/* Returns whether it found any, since their neighbours may then be loose too. */
static bool retire_loose_nodes(pn_body *body) {
    bool found = false;
    for (pn_node node = 0; node < body->lattice.size; node++) {
        if (pn_body_has(body, node, PN_ACTIVE) && pn_body_has(body, node, PN_ROUGH) &&
            !spans_space(body, node, true)) {
            body->flags[node] &= (uint8_t)~PN_ACTIVE;
            found = true;
        }
    }
    return found;
}

static void number_nodes_and_pieces(pn_body *body) {
    int32_t *pieces = body->pieces;
    pn_sets_init(pieces, body->lattice.size);
    for (pn_node node = 0; node < body->lattice.size; node++) {
        bool active = pn_body_has(body, node, PN_ACTIVE);
        body->numbers[node] = active ? body->count++ : PN_NO_NODE;
        unsigned joints = active ? body->joints[body->mask_of[node]][1] : 0;
        for (; joints; joints &= joints - 1) {
            pn_node other = node - body->family.bonds[__builtin_ctz(joints)].step;
            if (pieces[other] != pieces[node] && pn_body_has(body, other, PN_ACTIVE)) {
                pn_sets_join(pieces, node, other);
            }
        }
    }
    for (pn_node node = 0; node < body->lattice.size; node++) {
        if (!pn_body_has(body, node, PN_ACTIVE)) {
            pieces[node] = -1;
        } else {
            pieces[node] = pieces[node] == node ? body->piece_count++ : pieces[pieces[node]];
        }
    }
}

static void flag_spanning_nodes(pn_body *body) {
    for (pn_node node = 0; node < body->lattice.size; node++) {
        if (body->mask_of[node] && spans_space(body, node, false)) {
            body->flags[node] |= PN_SPANNING;
        }
    }
}

/* Cuts the bonds and the joints that leave the node's piece. A joint becomes a bond if one of its
 * ends needs it to span the space. */
static void settle_mask(pn_body *body, pn_node node, int side) {
    const pn_family *family = &body->family;
    uint64_t *mask = pn_body_mask(body, node, side);
    uint16_t *joints = &body->joints[body->mask_of[node]][side];
    for (int b = 0; b < family->count; b++) {
        bool is_joined = b < family->near_count && *joints >> b & 1;
        if (!is_joined && !pn_body_bonded(body, node, side, b)) {
            continue;
        }
        pn_node other = node + (side ? -1 : 1) * family->bonds[b].step;
        if (body->pieces[other] != body->pieces[node]) {
            mask[b / 64] &= ~(UINT64_C(1) << b % 64);
            *joints &= is_joined ? (uint16_t)~(1U << b) : UINT16_MAX;
        } else if (is_joined && !(body->flags[node] & body->flags[other] & PN_SPANNING)) {
            set_bond(mask, b);
        }
    }
}

static void settle_masks(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    pn_body *body = data;
    for (pn_node node = (pn_node)begin; node < end; node++) {
        for (int side = 0; body->mask_of[node] && side < 2; side++) {
            settle_mask(body, node, side);
        }
    }
}

pn_status pn_body_find_bonds(pn_body *body, pn_context *context) {
    if (!allocate_masks(body)) {
        return pn_fail_memory(&context->error, "the bonds");
    }
    pn_node size = body->lattice.size;
    int64_t grain = 1 + GRAIN_BONDS / body->family.count;
    pn_status status = PN_OK;
    for (int side = 0; status == PN_OK && side < 2; side++) {
        status = pn_context_for(context, size, grain, bond_nodes, &(bonding){body, side});
    }
    bool has_retired = false;
    while (status == PN_OK && retire_loose_nodes(body)) {
        has_retired = true;
        status = pn_context_poll(context);
    }
    if (status != PN_OK) {
        return status;
    }
    number_nodes_and_pieces(body);
    if (body->materials.region_count > 0) {
        flag_spanning_nodes(body);
    } else if (!has_retired && body->piece_count == 1) {
        return PN_OK;
    }
    return pn_context_for(context, size, grain, settle_masks, body);
}
