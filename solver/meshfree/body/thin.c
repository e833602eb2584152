/* The core is the nodes that have all their near bonds: there the body is two cells thick. A wall
 * is thin if it lies far from the core, and a neck if it joins two separate cores. A slanted wall
 * needs over three cells for such a core, so the bonds along the axes have the last word. */
#include "solver/meshfree/body/thin.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/base/sets.h"
#include "solver/meshfree/body/lost.h"
#include "solver/meshfree/body/phrases.h"

enum {
    LAYERS = 4,           /* the tip of an ordinary wedge is within this many bonds of the core */
    FEW_VOXELS = 8,       /* slivers of fewer go unmentioned */
    SLENDER_HORIZONS = 5, /* a slender part is at least this long */
};

/* Materials whose shear moduli differ by less are alike enough for a thin layer not to matter. */
constexpr double CONTRAST = 1.5;

typedef struct flood {
    const pn_body *body;
    int32_t *cores;  /* by node: the core that it is nearest to */
    uint8_t *layers; /* by node: 1 in the core, 2 beside it, and so on; 0 until it is reached */
} flood;

static unsigned axial_bonds(const pn_family *family) {
    unsigned bonds = 0;
    for (int b = 0; b < family->near_count; b++) {
        const int *n = family->bonds[b].offset;
        bonds |= (unsigned)(abs(n[0]) + abs(n[1]) + abs(n[2]) == 1) << b;
    }
    return bonds;
}

static bool is_core(const pn_body *body, pn_node node, unsigned needed) {
    const uint16_t *joints = body->joints[body->mask_of[node]];
    return pn_body_has(body, node, PN_ACTIVE) && (joints[0] & joints[1] & needed) == needed;
}

static void label_cores(flood *work, unsigned needed) {
    const pn_body *body = work->body;
    pn_sets_init(work->cores, body->lattice.size);
    for (pn_node node = 0; node < body->lattice.size; node++) {
        work->layers[node] = is_core(body, node, needed);
        for (int b = 0; work->layers[node] && b < body->family.near_count; b++) {
            pn_node other = node - body->family.bonds[b].step;
            if (work->layers[other] && work->cores[other] != work->cores[node]) {
                pn_sets_join(work->cores, node, other);
            }
        }
    }
    for (pn_node node = 0; node < body->lattice.size; node++) {
        work->cores[node] = work->cores[work->cores[node]];
    }
}

/* Reaches the next layer. Returns a node where two cores meet, if there is one. */
static pn_node spread(flood *work, int layer) {
    pn_node neck = PN_NO_NODE;
    for (pn_node node = 0; node < work->body->lattice.size; node++) {
        if (work->layers[node] || !pn_body_has(work->body, node, PN_ACTIVE)) {
            continue;
        }
        pn_neighbour neighbours[PN_MAX_NEAR];
        int count = pn_body_neighbours(work->body, node, true, neighbours);
        for (int i = 0; i < count && !work->layers[node]; i++) {
            if (work->layers[neighbours[i].node] == layer) {
                work->layers[node] = (uint8_t)(layer + 1);
                work->cores[node] = work->cores[neighbours[i].node];
            }
        }
        for (int i = 0; i < count && work->layers[node]; i++) {
            pn_node other = neighbours[i].node;
            neck = work->layers[other] && work->cores[other] != work->cores[node] ? node : neck;
        }
    }
    return neck;
}

/* `needed` has a bit for each near bond that a node of the core must have. */
static pn_node find_thin_node(flood *work, unsigned needed) {
    label_cores(work, needed);
    for (int layer = 1; layer <= LAYERS; layer++) {
        pn_node neck = spread(work, layer);
        if (neck != PN_NO_NODE) {
            return neck;
        }
    }
    for (pn_node node = 0; node < work->body->lattice.size; node++) {
        if (!work->layers[node] && pn_body_has(work->body, node, PN_ACTIVE)) {
            return node;
        }
    }
    return PN_NO_NODE;
}

/* Steps of the two searches below, as flags. */
enum {
    EMPTY = 1,
    BESIDE_EMPTY = 2,
    ON_BOX = 4,
    SEED = BESIDE_EMPTY | ON_BOX,
    NEAR_SEED = 8,
    DEEP = 16,
    NEAR_DEEP = 32,
};

static void seed_box_and_voids(const pn_body *body, bool whole_cells, uint8_t *marks) {
    const pn_lattice *lattice = &body->lattice;
    pn_box interior = pn_grid_box(&lattice->grid, -1);
    for (pn_walk at = pn_walk_over(lattice, lattice->box); at.more; pn_walk_on(&at)) {
        bool empty = whole_cells ? body->solid.voxels.cells[at.node] == PN_VOID
                                 : !body->solid.inside[at.node];
        marks[at.node] = empty ? EMPTY : pn_box_holds(&interior, at.index) ? 0 : ON_BOX;
    }
    pn_lattice_dilate(lattice, (int[]){1, 1, 1}, EMPTY, BESIDE_EMPTY, marks);
}

/* A cell with void in it that is far from the box's faces and from every empty cell. */
static pn_node find_narrow_void(const pn_body *body, uint8_t *marks) {
    seed_box_and_voids(body, true, marks);
    pn_lattice_dilate(&body->lattice, (int[]){LAYERS, LAYERS, LAYERS}, SEED, NEAR_SEED, marks);
    for (pn_node cell = 0; cell < body->lattice.size; cell++) {
        int32_t entry = body->solid.voxels.cells[cell];
        if (!marks[cell] && entry >= PN_MIXED &&
            memchr(body->solid.voxels.blocks[entry - PN_MIXED], PN_VOID, PN_VOXELS)) {
            return cell;
        }
    }
    return PN_NO_NODE;
}

/* A node that is several horizons from any place where the body is two horizons thick. */
static pn_node find_slender_node(const pn_body *body, uint8_t *marks) {
    const int *reach = body->family.reach;
    int shallow[3];
    int far[3];
    for (int axis = 0; axis < 3; axis++) {
        shallow[axis] = reach[axis] - 1;
        far[axis] = SLENDER_HORIZONS * reach[axis];
    }
    seed_box_and_voids(body, false, marks);
    pn_lattice_dilate(&body->lattice, shallow, SEED, NEAR_SEED, marks);
    for (pn_node node = 0; node < body->lattice.size; node++) {
        marks[node] = marks[node] ? 0 : DEEP;
    }
    pn_lattice_dilate(&body->lattice, far, DEEP, NEAR_DEEP, marks);
    for (pn_node node = 0; node < body->lattice.size; node++) {
        if (!marks[node] && pn_body_has(body, node, PN_ACTIVE)) {
            return node;
        }
    }
    return PN_NO_NODE;
}

/* A node in a layer one node thick, between materials that differ by half or more. */
static pn_node find_thin_layer(const pn_body *body) {
    for (pn_node node = 0; body->materials.region_count > 0 && node < body->lattice.size; node++) {
        if (!body->mask_of[node] || (body->flags[node] & (PN_ACTIVE | PN_SPANNING)) != PN_ACTIVE) {
            continue;
        }
        pn_neighbour neighbours[PN_MAX_NEAR];
        int count = pn_body_neighbours(body, node, true, neighbours);
        bool backed = false;
        bool contrasts = false;
        for (int i = 0; i < count; i++) {
            pn_node other = neighbours[i].node;
            double ratio = pn_body_lame(body, other).mu / pn_body_lame(body, node).mu;
            backed |= pn_body_alike(body, node, other) && pn_body_has(body, other, PN_SPANNING);
            contrasts |= ratio > CONTRAST || CONTRAST * ratio < 1;
        }
        if (contrasts && !backed) {
            return node;
        }
    }
    return PN_NO_NODE;
}

static void warn(const pn_body *body, pn_node node, const char *what, const char *why,
                 pn_notes *warnings) {
    if (node != PN_NO_NODE) {
        pn_notes_add(warnings, "/grid/cells", "%s near %s is too thin for the grid: %s", what,
                     pn_lattice_describe_node(&body->lattice, node).text, why);
    }
}

static void warn_of_all(const pn_owners *owners, const pn_node lost[PN_LOST_KINDS], flood *work,
                        pn_notes *warnings) {
    const pn_body *body = owners->body;
    warn(body, owners->strays >= FEW_VOXELS ? owners->stray_cell : lost[PN_LOST_SOLID], "the body",
         "it is less than a cell thick, and what no node can carry is left out with its loads. "
         "Use more cells",
         warnings);
    pn_node slender = find_thin_node(work, body->joints[0][0]);
    pn_node thin =
        slender == PN_NO_NODE ? PN_NO_NODE : find_thin_node(work, axial_bonds(&body->family));
    if (slender == PN_NO_NODE) {
        slender = find_slender_node(body, work->layers);
    }
    warn(body, thin, "the body",
         "it is less than two cells thick, so its stiffness and stress are unreliable. Use more "
         "cells",
         warnings);
    warn(body, thin == PN_NO_NODE ? slender : PN_NO_NODE, "the body",
         "it is " PN_SAYS_SLENDER ", so in bending it can be too soft by a fifth or "
         "more. Use more cells across it, or a smaller horizon",
         warnings);
    warn(body, lost[PN_LOST_VOID], "a hole or slot",
         "it is left out or bridged, so the body can be far too stiff. Use more cells, or make a "
         "slot a crack",
         warnings);
    warn(body, lost[PN_LOST_VOID] == PN_NO_NODE ? find_narrow_void(body, work->layers) : PN_NO_NODE,
         "a hole or slot", "no whole cell fits in it. Use more cells, or make a slot a crack",
         warnings);
    warn(
        body, lost[PN_LOST_LAYER], PN_SAYS_LAYER,
        "no node carries it there, so it is solved as the material beside it. Use cells of at most "
        "half its thickness, or thicken it and scale its moduli to match",
        warnings);
    warn(body, lost[PN_LOST_LAYER] == PN_NO_NODE ? find_thin_layer(body) : PN_NO_NODE,
         PN_SAYS_LAYER,
         "it is one node thick, so its stiffness is unreliable. Use cells of at most half its "
         "thickness",
         warnings);
}

pn_status pn_warn_of_thin_features(const pn_owners *owners, pn_context *context) {
    pn_node lost[PN_LOST_KINDS];
    pn_status status = pn_find_lost_features(owners, lost, context);
    if (status != PN_OK) {
        return status;
    }
    pn_node size = owners->body->lattice.size;
    flood work = {owners->body, pn_allocate(size, sizeof *work.cores), pn_allocate(size, 1)};
    bool allocated = work.cores && work.layers;
    if (allocated) {
        warn_of_all(owners, lost, &work, &context->warnings);
    }
    free(work.cores);
    free(work.layers);
    return allocated ? pn_context_poll(context) : pn_fail_memory(&context->error, "the cells");
}
