#include "solver/meshfree/body/search.h"

#include <math.h>

#include "solver/base/memory.h"

/* Radii in cells, tried in turn. The first few serve a preferred material. */
static const double RADII[] = {0.9, 1.8, 3, PN_SEARCH_CELLS};
enum {
    CLOSE_RADII = 2
};

typedef struct query {
    const pn_body *body;
    const double *place;
    bool through_voids;
} query;

static pn_node nearest_within(const query *ask, double radius, int material) {
    const pn_body *body = ask->body;
    const double *place = ask->place;
    pn_node best = PN_NO_NODE;
    double least = radius < PN_SEARCH_CELLS ? radius * radius : INFINITY;
    pn_box window = pn_lattice_window(&body->lattice, place, place, radius);
    for (pn_walk at = pn_walk_over(&body->lattice, window); at.more; pn_walk_on(&at)) {
        if (!pn_body_has(body, at.node, PN_ACTIVE) ||
            (material != PN_ANY_MATERIAL && body->materials.of[at.node] != material)) {
            continue;
        }
        double there[3] = {(double)at.index[0], (double)at.index[1], (double)at.index[2]};
        double square = 0;
        for (int axis = 0; axis < 3; axis++) {
            square += pn_ranked_square(axis, there[axis] - place[axis]);
        }
        if (square < least &&
            (ask->through_voids ? pn_cracks_cut(&body->cracks, place, there) == PN_NO_FACET
                                : pn_body_sees(body, place, there))) {
            best = at.node;
            least = square;
        }
    }
    return best;
}

static pn_node search(const query *ask, int material) {
    pn_node best = PN_NO_NODE;
    for (int i = 0; best == PN_NO_NODE && material != PN_ANY_MATERIAL && i < CLOSE_RADII; i++) {
        best = nearest_within(ask, RADII[i], material);
    }
    for (size_t i = 0; best == PN_NO_NODE && i < PN_COUNT(RADII); i++) {
        best = nearest_within(ask, RADII[i], PN_ANY_MATERIAL);
    }
    return best;
}

pn_node pn_nearest_node(const pn_body *body, const double place[3], int material) {
    return search(&(query){body, place, false}, material);
}

void pn_place_of(const pn_body *body, const double point[3], double place[3]) {
    double given[3];
    double moved[3];
    pn_lattice_place(&body->lattice, point, given);
    pn_facet_follow_skew(&body->lattice, given, moved);
    const double *kept = pn_cracks_cut(&body->cracks, given, moved) == PN_NO_FACET ? given : moved;
    for (int axis = 0; axis < 3; axis++) {
        place[axis] = fmin(fmax(kept[axis], 0), (double)body->lattice.grid.cells[axis]);
    }
}

pn_node pn_node_at(const pn_body *body, const double point[3], double margin, bool same_material) {
    double place[3];
    pn_place_of(body, point, place);
    int material = same_material ? pn_material_at(&body->materials, place) : PN_ANY_MATERIAL;
    bool inside = pn_solid_holds(&body->solid, place);
    pn_node node = inside ? pn_nearest_node(body, place, material) : PN_NO_NODE;
    if (node == PN_NO_NODE && (inside || pn_solid_is_within(&body->solid, place, margin))) {
        node = search(&(query){body, place, true}, material);
    }
    return node;
}
