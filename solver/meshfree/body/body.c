#include "solver/meshfree/body/body.h"

#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/base/sets.h"
#include "solver/linear/dense.h"

enum {
    GRAIN = 256
};

bool pn_body_sees(const pn_body *body, int worker, const double from[3], const double to[3]) {
    return pn_cracks_cut(&body->cracks, from, to) == PN_NO_FACET &&
           pn_solid_joins(&body->solid, worker, from, to);
}

int pn_body_neighbours(const pn_body *body, pn_node node, bool by_joints,
                       pn_neighbour found[PN_MAX_NEAR]) {
    int count = 0;
    for (int side = 0; side < 2; side++) {
        for (int b = 0; b < body->family.near_count; b++) {
            const pn_bond *bond = &body->family.bonds[b];
            int sign = side ? -1 : 1;
            pn_node other = node + sign * bond->step;
            if ((by_joints ? pn_body_joined : pn_body_bonded)(body, node, side, b) &&
                pn_body_has(body, other, PN_ACTIVE)) {
                found[count++] = (pn_neighbour){bond, other, sign};
            }
        }
    }
    return count;
}

static void mark_rough(pn_body *body) {
    const pn_lattice *lattice = &body->lattice;
    int corners = 1 << lattice->dimension;
    for (pn_walk at = pn_walk_over(lattice, lattice->box); at.more; pn_walk_on(&at)) {
        bool on_box = false;
        double centre[3] = {0};
        for (int axis = 0; axis < lattice->dimension; axis++) {
            on_box = on_box || at.index[axis] == 0 || at.index[axis] == lattice->grid.cells[axis];
            centre[axis] = (double)at.index[axis] + 0.5;
        }
        body->flags[at.node] |= on_box || !body->solid.inside[at.node] ? PN_ROUGH : 0;
        if (pn_lattice_has_cell(lattice, at.index) &&
            (body->solid.voxels[at.node] != PN_FULL_CELL ||
             pn_materials_meet(&body->materials, &body->solid, at.node) ||
             pn_cracks_near(&body->cracks, centre, 0.9))) {
            for (int corner = 0; corner < corners; corner++) {
                body->flags[pn_lattice_corner(lattice, at.node, corner)] |= PN_ROUGH;
            }
        }
    }
}

/* Whether the node sees one of the solid voxels to which it is the nearest. If none of them is
 * of its material, it takes theirs, so that it cannot lose them all to other nodes. */
static bool has_own_voxel(pn_body *body, int worker, pn_node node) {
    int material = PN_ANY_MATERIAL;
    const pn_lattice *lattice = &body->lattice;
    double place[3];
    pn_lattice_node_place(lattice, node, place);
    double low[3] = {place[0] - 1, place[1] - 1, place[2] - 1};
    pn_box cells = pn_lattice_window(lattice, low, place, 0);
    for (pn_walk at = pn_walk_over(lattice, cells); at.more; pn_walk_on(&at)) {
        uint64_t bits = pn_lattice_has_cell(lattice, at.index) ? body->solid.voxels[at.node] : 0;
        for (; bits; bits &= bits - 1) {
            double voxel[3] = {0};
            double away[3];
            pn_voxel_place(lattice, at.index, __builtin_ctzll(bits), voxel);
            pn_difference(voxel, place, away);
            if (fabs(away[0]) < 0.5 && fabs(away[1]) < 0.5 && fabs(away[2]) < 0.5 &&
                pn_body_sees(body, worker, voxel, place)) {
                material = pn_material_at(&body->materials, worker, voxel);
                if (material == body->materials.of[node]) {
                    return true;
                }
            }
        }
    }
    if (material != PN_ANY_MATERIAL) {
        body->materials.of[node] = (uint8_t)material;
    }
    return material != PN_ANY_MATERIAL;
}

static void activate(void *data, int64_t begin, int64_t end, int worker) {
    pn_body *body = data;
    for (pn_node node = (pn_node)begin; node < end; node++) {
        if (body->solid.inside[node] &&
            (!pn_body_has(body, node, PN_ROUGH) || has_own_voxel(body, worker, node))) {
            body->flags[node] |= PN_ACTIVE;
        }
    }
}

static bool allocate_masks(pn_body *body) {
    pn_lattice_dilate(&body->lattice, body->family.reach, PN_ROUGH, PN_MASKED, body->flags);
    int32_t count = 1;
    for (pn_node node = 0; node < body->lattice.size; node++) {
        if (pn_body_has(body, node, PN_ACTIVE) && pn_body_has(body, node, PN_MASKED)) {
            body->mask_of[node] = count++;
        }
    }
    body->masks = pn_allocate(2 * (int64_t)count * body->family.words, sizeof *body->masks);
    body->joints = pn_allocate(count, sizeof *body->joints);
    for (int b = 0; body->masks && b < body->family.count; b++) {
        body->masks[b / 64] |= UINT64_C(1) << b % 64;
        body->masks[body->family.words + b / 64] |= UINT64_C(1) << b % 64;
    }
    return body->masks && body->joints;
}

/* Each pair is judged once, from its first node; the second copies the verdict afterwards. */
static void find_bonds(pn_body *body, pn_node node, int side, int worker) {
    int64_t index[3];
    pn_box_index(&body->lattice.box, node, index);
    double from[3] = {(double)index[0], (double)index[1], (double)index[2]};
    int sign = side ? -1 : 1;
    for (int b = 0; b < body->family.count; b++) {
        const pn_bond *bond = &body->family.bonds[b];
        int64_t there[3];
        for (int axis = 0; axis < 3; axis++) {
            there[axis] = index[axis] + sign * bond->offset[axis];
        }
        pn_node other = node + sign * bond->step;
        if (!pn_box_holds(&body->lattice.box, there) || !pn_body_has(body, other, PN_ACTIVE)) {
            continue;
        }
        double to[3] = {(double)there[0], (double)there[1], (double)there[2]};
        if (side ? pn_body_bonded(body, other, 0, b)
                 : !body->mask_of[other] || pn_body_sees(body, worker, from, to)) {
            pn_body_mask(body, node, side)[b / 64] |= UINT64_C(1) << b % 64;
        }
    }
}

typedef struct bonding {
    pn_body *body;
    int side;
} bonding;

static void bond_nodes(void *data, int64_t begin, int64_t end, int worker) {
    const bonding *work = data;
    for (pn_node node = (pn_node)begin; node < end; node++) {
        if (work->body->mask_of[node]) {
            find_bonds(work->body, node, work->side, worker);
        }
    }
}

static bool spans_space(const pn_body *body, pn_node node, bool alike_only) {
    pn_neighbour neighbours[PN_MAX_NEAR];
    int count = pn_body_neighbours(body, node, false, neighbours);
    pn_dense spread;
    pn_dense_reset(&spread, body->lattice.dimension);
    for (int i = 0; i < count; i++) {
        const int *n = neighbours[i].bond->offset;
        pn_dense_add(&spread, !alike_only || pn_body_alike(body, node, neighbours[i].node),
                     (double[]){n[0], n[1], n[2]});
    }
    return pn_dense_factorize(&spread, 1e-9) == 0;
}

static pn_status retire_loose_nodes(pn_body *body, pn_context *context) {
    pn_status status = PN_OK;
    for (bool changed = true; changed && !status; status = pn_context_poll(context)) {
        changed = false;
        for (pn_node node = 0; node < body->lattice.size; node++) {
            if (pn_body_has(body, node, PN_ACTIVE) && pn_body_has(body, node, PN_ROUGH) &&
                !spans_space(body, node, false)) {
                body->flags[node] &= (uint8_t)~PN_ACTIVE;
                changed = true;
            }
        }
    }
    return status;
}

static void number_nodes_and_pieces(pn_body *body) {
    pn_sets_init(body->pieces, body->lattice.size);
    for (pn_node node = 0; node < body->lattice.size; node++) {
        bool active = pn_body_has(body, node, PN_ACTIVE);
        body->numbers[node] = active ? body->count++ : PN_NO_NODE;
        for (int b = 0; active && b < body->family.near_count; b++) {
            pn_node other = node - body->family.bonds[b].step;
            if (pn_body_bonded(body, node, 1, b) && pn_body_has(body, other, PN_ACTIVE)) {
                pn_sets_join(body->pieces, node, other);
            }
        }
    }
    for (pn_node node = 0; node < body->lattice.size; node++) {
        pn_node parent = body->pieces[node];
        if (!pn_body_has(body, node, PN_ACTIVE)) {
            body->pieces[node] = -1;
        } else {
            body->pieces[node] = parent == node ? body->piece_count++ : body->pieces[parent];
        }
    }
}

static void flag_spanning_nodes(pn_body *body) {
    for (pn_node node = 0; body->materials.region_count > 0 && node < body->lattice.size; node++) {
        if (body->mask_of[node] && spans_space(body, node, true)) {
            body->flags[node] |= PN_SPANNING;
        }
    }
}

/* Cuts the bonds that leave the node's piece, and those across an interface. */
static void trim_mask(pn_body *body, pn_node node, int side) {
    for (int b = 0; b < body->family.count; b++) {
        if (!pn_body_bonded(body, node, side, b)) {
            continue;
        }
        pn_node other = node + (side ? -1 : 1) * body->family.bonds[b].step;
        bool joined = body->pieces[other] == body->pieces[node];
        bool near = b < body->family.near_count;
        bool needed = near && !(body->flags[node] & body->flags[other] & PN_SPANNING);
        bool parted = !needed && !pn_body_alike(body, node, other);
        if (joined && near) {
            body->joints[body->mask_of[node]][side] |= (uint16_t)(1 << b);
        }
        if (!joined || parted) {
            pn_body_mask(body, node, side)[b / 64] &= ~(UINT64_C(1) << b % 64);
        }
    }
}

static void trim_masks(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    pn_body *body = data;
    for (pn_node node = (pn_node)begin; node < end; node++) {
        for (int side = 0; body->mask_of[node] && side < 2; side++) {
            trim_mask(body, node, side);
        }
    }
}

static pn_status connect(pn_body *body, pn_context *context) {
    pn_node size = body->lattice.size;
    body->flags = pn_allocate((int64_t)size + 8, 1); /* vector code reads past the end */
    body->numbers = pn_allocate(size, sizeof *body->numbers);
    body->pieces = pn_allocate(size, sizeof *body->pieces);
    body->mask_of = pn_allocate(size, sizeof *body->mask_of);
    if (!body->flags || !body->numbers || !body->pieces || !body->mask_of) {
        return pn_fail_memory(&context->error, "the nodes");
    }
    mark_rough(body);
    pn_status status = pn_context_for(context, size, GRAIN, activate, body);
    if (!status && !allocate_masks(body)) {
        status = pn_fail_memory(&context->error, "the bonds");
    }
    int64_t grain = 1 + 16 * GRAIN / body->family.count;
    for (int side = 0; !status && side < 2; side++) {
        status = pn_context_for(context, size, grain, bond_nodes, &(bonding){body, side});
    }
    if (status == PN_OK) {
        status = retire_loose_nodes(body, context);
    }
    if (status) {
        return status;
    }
    number_nodes_and_pieces(body);
    flag_spanning_nodes(body);
    body->joints[0][0] = body->joints[0][1] = (uint16_t)((1 << body->family.near_count) - 1);
    return pn_context_for(context, size, grain, trim_masks, body);
}

static pn_status find_geometry(pn_body *body, pn_context *context) {
    const pn_level *level = body->level;
    const int *reach = body->family.reach;
    double range = fmax(2 * PN_SEARCH_CELLS, fmax(reach[0], fmax(reach[1], reach[2])) + 1);
    pn_status status = pn_solid_open(&body->solid, &body->lattice, level, context);
    if (status == PN_OK) {
        status = pn_solid_sample(&body->solid, context);
    }
    if (status == PN_OK) {
        status =
            pn_cracks_init(&body->cracks, level->problem, &body->solid, range, &context->error);
    }
    if (status == PN_OK) {
        status = pn_materials_init(&body->materials, &body->solid, level, context);
    }
    return status;
}

pn_status pn_body_build(pn_body *body, const pn_level *level, pn_context *context) {
    *body = (pn_body){.level = level, .lattice = pn_lattice_of(&level->grid)};
    pn_error *error = &context->error;
    pn_status status = pn_family_init(&body->family, level, error);
    if (status == PN_OK) {
        status = pn_family_derive_averages(&body->family, level, error);
    }
    if (status == PN_OK) {
        status = find_geometry(body, context);
    }
    if (status == PN_OK) {
        status = connect(body, context);
    }
    if (!status && body->count == 0) {
        return pn_fail(error, PN_INVALID, level->problem->domain.text ? "/domain" : "/grid/cells",
                       "the body is empty, or everywhere too thin for the grid: no part of it is a "
                       "cell thick. Check the domain, or use more cells");
    }
    return status;
}

void pn_body_clear(pn_body *body) {
    pn_family_clear(&body->family);
    pn_solid_clear(&body->solid);
    pn_cracks_clear(&body->cracks);
    pn_materials_clear(&body->materials);
    free(body->flags);
    free(body->numbers);
    free(body->moduli);
    free(body->pieces);
    free(body->joints);
    free(body->mask_of);
    free(body->masks);
    *body = (pn_body){0};
}
