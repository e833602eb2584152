/* Mends a surface that has repeated facets, or walls inside it such as a mesher leaves between two
 * volumes. The facets round each edge are put in order, which tells what sides of facets face the
 * same space. Of each connected piece, only the facets that face the space around it are kept. */
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/base/sets.h"
#include "solver/input/hash.h"
#include "solver/shape/facets/edges.h"

typedef struct blade {
    double angle;
    int32_t facet;
    bool rises; /* if so, its front faces toward greater angles */
} blade;

/* A side is 2 facet for its front, and 2 facet + 1 for its back. */
typedef struct spaces {
    pn_facets_work *work;
    int32_t *sides;    /* disjoint sets */
    int32_t *pieces;   /* disjoint sets of facets */
    double *volumes;   /* by a space's least side */
    int32_t *outsides; /* by a piece's least facet: its space of the most negative volume */
    pn_list blades;
} spaces;

pn_status pn_facets_drop_repeats(pn_facets_work *work, pn_edges *edges) {
    pn_facets *facets = work->facets;
    pn_hash seen = {};
    int64_t kept = 0;
    bool has_memory = true;
    for (int64_t f = 0; f < facets->entries.count && has_memory; f++) {
        pn_facet_entry entry = *pn_facets_entry(facets, f);
        uint64_t key = pn_facets_face_key(entry.vertices, 3);
        if (pn_hash_get(&seen, key) == PN_HASH_ABSENT) {
            has_memory = pn_hash_put(&seen, key, 0);
            *pn_facets_entry(facets, kept++) = entry;
        }
    }
    facets->entries.count = kept;
    pn_hash_clear(&seen);
    return has_memory ? pn_edges_list(edges, facets) : PN_NO_MEMORY;
}

static int compare_blades(const void *a, const void *b) {
    const blade *first = a;
    const blade *second = b;
    if (first->angle != second->angle) {
        return first->angle < second->angle ? -1 : 1;
    }
    return first->facet - second->facet;
}

static void join_round(spaces *search, const pn_edge *edge) {
    const pn_facets *facets = search->work->facets;
    pn_vec start = pn_facets_vertex(facets, edge->low);
    pn_vec axis = pn_vec_unit(pn_vec_sub(pn_facets_vertex(facets, edge->high), start));
    int other = (pn_vec_main_axis(axis) + 1) % 3;
    pn_vec u = pn_vec_cross(axis, (pn_vec){{other == 0, other == 1, other == 2}});
    pn_vec v = pn_vec_cross(axis, u);
    search->blades.count = 0;
    for (int32_t i = 0; i < edge->count; i++) {
        int32_t half = pn_edge_half(edge, i);
        int32_t apex = pn_facets_entry(facets, half / 3)->vertices[(half + 2) % 3];
        pn_vec way = pn_vec_sub(pn_facets_vertex(facets, apex), start);
        double angle = edge->count > 2 ? atan2(pn_vec_dot(way, v), pn_vec_dot(way, u)) : 0;
        blade own = {angle, half / 3, pn_edge_rises(edge, i)};
        pn_list_push(&search->blades, own);
    }
    blade *blades = search->blades.items;
    if (!blades || search->blades.incomplete) {
        return;
    }
    qsort(blades, (size_t)edge->count, sizeof *blades, compare_blades);
    for (int32_t i = 0; i < edge->count; i++) {
        const blade *next = &blades[(i + 1) % edge->count];
        pn_sets_join(search->sides, 2 * blades[i].facet + !blades[i].rises,
                     2 * next->facet + next->rises);
        pn_sets_join(search->pieces, blades[i].facet, next->facet);
    }
}

static void find_outsides(spaces *search) {
    const pn_facets *facets = search->work->facets;
    int32_t count = pn_facets_count(facets);
    for (int32_t f = 0; f < count; f++) {
        pn_triangle triangle = pn_facets_triangle(facets, f);
        double cone = pn_triangle_cone(&triangle, facets->box.low);
        search->volumes[pn_sets_find(search->sides, 2 * f)] -= cone;
        search->volumes[pn_sets_find(search->sides, 2 * f + 1)] += cone;
        search->outsides[f] = pn_sets_find(search->sides, 2 * f);
    }
    for (int32_t side = 0; side < 2 * count; side++) {
        int32_t space = pn_sets_find(search->sides, side);
        int32_t *outside = &search->outsides[pn_sets_find(search->pieces, side / 2)];
        if (search->volumes[space] < search->volumes[*outside]) {
            *outside = space;
        }
    }
}

static pn_status keep_outer(spaces *search) {
    pn_facets_work *work = search->work;
    pn_facets *facets = work->facets;
    int64_t kept = 0;
    for (int32_t f = 0; f < facets->entries.count; f++) {
        int32_t outside = search->outsides[pn_sets_find(search->pieces, f)];
        bool has_front_out = pn_sets_find(search->sides, 2 * f) == outside;
        bool has_back_out = pn_sets_find(search->sides, 2 * f + 1) == outside;
        if (has_front_out && has_back_out) {
            pn_triangle triangle = pn_facets_triangle(facets, f);
            return pn_fail(work->error, PN_INVALID, "",
                           "the surface is not closed: it has a gap, or "
                           "a wall of no thickness, near %s",
                           pn_facets_point_text(work, pn_triangle_centre(&triangle)).text);
        }
        if (has_back_out) {
            pn_facets_flip(facets, f);
        }
        if (has_front_out || has_back_out) {
            *pn_facets_entry(facets, kept++) = *pn_facets_entry(facets, f);
        }
    }
    if (kept < facets->entries.count) {
        pn_notes_add(work->warnings, "",
                     "the surface has walls inside it. They are left out, and "
                     "what lies on both sides of them is solid");
    }
    facets->entries.count = kept;
    return PN_OK;
}

static pn_status find_hulls(spaces *search, const pn_edges *edges) {
    int32_t count = pn_facets_count(search->work->facets);
    search->sides = pn_allocate(2 * (int64_t)count, sizeof *search->sides);
    search->pieces = pn_allocate(count, sizeof *search->pieces);
    search->volumes = pn_allocate(2 * (int64_t)count, sizeof *search->volumes);
    search->outsides = pn_allocate(count, sizeof *search->outsides);
    if (!search->sides || !search->pieces || !search->volumes || !search->outsides) {
        return PN_NO_MEMORY;
    }
    pn_sets_init(search->sides, 2 * count);
    pn_sets_init(search->pieces, count);
    for (pn_edge edge = {}; pn_edges_next(edges, &edge);) {
        join_round(search, &edge);
    }
    if (search->blades.incomplete) {
        return PN_NO_MEMORY;
    }
    find_outsides(search);
    return keep_outer(search);
}

pn_status pn_facets_keep_hulls(pn_facets_work *work, pn_edges *edges) {
    if (pn_facets_drop_repeats(work, edges) != PN_OK) {
        return PN_NO_MEMORY;
    }
    spaces search = {work};
    pn_status status = find_hulls(&search, edges);
    free(search.sides);
    free(search.pieces);
    free(search.volumes);
    free(search.outsides);
    pn_list_clear(&search.blades);
    return status == PN_OK ? pn_edges_list(edges, work->facets) : status;
}
