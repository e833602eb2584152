#include "solver/meshfree/fracture/pieces.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/base/sets.h"

pn_status pn_pieces_init(pn_pieces *pieces, const pn_damage *damage, pn_error *error) {
    pn_node size = damage->op->model->body.lattice.size;
    *pieces =
        (pn_pieces){damage, pn_allocate(size, sizeof(int32_t)), pn_allocate(size, sizeof(int32_t))};
    return pieces->roots && pieces->sizes ? PN_OK : pn_fail_memory(error, "the pieces");
}

void pn_pieces_clear(pn_pieces *pieces) {
    free(pieces->roots);
    free(pieces->sizes);
    *pieces = (pn_pieces){0};
}

static bool is_along_an_axis(const pn_bond *bond) {
    return abs(bond->offset[0]) + abs(bond->offset[1]) + abs(bond->offset[2]) == 1;
}

/* Each bond is followed from its earlier end. A node with no broken bond needs only its near ones,
 * and of those the ones along the axes unless it lies on a surface. */
static void join_node(pn_pieces *pieces, pn_node node, pn_joining joining) {
    const pn_body *body = &pieces->damage->op->model->body;
    const pn_damaged_node *record = pn_damage_of(pieces->damage, node);
    bool is_cracked = record && record->worst == 1;
    bool any_bond = is_cracked ? joining == PN_BY_ANY_BOND : pn_body_has(body, node, PN_CUT);
    int count = is_cracked && any_bond ? body->family.count : body->family.near_count;
    for (int b = 0; b < count; b++) {
        if ((any_bond || is_along_an_axis(&body->family.bonds[b])) &&
            pn_damage_integrity(pieces->damage, body, node, 2 * b) > 0) {
            pn_sets_join(pieces->roots, node, pn_link_end(body, node, 2 * b));
        }
    }
}

void pn_pieces_find(pn_pieces *pieces, pn_joining joining) {
    const pn_body *body = &pieces->damage->op->model->body;
    pn_sets_init(pieces->roots, body->lattice.size);
    for (pn_node node = 0; node < body->lattice.size; node++) {
        pieces->sizes[node] = 0;
        if (pn_body_has(body, node, PN_ACTIVE)) {
            join_node(pieces, node, joining);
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
