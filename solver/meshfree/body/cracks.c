#include "solver/meshfree/body/cracks.h"

#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"

enum {
    BUCKET = 16, /* cells along each axis */
    EDGE_SAMPLES = 8,
};

/* In cells. An end this near to a surface or a crack has reached it. */
constexpr double SNAP = 0.25;

/* Of its length. A short segment must keep its direction when its tip is set back. */
constexpr double MOST_SETBACK = 0.9;

static const pn_list *cracks_near(const pn_cracks *cracks, const double place[3]) {
    static const pn_list none = {};
    int64_t index[3];
    for (int axis = 0; axis < 3; axis++) {
        index[axis] = (int64_t)place[axis] / BUCKET;
    }
    return cracks->count ? &cracks->nearby[pn_box_offset(&cracks->buckets, index)] : &none;
}

/* Only at a front can a facet cut a segment that passes it by, so the ends are always asked. */
static int32_t find_cut(const pn_cracks *cracks, const pn_crack_span *span, const double from[3],
                        const double to[3]) {
    const pn_facet *facets = cracks->facets + span->first;
    int32_t last = span->count - 1;
    if (pn_facet_cuts(facets, from, to)) {
        return span->first;
    }
    if (last == 0) {
        return PN_NO_FACET;
    }
    pn_chain_query along = {from, to, {2 * PN_FACET_OVERLAP, 2 * PN_FACET_OVERLAP, INFINITY}};
    PN_EACH_LINK(i, &span->chain, &along) {
        if (i > 0 && i < last && pn_facet_cuts(&facets[i], from, to)) {
            return span->first + i;
        }
    }
    return pn_facet_cuts(&facets[last], from, to) ? span->first + last : PN_NO_FACET;
}

static void step_from(const double place[3], double length, const double direction[3],
                      double result[3]) {
    for (int axis = 0; axis < 3; axis++) {
        result[axis] = place[axis] + length * direction[axis];
    }
}

static bool meets_box(const pn_crack_span *span, const double middle[3], double radius) {
    bool meets = true;
    for (int axis = 0; axis < 3; axis++) {
        meets &=
            middle[axis] + radius >= span->low[axis] && middle[axis] - radius <= span->high[axis];
    }
    return meets;
}

/* A facet judges a place within half the segment's length of its middle, if that is within a cell
 * of the facet's box. */
int32_t pn_cracks_cut(const pn_cracks *cracks, const double from[3], const double to[3]) {
    const pn_list *nearby = cracks_near(cracks, from);
    const int32_t *spans = nearby->items;
    int32_t facet = PN_NO_FACET;
    if (nearby->count == 0) {
        return facet;
    }
    double along[3];
    double middle[3];
    pn_difference(to, from, along);
    step_from(from, 0.5, along, middle);
    double radius = sqrt(pn_dot(along, along)) / 2 + 1 + PN_FACET_OVERLAP;
    for (int64_t i = 0; facet == PN_NO_FACET && i < nearby->count; i++) {
        const pn_crack_span *span = &cracks->spans[spans[i]];
        facet = meets_box(span, middle, radius) ? find_cut(cracks, span, from, to) : PN_NO_FACET;
    }
    return facet;
}

static bool is_near(const pn_cracks *cracks, const pn_crack_span *span, const double place[3],
                    double radius) {
    const pn_facet *facets = cracks->facets + span->first;
    if (span->count <= 1) {
        return span->count == 1 && pn_facet_is_near(facets, place, radius);
    }
    pn_chain_query around = {place, place, {radius, radius, radius}};
    PN_EACH_LINK(i, &span->chain, &around) {
        if (pn_facet_is_near(&facets[i], place, radius)) {
            return true;
        }
    }
    return false;
}

bool pn_cracks_near(const pn_cracks *cracks, const double place[3], double radius) {
    const pn_list *nearby = cracks_near(cracks, place);
    const int32_t *spans = nearby->items;
    for (int64_t i = 0; i < nearby->count; i++) {
        if (is_near(cracks, &cracks->spans[spans[i]], place, radius)) {
            return true;
        }
    }
    return false;
}

bool pn_cracks_near_cell(const pn_cracks *cracks, pn_node cell) {
    constexpr double radius = 0.9; /* a little over half the diagonal of a cube */
    if (cracks->count == 0) {
        return false;
    }
    double centre[3];
    pn_lattice_node_place(cracks->lattice, cell, centre);
    for (int axis = 0; axis < 3 && axis < cracks->lattice->dimension; axis++) {
        centre[axis] += 0.5;
    }
    return pn_cracks_near(cracks, centre, radius);
}

/* Whether solid material, and no other crack, lies just ahead of this place on a facet's rim. */
static bool ends_in_solid(const pn_cracks *cracks, const pn_solid *solid, const pn_facet *own,
                          const double place[3], const double ahead[3]) {
    double before[3];
    double beyond[3];
    step_from(place, -SNAP, ahead, before);
    step_from(place, SNAP, ahead, beyond);
    if (!pn_solid_is_within(solid, place, PN_FACET_OVERLAP) ||
        !pn_solid_is_within(solid, beyond, PN_FACET_OVERLAP)) {
        return false;
    }
    for (const pn_facet *other = cracks->facets; other < cracks->facets + cracks->count; other++) {
        bool adjoins = other->crack == own->crack && labs(other - own) <= 1;
        if (adjoins || !pn_facet_is_near(other, place, SNAP)) {
            continue;
        }
        double above[3];
        double below[3];
        step_from(beyond, SNAP, own->normal, above);
        step_from(beyond, -SNAP, own->normal, below);
        if (pn_facet_cuts(other, before, beyond) || pn_facet_cuts(other, above, below)) {
            return false;
        }
    }
    return true;
}

static void find_fronts(const pn_cracks *cracks, const pn_solid *solid, pn_facet *facet) {
    for (int i = 0; i < facet->corner_count; i++) {
        pn_corner *corner = &facet->corners[i];
        double edge[3];
        double ahead[3];
        pn_difference(facet->corners[(i + 1) % facet->corner_count].place, corner->place, edge);
        pn_cross(edge, facet->normal, ahead);
        pn_normalise(ahead);
        for (int sample = 0; sample < EDGE_SAMPLES && !corner->is_front; sample++) {
            double place[3];
            step_from(corner->place, (sample + 0.5) / EDGE_SAMPLES, edge, place);
            corner->is_front = ends_in_solid(cracks, solid, facet, place, ahead);
        }
    }
}

static bool is_polyline_end(const pn_cracks *cracks, int32_t facet, int end) {
    int32_t next = facet + (end ? 1 : -1);
    return next < 0 || next == cracks->count ||
           cracks->facets[next].crack != cracks->facets[facet].crack;
}

/* Tips are set back, and the other ends run on through the surface that they have reached. */
static void settle_ends(pn_cracks *cracks, const pn_solid *solid) {
    for (int moving = 0; moving < 2; moving++) {
        for (int32_t i = 0; i < 2 * cracks->count; i++) {
            pn_facet *facet = &cracks->facets[i / 2];
            if (!is_polyline_end(cracks, i / 2, i % 2)) {
                continue;
            }
            pn_corner *end = &facet->corners[i % 2];
            double ahead[3];
            pn_difference(end->place, facet->corners[1 - i % 2].place, ahead);
            double length = pn_normalise(ahead);
            if (moving) {
                double move = end->is_front ? -fmin(PN_FACET_SETBACK, MOST_SETBACK * length) : SNAP;
                step_from(end->place, move, ahead, end->place);
                pn_facet_bound(facet);
            } else {
                end->is_front = ends_in_solid(cracks, solid, facet, end->place, ahead);
            }
        }
    }
}

static bool fill_buckets(pn_cracks *cracks, double range) {
    cracks->buckets = cracks->lattice->box;
    for (int axis = 0; axis < 3; axis++) {
        cracks->buckets.count[axis] = cracks->buckets.count[axis] / BUCKET + 1;
    }
    int64_t size = pn_box_size(&cracks->buckets);
    cracks->nearby = pn_allocate(size, sizeof *cracks->nearby);
    for (int64_t bucket = 0; cracks->nearby && bucket < size; bucket++) {
        int64_t index[3];
        double centre[3] = {};
        pn_box_index(&cracks->buckets, bucket, index);
        for (int axis = 0; axis < 3 && axis < cracks->lattice->dimension; axis++) {
            centre[axis] = ((double)index[axis] + 0.5) * BUCKET;
        }
        for (int32_t span = 0; span < cracks->span_count; span++) {
            if (is_near(cracks, &cracks->spans[span], centre, range + BUCKET)) {
                pn_list_push(&cracks->nearby[bucket], span);
            }
        }
        if (cracks->nearby[bucket].incomplete) {
            return false;
        }
    }
    return cracks->nearby != nullptr;
}

static void shape_facets(pn_cracks *cracks, const pn_problem *problem) {
    pn_corner *corners = cracks->corners;
    for (size_t i = 0; i < problem->crack_count; i++) {
        const pn_crack *crack = &problem->cracks[i];
        pn_crack_span *span = &cracks->spans[cracks->span_count++];
        size_t each = cracks->lattice->dimension == 2 ? 2 : crack->point_count;
        span->first = cracks->count;
        for (size_t first = 0; first + each <= crack->point_count; first++, corners += each) {
            pn_facet *facet = &cracks->facets[cracks->count];
            *facet = (pn_facet){.crack = i, .corners = corners, .corner_count = (int)each};
            facet->rim = each > 2 ? &span->chain : nullptr;
            cracks->count += pn_facet_shape(facet, cracks->lattice, crack->points + first);
        }
        span->count = cracks->count - span->first;
    }
}

static void bound_span(const pn_cracks *cracks, pn_crack_span *span) {
    for (int axis = 0; axis < 3; axis++) {
        span->low[axis] = INFINITY;
        span->high[axis] = -INFINITY;
        for (int32_t i = span->first; i < span->first + span->count; i++) {
            span->low[axis] = fmin(span->low[axis], cracks->facets[i].low[axis]);
            span->high[axis] = fmax(span->high[axis], cracks->facets[i].high[axis]);
        }
    }
}

/* False if memory ran out. */
static bool link_chain(const pn_cracks *cracks, pn_crack_span *span) {
    const pn_facet *facets = cracks->facets + span->first;
    bool is_polygon = span->count == 1 && facets->rim;
    int32_t count = is_polygon ? facets->corner_count : span->count;
    if (!pn_chain_init(&span->chain, count)) {
        return false;
    }
    for (int32_t i = 0; i < count; i++) {
        const pn_corner *start = is_polygon ? &facets->corners[i] : facets[i].corners;
        const pn_corner *end = is_polygon ? &facets->corners[(i + 1) % count] : start + 1;
        pn_chain_place(&span->chain, i, start->place, end->place);
    }
    return true;
}

pn_status pn_cracks_init(pn_cracks *cracks, const pn_problem *problem, const pn_solid *solid,
                         double range, pn_error *error) {
    *cracks = (pn_cracks){.lattice = solid->lattice};
    int64_t points = 0;
    for (size_t i = 0; i < problem->crack_count; i++) {
        points += (int64_t)problem->cracks[i].point_count;
    }
    cracks->facets = pn_allocate(points, sizeof *cracks->facets);
    cracks->corners = pn_allocate(2 * points, sizeof *cracks->corners);
    cracks->spans = pn_allocate((int64_t)problem->crack_count, sizeof *cracks->spans);
    if (!cracks->facets || !cracks->corners || !cracks->spans) {
        return pn_fail_memory(error, "the cracks");
    }
    shape_facets(cracks, problem);
    bool planar = cracks->lattice->dimension == 2;
    if (planar) {
        settle_ends(cracks, solid);
    }
    for (int32_t i = 0; i < cracks->span_count; i++) {
        bound_span(cracks, &cracks->spans[i]);
        if (!link_chain(cracks, &cracks->spans[i])) {
            return pn_fail_memory(error, "the cracks");
        }
    }
    for (int32_t i = 0; !planar && i < cracks->count; i++) {
        find_fronts(cracks, solid, &cracks->facets[i]);
    }
    return cracks->count == 0 || fill_buckets(cracks, range) ? PN_OK
                                                             : pn_fail_memory(error, "the cracks");
}

void pn_cracks_clear(pn_cracks *cracks) {
    for (int64_t i = 0; cracks->nearby && i < pn_box_size(&cracks->buckets); i++) {
        pn_list_clear(&cracks->nearby[i]);
    }
    for (int32_t i = 0; i < cracks->span_count; i++) {
        pn_chain_clear(&cracks->spans[i].chain);
    }
    free(cracks->spans);
    free(cracks->nearby);
    free(cracks->facets);
    free(cracks->corners);
    *cracks = (pn_cracks){};
}
