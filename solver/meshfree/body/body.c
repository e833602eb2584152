#include "solver/meshfree/body/body.h"

#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/bonds.h"

enum {
    GRAIN_NODES = 1024,
    FLAG_PADDING = 8, /* vector code reads past the end */
};

bool pn_body_sees(const pn_body *body, const double from[3], const double to[3]) {
    return pn_cracks_cut(&body->cracks, from, to) == PN_NO_FACET &&
           pn_solid_joins(&body->solid, from, to);
}

int pn_body_neighbours(const pn_body *body, pn_node node, bool by_joints,
                       pn_neighbour found[PN_MAX_NEAR]) {
    int count = 0;
    for (int side = 0; side < 2; side++) {
        int sign = side ? -1 : 1;
        unsigned rest = by_joints ? body->joints[body->mask_of[node]][side]
                                  : pn_body_near_bonds(body, node, side);
        for (; rest; rest &= rest - 1) {
            const pn_bond *bond = &body->family.bonds[__builtin_ctz(rest)];
            pn_node other = node + sign * bond->step;
            if (pn_body_has(body, other, PN_ACTIVE)) {
                found[count++] = (pn_neighbour){bond, other, sign};
            }
        }
    }
    return count;
}

static bool touches_cracked_cell(const pn_body *body, const int64_t index[3]) {
    const pn_lattice *lattice = &body->lattice;
    double place[3] = {(double)index[0], (double)index[1], (double)index[2]};
    if (body->cracks.count == 0 || !pn_cracks_near(&body->cracks, place, 2)) {
        return false;
    }
    pn_node cells[PN_MAX_CORNERS] = {};
    pn_lattice_cells_at(lattice, index, cells);
    for (int corner = 0; corner < 1 << lattice->dimension; corner++) {
        if (cells[corner] != PN_NO_NODE && pn_cracks_near_cell(&body->cracks, cells[corner])) {
            return true;
        }
    }
    return false;
}

/* Whether the node sees one of the solid voxels to which it is the nearest. If none of them is
 * of its material, it takes theirs, so that it cannot lose them all to other nodes. */
static bool claim_voxel(pn_body *body, const pn_walk *node) {
    const pn_lattice *lattice = &body->lattice;
    double place[3] = {(double)node->index[0], (double)node->index[1], (double)node->index[2]};
    uint8_t *material = &body->materials.of[node->node];
    pn_label seen = PN_VOID;
    for (pn_walk at = pn_walk_over(lattice, pn_voxels_of_node(lattice, node->index));
         at.more && seen != *material; pn_walk_on(&at)) {
        pn_label label = pn_voxel_label(&body->solid.voxels, at.index);
        if (label != PN_VOID && label != seen) {
            double centre[3];
            pn_voxel_place(lattice, at.index, centre);
            seen = pn_body_sees(body, centre, place) ? label : seen;
        }
    }
    if (seen != PN_VOID) {
        *material = seen;
    }
    return seen != PN_VOID;
}

static void flag_nodes(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    pn_body *body = data;
    const pn_solid *solid = &body->solid;
    bool is_plain_box = pn_solid_is_plain_box(solid);
    for (pn_walk at = pn_walk_from(&body->lattice, (pn_node)begin); at.more && at.node < end;
         pn_walk_on(&at)) {
        bool inside = solid->inside[at.node];
        bool obstructed = (!is_plain_box && pn_label_around(&solid->voxels, at.index) !=
                                                pn_solid_node_label(solid, at.node)) ||
                          touches_cracked_cell(body, at.index);
        bool rough = obstructed || !inside || pn_lattice_is_on_box(&body->lattice, at.index);
        bool active = inside && (!obstructed || claim_voxel(body, &at));
        body->flags[at.node] = (uint8_t)((obstructed ? PN_OBSTRUCTED : 0) | (rough ? PN_ROUGH : 0) |
                                         (active ? PN_ACTIVE : 0));
    }
}

static pn_status connect(pn_body *body, pn_context *context) {
    const pn_lattice *lattice = &body->lattice;
    body->flags = pn_allocate((int64_t)lattice->size + FLAG_PADDING, 1);
    body->numbers = pn_allocate(lattice->size, sizeof *body->numbers);
    body->pieces = pn_allocate(lattice->size, sizeof *body->pieces);
    body->mask_of = pn_allocate(lattice->size, sizeof *body->mask_of);
    if (!body->flags || !body->numbers || !body->pieces || !body->mask_of) {
        return pn_fail_memory(&context->error, "the nodes");
    }
    pn_status status = pn_context_for(context, lattice->size, GRAIN_NODES, flag_nodes, body);
    if (status != PN_OK) {
        return status;
    }
    pn_lattice_dilate(lattice, body->family.reach, PN_ROUGH, PN_MASKED, body->flags);
    pn_lattice_dilate(lattice, body->family.reach, PN_OBSTRUCTED, PN_OBSTRUCTED, body->flags);
    return pn_body_find_bonds(body, context);
}

static pn_status find_geometry(pn_body *body, pn_context *context) {
    const pn_level *level = body->level;
    const int *reach = body->family.reach;
    double range = fmax(2 * PN_SEARCH_CELLS, fmax(reach[0], fmax(reach[1], reach[2])) + 1);
    pn_status status = pn_materials_open(&body->materials, &body->lattice, level, &context->error);
    if (status == PN_OK) {
        status = pn_solid_init(&body->solid, &body->materials, level, context);
    }
    if (status != PN_OK) {
        return status;
    }
    return pn_cracks_init(&body->cracks, level->problem, &body->solid, range, &context->error);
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
    if (status == PN_OK && body->count == 0) {
        return pn_fail(error, PN_INVALID,
                       pn_problem_has_domain(level->problem) ? "/domain" : "/grid/cells",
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
    *body = (pn_body){};
}
