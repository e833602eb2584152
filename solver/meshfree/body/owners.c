#include "solver/meshfree/body/owners.h"

#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/search.h"

enum {
    GRAIN_CELLS = 512,
    POLL_TABLES = 4096,
};

constexpr double DISTANT = 4; /* cells */

static bool is_plain(const pn_body *body, pn_node cell) {
    int32_t label = body->solid.voxels.cells[cell];
    for (int corner = 0; corner < 1 << body->lattice.dimension; corner++) {
        pn_node node = pn_lattice_corner(&body->lattice, cell, corner);
        if (!pn_body_has(body, node, PN_ACTIVE) || body->materials.of[node] != label) {
            return false;
        }
    }
    return !pn_body_has(body, cell, PN_ROUGH) || !pn_cracks_near_cell(&body->cracks, cell);
}

/* Most voxels belong to a corner of their cell, which spares them the search. No other node is
 * nearer to a voxel than a cell and half a voxel. */
static pn_node find_owner(const pn_body *body, const pn_walk *cell, const int materials[],
                          int within) {
    const pn_lattice *lattice = &body->lattice;
    pn_label label = pn_slot_label(&body->solid.voxels, (pn_slot){cell->node, within});
    if (label == PN_VOID) {
        return PN_NO_NODE;
    }
    int64_t voxel[3];
    double place[3];
    double squares[3][2];
    pn_voxel_index(lattice, cell->index, within, voxel);
    pn_voxel_place(lattice, voxel, place);
    for (int axis = 0; axis < 3; axis++) {
        squares[axis][0] = pn_ranked_square(axis, place[axis] - (double)cell->index[axis]);
        squares[axis][1] = pn_ranked_square(axis, place[axis] - (double)cell->index[axis] - 1);
    }
    int best = -1;
    double least = pn_ranked_square(0, 1 + 0.5 / lattice->split);
    for (int corner = 0; corner < 1 << lattice->dimension; corner++) {
        double square =
            squares[0][corner & 1] + squares[1][corner >> 1 & 1] + squares[2][corner >> 2];
        if (materials[corner] == label && square < least) {
            best = corner;
            least = square;
        }
    }
    if (best >= 0) {
        double there[3];
        for (int axis = 0; axis < 3; axis++) {
            there[axis] = (double)(cell->index[axis] + (best >> axis & 1));
        }
        if (pn_body_sees(body, place, there)) {
            return pn_lattice_corner(lattice, cell->node, best);
        }
    }
    return pn_nearest_node(body, place, body->materials.region_count > 0 ? label : PN_ANY_MATERIAL);
}

static void fill_tables(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    pn_owners *owners = data;
    const pn_body *body = owners->body;
    for (pn_walk at = pn_walk_from(&body->lattice, (pn_node)begin); at.more && at.node < end;
         pn_walk_on(&at)) {
        if (owners->table_of[at.node] < 0) {
            continue;
        }
        int materials[PN_MAX_CORNERS] = {}; /* of the corners, or PN_VOID if they are not active */
        for (int corner = 0; corner < 1 << body->lattice.dimension; corner++) {
            pn_node node = pn_lattice_corner(&body->lattice, at.node, corner);
            materials[corner] =
                pn_body_has(body, node, PN_ACTIVE) ? body->materials.of[node] : PN_VOID;
        }
        for (int within = 0; within < PN_VOXELS; within++) {
            owners->tables[owners->table_of[at.node]][within] =
                find_owner(body, &at, materials, within);
        }
    }
}

/* Returns the distance from the voxel to its node. */
static double widen_extent(pn_owners *owners, pn_node node, const int64_t voxel[3]) {
    const pn_lattice *lattice = &owners->body->lattice;
    double centre[3];
    double away[3];
    pn_voxel_place(lattice, voxel, centre);
    pn_lattice_node_place(lattice, node, away);
    pn_difference(centre, away, away);
    for (int axis = 0; axis < 3 && axis < lattice->dimension; axis++) {
        int8_t *side = away[axis] < 0 ? owners->excess[node].low : owners->excess[node].high;
        int8_t beyond = (int8_t)((fabs(away[axis]) - 0.5) * lattice->split + 0.5);
        side[axis] = (int8_t)(beyond > side[axis] ? beyond : side[axis]);
    }
    return sqrt(pn_dot(away, away));
}

static void survey_table(pn_owners *owners, pn_body *body, const pn_walk *cell) {
    const pn_lattice *lattice = &body->lattice;
    for (int corner = 0; corner < 1 << lattice->dimension; corner++) {
        body->flags[pn_lattice_corner(lattice, cell->node, corner)] |= PN_ROUGH;
    }
    for (int within = 0; within < PN_VOXELS; within++) {
        if (pn_slot_label(&body->solid.voxels, (pn_slot){cell->node, within}) == PN_VOID) {
            continue;
        }
        int64_t voxel[3];
        pn_voxel_index(lattice, cell->index, within, voxel);
        pn_node node = owners->tables[owners->table_of[cell->node]][within];
        if (node == pn_voxel_corner(lattice, voxel)) {
            continue;
        }
        if (node != PN_NO_NODE) {
            body->flags[node] |= PN_ROUGH;
        }
        if (node == PN_NO_NODE || widen_extent(owners, node, voxel) > DISTANT) {
            owners->strays++;
            owners->stray_cell = cell->node;
        }
    }
}

pn_box pn_owners_range(const pn_owners *owners, const int64_t index[3]) {
    const pn_lattice *lattice = &owners->body->lattice;
    const pn_extent *excess = &owners->excess[pn_lattice_node(lattice, index)];
    pn_box range = pn_voxels_of_node(lattice, index);
    for (int axis = 0; axis < 3; axis++) {
        range.first[axis] -= excess->low[axis];
        range.count[axis] += excess->low[axis] + excess->high[axis];
    }
    return range;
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
        if (body->solid.voxels.cells[at.node] == PN_VOID) {
            owners->table_of[at.node] = PN_EMPTY_CELL;
        } else {
            owners->table_of[at.node] = is_plain(body, at.node) ? PN_PLAIN_CELL : count++;
        }
    }
    owners->tables = pn_allocate(count, sizeof *owners->tables);
    if (!owners->tables) {
        return pn_fail_memory(&context->error, "the cells");
    }
    pn_status status = pn_context_for(context, lattice->size, GRAIN_CELLS, fill_tables, owners);
    int32_t surveyed = 0;
    for (pn_walk at = pn_walk_over(lattice, lattice->box); status == PN_OK && at.more;
         pn_walk_on(&at)) {
        if (owners->table_of[at.node] >= 0) {
            survey_table(owners, body, &at);
            status = ++surveyed % POLL_TABLES ? PN_OK : pn_context_poll(context);
        }
    }
    return status;
}

void pn_owners_clear(pn_owners *owners) {
    free(owners->table_of);
    free(owners->tables);
    free(owners->excess);
    *owners = (pn_owners){};
}
