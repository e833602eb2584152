/* The core is the nodes that have all their near bonds: there the body is two cells thick. A wall
 * is thin if it lies far from the core, and a neck if it joins two separate cores. */
#include "solver/meshfree/geometry/thin.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/base/sets.h"

enum {
    LAYERS = 4,    /* the tip of an ordinary wedge is within this many bonds of the core */
    FEW_VOXELS = 8 /* slivers of fewer go unmentioned */
};

typedef struct flood {
    const pn_body *body;
    int32_t *cores;  /* by node: the core that it is nearest to */
    uint8_t *layers; /* by node: 1 in the core, 2 beside it, and so on; 0 until it is reached */
} flood;

static bool is_core(const pn_body *body, pn_node node) {
    const uint16_t *joints = body->joints[body->mask_of[node]];
    return pn_body_has(body, node, PN_ACTIVE) && (joints[0] & joints[1]) == body->joints[0][0];
}

static void label_cores(flood *work) {
    const pn_body *body = work->body;
    pn_sets_init(work->cores, body->frame.size);
    for (pn_node node = 0; node < body->frame.size; node++) {
        work->layers[node] = is_core(body, node);
        for (int b = 0; work->layers[node] && b < body->family.near_count; b++) {
            pn_node other = node - body->family.bonds[b].step;
            if (work->layers[other]) {
                pn_sets_join(work->cores, node, other);
            }
        }
    }
    for (pn_node node = 0; node < body->frame.size; node++) {
        work->cores[node] = work->cores[work->cores[node]];
    }
}

/* Reaches the next layer. Returns a node where two cores meet, if there is one. */
static pn_node spread(flood *work, int layer) {
    pn_node neck = PN_NO_NODE;
    for (pn_node node = 0; node < work->body->frame.size; node++) {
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

static pn_node find_thin_node(flood *work) {
    label_cores(work);
    for (int layer = 1; layer <= LAYERS; layer++) {
        pn_node neck = spread(work, layer);
        if (neck != PN_NO_NODE) {
            return neck;
        }
    }
    for (pn_node node = 0; node < work->body->frame.size; node++) {
        if (!work->layers[node] && pn_body_has(work->body, node, PN_ACTIVE)) {
            return node;
        }
    }
    return PN_NO_NODE;
}

/* A cell with void in it, although no node for some cells around is in a void. */
static pn_node find_narrow_void(const pn_body *body, uint8_t *marks) {
    const pn_frame *frame = &body->frame;
    for (pn_node node = 0; node < frame->size; node++) {
        marks[node] = !body->solid.inside[node];
    }
    pn_frame_dilate(frame, (int[]){LAYERS, LAYERS, LAYERS}, 1, 2, marks);
    for (pn_node cell = 0; cell < frame->size; cell++) {
        if (!marks[cell] && body->solid.voxels[cell] != PN_FULL_CELL) {
            return cell;
        }
    }
    return PN_NO_NODE;
}

pn_status pn_warn_of_thin_features(const pn_owners *owners, pn_context *context) {
    const pn_body *body = owners->body;
    const pn_frame *frame = &body->frame;
    flood work = {body, pn_allocate(frame->size, sizeof *work.cores), pn_allocate(frame->size, 1)};
    bool allocated = work.cores && work.layers;
    pn_node thin = allocated ? find_thin_node(&work) : PN_NO_NODE;
    pn_node slot = allocated ? find_narrow_void(body, work.layers) : PN_NO_NODE;
    free(work.cores);
    free(work.layers);
    if (owners->strays >= FEW_VOXELS) {
        pn_notes_add(&context->warnings, "/grid/cells",
                     "the body is too thin for the grid near %s: it is less than a cell thick "
                     "there, so it is left out and carries no load. Use more cells",
                     pn_frame_describe(frame, owners->stray_place).text);
    }
    if (thin != PN_NO_NODE) {
        pn_notes_add(&context->warnings, "/grid/cells",
                     "the body is too thin for the grid near %s: it is less than two cells thick "
                     "there, so its stiffness and stress are unreliable. Use more cells",
                     pn_frame_describe_node(frame, thin).text);
    }
    if (slot != PN_NO_NODE) {
        pn_notes_add(&context->warnings, "/grid/cells",
                     "a hole or slot near %s is too thin for the grid: no node falls in it. Use "
                     "more cells, or make a slot a crack",
                     pn_frame_describe_node(frame, slot).text);
    }
    return allocated ? pn_context_poll(context) : pn_fail_memory(&context->error, "the cells");
}
