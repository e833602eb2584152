/* Closes the cracks of a surface: welds vertices that nearly match, and then splits edges at the
 * vertices that lie on them. Only open edges are touched, those with an odd number of facets, and
 * the tolerance grows only while some are left, so fine detail elsewhere survives. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/shape/facets/edges.h"

/* As shares of the part's size. */
static const double TOLERANCES[] = {1e-6, 1e-5, 1e-4};
constexpr double WORTH_A_WARNING = 1e-5;

enum {
    MOST_SPLIT_PASSES = 6, /* a pass splits one side of a facet */
    MOST_GROWTH = 4,       /* of the number of facets */
};

typedef struct stitcher {
    pn_facets_work *work;
    pn_edges *edges;
    bool *is_open; /* by vertex */
    int64_t open_edges;
    double widest; /* of the cracks that were closed */
} stitcher;

typedef struct stop {
    double along;
    int32_t vertex;
} stop;

typedef struct splitter {
    stitcher *seams;
    double tolerance;
    pn_list points; /* pn_facet_entry: the open vertices, as facets for the tree */
    pn_tree tree;
    bool *is_split; /* by facet */
    pn_edge edge;
    pn_list stops; /* on `edge` */
} splitter;

static void mark_open(stitcher *seams) {
    memset(seams->is_open, 0, (size_t)seams->edges->vertex_count * sizeof *seams->is_open);
    seams->open_edges = 0;
    for (pn_edge edge = {}; pn_edges_next(seams->edges, &edge);) {
        if (edge.count % 2 == 1) {
            seams->is_open[edge.low] = seams->is_open[edge.high] = true;
            seams->open_edges++;
        }
    }
}

/* Drops the facets that repeat a vertex, and lists the edges again. */
static pn_status refresh(stitcher *seams) {
    pn_facets *facets = seams->work->facets;
    int64_t kept = 0;
    for (int64_t f = 0; f < facets->entries.count; f++) {
        pn_facet_entry entry = *pn_facets_entry(facets, f);
        const int32_t *v = entry.vertices;
        if (v[0] != v[1] && v[1] != v[2] && v[2] != v[0]) {
            *pn_facets_entry(facets, kept++) = entry;
        }
    }
    facets->entries.count = kept;
    if (facets->entries.incomplete || pn_edges_list(seams->edges, facets) != PN_OK) {
        return PN_NO_MEMORY;
    }
    mark_open(seams);
    return PN_OK;
}

static pn_status weld(stitcher *seams, double tolerance) {
    pn_facets *facets = seams->work->facets;
    int32_t *targets = pn_allocate(facets->vertices.count, sizeof *targets);
    if (!targets) {
        return PN_NO_MEMORY;
    }
    double moved = pn_facets_weld(facets, seams->is_open, tolerance, targets);
    for (int64_t f = 0; f < facets->entries.count && moved >= 0; f++) {
        int32_t *vertices = pn_facets_entry(facets, f)->vertices;
        for (int i = 0; i < 3; i++) {
            vertices[i] = targets[vertices[i]];
        }
    }
    free(targets);
    if (isnan(moved)) {
        return PN_NO_MEMORY;
    }
    seams->widest = fmax(seams->widest, moved);
    return moved >= 0 ? refresh(seams) : PN_OK;
}

static void offer_stop(void *data, int32_t point) {
    splitter *work = data;
    const pn_facets *facets = work->seams->work->facets;
    int32_t vertex = ((const pn_facet_entry *)work->points.items)[point].vertices[0];
    pn_vec start = pn_facets_vertex(facets, work->edge.low);
    pn_vec span = pn_vec_sub(pn_facets_vertex(facets, work->edge.high), start);
    pn_vec way = pn_vec_sub(pn_facets_vertex(facets, vertex), start);
    stop found = {pn_vec_dot(way, span) / pn_vec_dot(span, span), vertex};
    double distance = pn_vec_length(pn_vec_step(way, -found.along, span));
    if (found.along > 0 && found.along < 1 && distance <= work->tolerance &&
        vertex != work->edge.high) {
        pn_list_push(&work->stops, found);
        work->seams->widest = fmax(work->seams->widest, distance);
    }
}

static int compare_stops(const void *a, const void *b) {
    const stop *first = a;
    const stop *second = b;
    if (first->along != second->along) {
        return first->along < second->along ? -1 : 1;
    }
    return first->vertex - second->vertex;
}

/* Replaces a facet on the edge by a fan from its third corner. */
static void split_facet(splitter *work, int32_t i) {
    pn_facets *facets = work->seams->work->facets;
    const pn_edge *edge = &work->edge;
    int32_t half = pn_edge_half(edge, i);
    pn_facet_entry *entry = pn_facets_entry(facets, half / 3);
    int32_t apex = entry->vertices[(half + 2) % 3];
    int32_t origin = entry->origin;
    entry->vertices[0] = entry->vertices[1];
    work->is_split[half / 3] = true;
    const stop *stops = work->stops.items;
    for (int64_t s = 0; s <= work->stops.count; s++) {
        int32_t from = s == 0 ? edge->low : stops[s - 1].vertex;
        int32_t to = s == work->stops.count ? edge->high : stops[s].vertex;
        pn_facets_add(facets, from, to, apex, origin, !pn_edge_rises(edge, i));
    }
}

static bool split_edge(splitter *work) {
    const pn_facets *facets = work->seams->work->facets;
    const pn_edge *edge = &work->edge;
    for (int32_t i = 0; i < edge->count; i++) {
        if (work->is_split[pn_edge_half(edge, i) / 3]) {
            return false;
        }
    }
    work->stops.count = 0;
    pn_tree_near_segment(&work->tree, pn_facets_vertex(facets, edge->low),
                         pn_facets_vertex(facets, edge->high), work->tolerance, offer_stop, work);
    if (work->stops.count == 0) {
        return false;
    }
    qsort(work->stops.items, (size_t)work->stops.count, sizeof(stop), compare_stops);
    for (int32_t i = 0; i < edge->count; i++) {
        split_facet(work, i);
    }
    return true;
}

static pn_status split_pass(stitcher *seams, double tolerance, int64_t most_facets, bool *changed) {
    const pn_facets *facets = seams->work->facets;
    splitter work = {seams, tolerance,
                     .is_split = pn_allocate(facets->entries.count, sizeof(bool))};
    for (int32_t v = 0; v < facets->vertices.count; v++) {
        pn_facet_entry point = {{v, v, v}};
        pn_list_append(&work.points, &point, seams->is_open[v], sizeof point);
    }
    bool has_memory = work.is_split && !work.points.incomplete &&
                      pn_tree_build(&work.tree, facets->vertices.items, work.points.items, nullptr,
                                    (int32_t)work.points.count);
    *changed = false;
    while (has_memory && facets->entries.count <= most_facets &&
           pn_edges_next(seams->edges, &work.edge)) {
        *changed |= work.edge.count % 2 == 1 && split_edge(&work);
        has_memory = !work.stops.incomplete;
    }
    pn_list_clear(&work.points);
    pn_list_clear(&work.stops);
    pn_tree_clear(&work.tree);
    free(work.is_split);
    if (!has_memory) {
        return PN_NO_MEMORY;
    }
    return *changed ? refresh(seams) : PN_OK;
}

/* An edge with three or more facets is no gap: it may be the rim of a wall inside the part. */
static pn_status refuse_gaps(const stitcher *seams) {
    const pn_facets_work *work = seams->work;
    pn_vec ends[2] = {{{0}}, {{0}}};
    int64_t count = 0;
    for (pn_edge edge = {}; pn_edges_next(seams->edges, &edge);) {
        pn_vec low = pn_facets_vertex(work->facets, edge.low);
        pn_vec high = pn_facets_vertex(work->facets, edge.high);
        count += edge.count == 1;
        if (edge.count == 1 && pn_vec_distance(low, high) >= pn_vec_distance(ends[0], ends[1])) {
            ends[0] = low;
            ends[1] = high;
        }
    }
    if (count == 0) {
        return PN_OK;
    }
    const char *format = work->facets->input->format;
    const char *advice = "Export the part as a closed solid, or fill its holes in a mesh editor";
    if (work->options->set) {
        advice = "A set must be closed by itself to stand for a body";
    } else if (strcmp(format, "stl") != 0 && strcmp(format, "obj") != 0) {
        advice = "The mesh has no solid elements, and a plane part must lie in the x-y plane";
    }
    return pn_fail(
        work->error, PN_INVALID, "",
        "the surface is not closed: it has a gap near %s. %" PRId64 " edges have a facet "
        "on one side only, and the longest runs from %s to %s. %s",
        pn_facets_point_text(work, pn_vec_mix(ends[0], ends[1], 0.5)).text, count,
        pn_facets_point_text(work, ends[0]).text, pn_facets_point_text(work, ends[1]).text, advice);
}

static pn_status close_cracks(stitcher *seams) {
    const pn_facets *facets = seams->work->facets;
    int64_t most_facets = MOST_GROWTH * facets->entries.count;
    pn_status status = PN_OK;
    mark_open(seams);
    for (size_t i = 0; i < PN_COUNT(TOLERANCES) && seams->open_edges > 0 && status == PN_OK; i++) {
        status = weld(seams, TOLERANCES[i] * facets->size + 2 * facets->noise);
    }
    for (size_t i = 0; i < PN_COUNT(TOLERANCES); i++) {
        bool changed = true;
        for (int pass = 0;
             pass < MOST_SPLIT_PASSES && changed && seams->open_edges > 0 && status == PN_OK;
             pass++) {
            status = split_pass(seams, TOLERANCES[i] * facets->size + 2 * facets->noise,
                                most_facets, &changed);
        }
    }
    return status == PN_OK && seams->open_edges > 0 ? refuse_gaps(seams) : status;
}

pn_status pn_facets_stitch(pn_facets_work *work, pn_edges *edges) {
    const pn_facets *facets = work->facets;
    stitcher seams = {work, edges, pn_allocate(facets->vertices.count, sizeof(bool))};
    pn_status status = seams.is_open ? close_cracks(&seams) : PN_NO_MEMORY;
    free(seams.is_open);
    if (status == PN_OK && seams.widest > WORTH_A_WARNING * facets->size) {
        pn_notes_add(work->warnings, "",
                     "cracks in the surface were closed, the widest of them %.0f "
                     "millionths of the part's size",
                     1e6 * seams.widest / facets->size);
    }
    return status;
}
