/* Makes the facets into closed shells, in which each edge is run once in each direction. */
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/base/sets.h"
#include "solver/shape/facets/edges.h"

enum {
    UNSEEN,
    KEPT,
    FLIPPED,
    NO_LINK = -1
};

/* A sheet is the facets that hang together across edges that have just two. */
typedef struct sheets {
    pn_facets_work *work;
    int32_t *links; /* by half-edge: 2 neighbour + whether the two disagree, or NO_LINK */
    uint8_t *states;
    int32_t *queue;
} sheets;

static bool is_balanced(const pn_edges *edges, pn_edge *edge) {
    for (*edge = (pn_edge){}; pn_edges_next(edges, edge);) {
        if (edge->balance != 0) {
            return false;
        }
    }
    return true;
}

static int32_t apex_of(const pn_facets *facets, const pn_edge *edge, int32_t i) {
    int32_t half = pn_edge_half(edge, i);
    return pn_facets_entry(facets, half / 3)->vertices[(half + 2) % 3];
}

/* As in a two-sided export, where each facet has another at its back. Its edges are balanced
 * whatever its shape, so no remedy would be tried. */
static bool is_drawn_twice(const pn_facets *facets, const pn_edges *edges) {
    for (pn_edge edge = {}; pn_edges_next(edges, &edge);) {
        bool has_repeat = false;
        for (int32_t i = 1; i < edge.count; i++) {
            has_repeat |= apex_of(facets, &edge, i) == apex_of(facets, &edge, 0);
        }
        if (!has_repeat) {
            return false;
        }
    }
    return true;
}

static pn_status refuse_one_sided(const pn_facets_work *work, pn_vec point) {
    return pn_fail(work->error, PN_INVALID, "",
                   "the surface has no inside and outside: it passes "
                   "through itself near %s",
                   pn_facets_point_text(work, point).text);
}

/* Winds a sheet as the greater part of its area is wound. */
static pn_status wind_sheet(sheets *walk, int32_t seed) {
    pn_facets *facets = walk->work->facets;
    double areas[] = {[KEPT] = 0, [FLIPPED] = 0};
    int32_t count = 0;
    walk->queue[count++] = seed;
    walk->states[seed] = KEPT;
    for (int32_t i = 0; i < count; i++) {
        int32_t facet = walk->queue[i];
        pn_triangle triangle = pn_facets_triangle(facets, facet);
        areas[walk->states[facet]] += pn_vec_length(pn_triangle_area(&triangle));
        for (int side = 0; side < 3; side++) {
            int32_t link = walk->links[3 * facet + side];
            if (link == NO_LINK) {
                continue;
            }
            uint8_t state = (walk->states[facet] == FLIPPED) != (link % 2) ? FLIPPED : KEPT;
            if (walk->states[link / 2] == UNSEEN) {
                walk->states[link / 2] = state;
                walk->queue[count++] = link / 2;
            } else if (walk->states[link / 2] != state) {
                return refuse_one_sided(walk->work, triangle.corners[side]);
            }
        }
    }
    for (int32_t i = 0; i < count; i++) {
        if ((walk->states[walk->queue[i]] == FLIPPED) == (areas[KEPT] >= areas[FLIPPED])) {
            pn_facets_flip(facets, walk->queue[i]);
        }
    }
    return PN_OK;
}

static void link_facets(sheets *walk, const pn_edges *edges) {
    for (pn_edge edge = {}; pn_edges_next(edges, &edge);) {
        for (int32_t i = 0; i < edge.count; i++) {
            walk->links[pn_edge_half(&edge, i)] =
                edge.count == 2 ? 2 * (pn_edge_half(&edge, 1 - i) / 3) + (edge.balance != 0)
                                : NO_LINK;
        }
    }
}

static pn_status wind_sheets(pn_facets_work *work, pn_edges *edges) {
    int32_t count = pn_facets_count(work->facets);
    sheets walk = {work, pn_allocate(3 * (int64_t)count, sizeof(int32_t)), pn_allocate(count, 1),
                   pn_allocate(count, sizeof(int32_t))};
    pn_status status = walk.links && walk.states && walk.queue ? PN_OK : PN_NO_MEMORY;
    if (status == PN_OK) {
        link_facets(&walk, edges);
    }
    for (int32_t facet = 0; facet < count && status == PN_OK; facet++) {
        if (walk.states[facet] == UNSEEN) {
            status = wind_sheet(&walk, facet);
        }
    }
    free(walk.links);
    free(walk.states);
    free(walk.queue);
    work->was_rewound = true;
    return status == PN_OK ? pn_edges_list(edges, work->facets) : status;
}

/* Each remedy is tried only if those before it were not enough. */
static pn_status mend(pn_facets_work *work, pn_edges *edges) {
    static pn_status (*const remedies[])(pn_facets_work *, pn_edges *) = {
        pn_facets_stitch, wind_sheets, pn_facets_keep_hulls};
    size_t count = work->facets->input->kind == PN_INPUT_SURFACE ? PN_COUNT(remedies) : 0;
    pn_edge edge;
    for (size_t i = 0; !is_balanced(edges, &edge); i++) {
        if (i == count) {
            return refuse_one_sided(work, pn_facets_vertex(work->facets, edge.low));
        }
        pn_status status = remedies[i](work, edges);
        if (status != PN_OK) {
            return status;
        }
    }
    return PN_OK;
}

/* Where bodies share an edge, pairing in the file's order keeps each body a shell of its own. */
static void pair_halves(pn_facets_work *work, const pn_edge *edge) {
    for (int32_t rising = 0, falling = 0; rising < edge->count; rising++) {
        if (!pn_edge_rises(edge, rising)) {
            continue;
        }
        while (pn_edge_rises(edge, falling)) {
            falling++;
        }
        int32_t a = pn_edge_half(edge, rising);
        int32_t b = pn_edge_half(edge, falling++);
        work->twins[a] = b;
        work->twins[b] = a;
        pn_sets_join(work->shells, a / 3, b / 3);
    }
}

static pn_status find_shells(pn_facets_work *work, const pn_edges *edges) {
    int32_t count = pn_facets_count(work->facets);
    work->twins = pn_allocate(3 * (int64_t)count, sizeof *work->twins);
    work->shells = pn_allocate(count, sizeof *work->shells);
    if (!work->twins || !work->shells) {
        return PN_NO_MEMORY;
    }
    pn_sets_init(work->shells, count);
    for (pn_edge edge = {}; pn_edges_next(edges, &edge);) {
        pair_halves(work, &edge);
    }
    /* A parent comes before its children, so it has its number by then. */
    for (int32_t f = 0; f < count; f++) {
        work->shells[f] =
            work->shells[f] == f ? work->shell_count++ : work->shells[work->shells[f]];
    }
    return PN_OK;
}

pn_status pn_facets_close(pn_facets_work *work) {
    pn_edges edges = {};
    pn_status status = pn_edges_list(&edges, work->facets);
    if (status == PN_OK && work->facets->input->kind == PN_INPUT_SURFACE &&
        is_drawn_twice(work->facets, &edges)) {
        status = pn_facets_drop_repeats(work, &edges);
    }
    if (status == PN_OK) {
        status = mend(work, &edges);
    }
    if (status == PN_OK) {
        status = find_shells(work, &edges);
    }
    pn_edges_clear(&edges);
    return status;
}
