#include "solver/meshfree/fracture/pieces.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/base/sets.h"

pn_status pn_pieces_init(pn_pieces *pieces, const pn_damage *damage, pn_error *error) {
    pn_node size = damage->op->model->body.lattice.size;
    const pn_family *family = &damage->op->model->body.family;
    *pieces = (pn_pieces){damage};
    memset(pieces->links, -1, sizeof pieces->links);
    for (int link = 0; link < 2 * family->near_count; link++) {
        const int *n = family->bonds[link / 2].offset;
        int sign = link % 2 ? -1 : 1;
        pieces->links[1 + sign * n[0]][1 + sign * n[1]][1 + sign * n[2]] = link;
    }
    pieces->roots = pn_allocate(size, sizeof *pieces->roots);
    pieces->sizes = pn_allocate(size, sizeof *pieces->sizes);
    return pieces->roots && pieces->sizes ? PN_OK : pn_fail_memory(error, "the pieces");
}

void pn_pieces_clear(pn_pieces *pieces) {
    free(pieces->roots);
    free(pieces->sizes);
    *pieces = (pn_pieces){};
}

static bool holds(const pn_pieces *pieces, pn_node node, const int offset[3]) {
    int link = pieces->links[1 + offset[0]][1 + offset[1]][1 + offset[2]];
    return link >= 0 &&
           pn_damage_integrity(pieces->damage, &pieces->damage->op->model->body, node, link) > 0;
}

/* Whether the bond along the axis has a triangle in each plane of the lattice that holds it. */
static bool is_braced(const pn_pieces *pieces, pn_node node, int axis) {
    const pn_lattice *lattice = &pieces->damage->op->model->body.lattice;
    bool braced = true;
    for (int other = 0; braced && other < 3 && other < lattice->dimension; other++) {
        braced = other == axis;
        for (int side = -1; !braced && side <= 1; side += 2) {
            int aside[3] = {};
            int back[3] = {};
            aside[other] = side;
            back[other] = -side;
            back[axis] = 1;
            braced = holds(pieces, node, aside) &&
                     holds(pieces, node + side * (pn_node)lattice->stride[other], back);
        }
    }
    return braced;
}

static bool is_cracked(const pn_pieces *pieces, pn_node node) {
    const pn_damaged_node *record = pn_damage_of(pieces->damage, node);
    return record && record->worst == 1;
}

/* Each bond is followed from its earlier end. Only a surface needs the diagonals. */
static void join_node(pn_pieces *pieces, pn_node node) {
    const pn_body *body = &pieces->damage->op->model->body;
    for (int b = 0; b < body->family.near_count; b++) {
        const int *n = body->family.bonds[b].offset;
        bool is_along_axis = abs(n[0]) + abs(n[1]) + abs(n[2]) == 1;
        if ((!is_along_axis && !pn_body_has(body, node, PN_CUT)) || !holds(pieces, node, n)) {
            continue;
        }
        pn_node other = pn_link_end(body, node, 2 * b);
        if (!is_cracked(pieces, node) || !is_cracked(pieces, other) ||
            (is_along_axis && is_braced(pieces, node, n[1] + 2 * n[2]))) {
            pn_sets_join(pieces->roots, node, other);
        }
    }
}

void pn_pieces_find(pn_pieces *pieces) {
    const pn_body *body = &pieces->damage->op->model->body;
    pn_sets_init(pieces->roots, body->lattice.size);
    for (pn_node node = 0; node < body->lattice.size; node++) {
        pieces->sizes[node] = 0;
        if (pn_body_has(body, node, PN_ACTIVE)) {
            join_node(pieces, node);
        }
    }
    for (pn_node node = 0; node < body->lattice.size; node++) {
        pieces->roots[node] = pieces->roots[pieces->roots[node]];
        pieces->sizes[pieces->roots[node]] += pn_body_has(body, node, PN_ACTIVE);
    }
}

int32_t pn_pieces_count(const pn_pieces *pieces, int32_t fewest_nodes) {
    int32_t count = 0;
    for (pn_node node = 0; node < pieces->damage->op->model->body.lattice.size; node++) {
        count += pieces->sizes[node] > 0 && pieces->sizes[node] >= fewest_nodes;
    }
    return count;
}

int32_t pn_pieces_dust(const pn_pieces *pieces, int32_t fewest_nodes) {
    int32_t nodes = 0;
    for (pn_node node = 0; node < pieces->damage->op->model->body.lattice.size; node++) {
        nodes += pieces->sizes[node] < fewest_nodes ? pieces->sizes[node] : 0;
    }
    return nodes;
}
