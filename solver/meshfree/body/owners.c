#include "solver/meshfree/body/owners.h"

#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/search.h"

static const double DISTANT = 4; /* cells */

static bool is_plain(const pn_body *body, pn_node cell) {
    const pn_lattice *lattice = &body->lattice;
    for (int corner = 0; corner < 1 << lattice->dimension; corner++) {
        if (!pn_body_has(body, pn_lattice_corner(lattice, cell, corner), PN_ACTIVE)) {
            return false;
        }
    }
    if (body->solid.voxels[cell] != PN_FULL_CELL ||
        pn_materials_meet(&body->materials, &body->solid, cell)) {
        return false;
    }
    if (!pn_body_has(body, cell, PN_ROUGH)) {
        return true;
    }
    double centre[3];
    pn_lattice_node_place(lattice, cell, centre);
    for (int axis = 0; axis < lattice->dimension; axis++) {
        centre[axis] += 0.5;
    }
    return !pn_cracks_near(&body->cracks, centre, 0.9);
}

static void fill_tables(void *data, int64_t begin, int64_t end, int worker) {
    pn_owners *owners = data;
    const pn_body *body = owners->body;
    for (pn_node cell = (pn_node)begin; cell < end; cell++) {
        if (owners->table_of[cell] < 0) {
            continue;
        }
        int64_t index[3];
        pn_box_index(&body->lattice.box, cell, index);
        bool mixed = pn_materials_meet(&body->materials, &body->solid, cell);
        for (int voxel = 0; voxel < PN_VOXELS; voxel++) {
            double place[3];
            pn_voxel_place(&body->lattice, index, voxel, place);
            bool solid = body->solid.voxels[cell] >> voxel & 1;
            int material =
                solid && mixed ? pn_material_at(&body->materials, worker, place) : PN_ANY_MATERIAL;
            owners->tables[owners->table_of[cell]][voxel] =
                solid ? pn_nearest_node(body, worker, place, material) : PN_NO_NODE;
        }
    }
}

/* Returns the distance from the voxel to its node. */
static double widen_extent(pn_owners *owners, pn_node node, const double voxel[3]) {
    const pn_lattice *lattice = &owners->body->lattice;
    double away[3];
    pn_lattice_node_place(lattice, node, away);
    pn_difference(voxel, away, away);
    for (int axis = 0; axis < lattice->dimension; axis++) {
        int8_t *side = away[axis] < 0 ? owners->excess[node].low : owners->excess[node].high;
        int8_t beyond = (int8_t)ceil((fabs(away[axis]) - 0.5) * lattice->split);
        side[axis] = (int8_t)(beyond > side[axis] ? beyond : side[axis]);
    }
    return sqrt(pn_dot(away, away));
}

static void survey_cell(pn_owners *owners, pn_body *body, pn_node cell, const int64_t index[3]) {
    for (int corner = 0; corner < 1 << body->lattice.dimension; corner++) {
        body->flags[pn_lattice_corner(&body->lattice, cell, corner)] |= PN_ROUGH;
    }
    for (uint64_t bits = body->solid.voxels[cell]; bits; bits &= bits - 1) {
        double place[3];
        pn_voxel_place(&body->lattice, index, __builtin_ctzll(bits), place);
        pn_node node = owners->tables[owners->table_of[cell]][__builtin_ctzll(bits)];
        if (node != PN_NO_NODE) {
            body->flags[node] |= PN_ROUGH;
        }
        if (node == PN_NO_NODE || widen_extent(owners, node, place) > DISTANT) {
            owners->strays++;
            owners->stray_cell = cell;
        }
    }
}

pn_status pn_owners_init(pn_owners *owners, pn_body *body, pn_context *context) {
    const pn_lattice *lattice = &body->lattice;
    *owners = (pn_owners){.body = body};
    owners->table_of = pn_allocate(lattice->size, sizeof *owners->table_of);
    owners->excess = pn_allocate(lattice->size, sizeof *owners->excess);
    if (!owners->table_of || !owners->excess) {
        return pn_fail_memory(&context->error, "the cells");
    }
    int32_t count = 0;
    for (pn_walk at = pn_walk_over(lattice, lattice->box); at.more; pn_walk_on(&at)) {
        if (!pn_lattice_has_cell(lattice, at.index) || !body->solid.voxels[at.node]) {
            owners->table_of[at.node] = PN_EMPTY_CELL;
        } else {
            owners->table_of[at.node] = is_plain(body, at.node) ? PN_PLAIN_CELL : count++;
        }
    }
    owners->tables = pn_allocate(count, sizeof *owners->tables);
    if (!owners->tables) {
        return pn_fail_memory(&context->error, "the cells");
    }
    pn_status status = pn_context_for(context, lattice->size, 128, fill_tables, owners);
    int32_t surveyed = 0;
    for (pn_walk at = pn_walk_over(lattice, lattice->box); !status && at.more; pn_walk_on(&at)) {
        if (owners->table_of[at.node] >= 0) {
            survey_cell(owners, body, at.node, at.index);
            status = ++surveyed % 4096 ? PN_OK : pn_context_poll(context);
        }
    }
    return status;
}

void pn_owners_clear(pn_owners *owners) {
    free(owners->table_of);
    free(owners->tables);
    free(owners->excess);
    *owners = (pn_owners){0};
}
