#include "solver/meshfree/geometry/cracks.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

enum {
    BUCKET = 16 /* cells along each axis */
};

/* All in cells. */
static const double SKEW[3] = {1.0e-6, 2.718e-6, 7.389e-6};
static const double OVERLAP = 1e-4; /* more than the skew, so that no bond slips round an edge */
static const double SNAP = 0.25;    /* an end this near to a surface or a crack has reached it */
/* A cut bond frees the material at both its ends, so a crack acts as if it were longer. */
static const double SETBACK = 0.3;

double pn_distance_to_segment(const double place[3], const double a[3], const double b[3]) {
    double along[3];
    double away[3];
    pn_difference(b, a, along);
    pn_difference(place, a, away);
    double part = fmin(1, fmax(0, pn_dot(away, along) / pn_dot(along, along)));
    for (int axis = 0; axis < 3; axis++) {
        away[axis] -= part * along[axis];
    }
    return sqrt(pn_dot(away, away));
}

static void cross(const double a[3], const double b[3], double product[3]) {
    for (int axis = 0; axis < 3; axis++) {
        int next = (axis + 1) % 3;
        int last = (axis + 2) % 3;
        product[axis] = a[next] * b[last] - a[last] * b[next];
    }
}

static double normalise(double v[3]) {
    double length = sqrt(pn_dot(v, v));
    for (int axis = 0; length > 0 && axis < 3; axis++) {
        v[axis] /= length;
    }
    return length;
}

static double height_above(const pn_facet *facet, const double place[3]) {
    double away[3];
    pn_difference(place, facet->corners[0].place, away);
    return pn_dot(away, facet->normal);
}

static bool segment_holds(const pn_facet *facet, const double place[3]) {
    double along[3];
    double away[3];
    pn_difference(facet->corners[1].place, facet->corners[0].place, along);
    pn_difference(place, facet->corners[0].place, away);
    double length = sqrt(pn_dot(along, along));
    double distance = pn_dot(away, along) / length;
    return distance >= -OVERLAP && distance <= length + OVERLAP;
}

/* By the parity of the edges that a ray crosses, seen along the normal's largest component. */
static bool polygon_holds(const pn_facet *facet, const double place[3]) {
    const double *n = facet->normal;
    int up = fabs(n[0]) > fmax(fabs(n[1]), fabs(n[2])) ? 0 : fabs(n[1]) > fabs(n[2]) ? 1 : 2;
    int x = (up + 1) % 3;
    int y = (up + 2) % 3;
    bool inside = false;
    bool on_edge = false;
    for (int i = 0; i < facet->corner_count; i++) {
        const double *a = facet->corners[i].place;
        const double *b = facet->corners[(i + 1) % facet->corner_count].place;
        double distance = pn_distance_to_segment(place, a, b);
        if (facet->corners[i].is_front && distance < SETBACK) {
            return false;
        }
        on_edge = on_edge || distance < OVERLAP;
        if ((a[y] > place[y]) != (b[y] > place[y])) {
            inside ^= place[x] < a[x] + (place[y] - a[y]) / (b[y] - a[y]) * (b[x] - a[x]);
        }
    }
    return inside || on_edge;
}

static bool is_beside(const pn_facet *facet, const double place[3], double radius) {
    for (int axis = 0; axis < 3; axis++) {
        if (place[axis] < facet->low[axis] - radius || place[axis] > facet->high[axis] + radius) {
            return false;
        }
    }
    return fabs(height_above(facet, place)) <= radius;
}

bool pn_facet_cuts(const pn_facet *facet, const double from[3], const double to[3]) {
    double start = height_above(facet, from);
    double end = height_above(facet, to);
    if ((start > 0) == (end > 0)) {
        return false;
    }
    double place[3];
    for (int axis = 0; axis < 3; axis++) {
        place[axis] = (from[axis] * end - to[axis] * start) / (end - start);
    }
    return is_beside(facet, place, 1) &&
           (facet->corner_count == 2 ? segment_holds(facet, place) : polygon_holds(facet, place));
}

static const pn_list *facets_near(const pn_cracks *cracks, const double place[3]) {
    static const pn_list none = {0};
    int64_t index[3];
    for (int axis = 0; axis < 3; axis++) {
        index[axis] = (int64_t)place[axis] / BUCKET;
    }
    return cracks->count ? &cracks->nearby[pn_box_offset(&cracks->buckets, index)] : &none;
}

int32_t pn_cracks_cut(const pn_cracks *cracks, const double from[3], const double to[3]) {
    const pn_list *nearby = facets_near(cracks, from);
    const int32_t *facets = nearby->items;
    for (int64_t i = 0; i < nearby->count; i++) {
        if (pn_facet_cuts(&cracks->facets[facets[i]], from, to)) {
            return facets[i];
        }
    }
    return PN_NO_FACET;
}

bool pn_cracks_near(const pn_cracks *cracks, const double place[3], double radius) {
    const pn_list *nearby = facets_near(cracks, place);
    const int32_t *facets = nearby->items;
    for (int64_t i = 0; i < nearby->count; i++) {
        if (is_beside(&cracks->facets[facets[i]], place, radius)) {
            return true;
        }
    }
    return false;
}

void pn_facet_normal(const pn_facet *facet, const pn_frame *frame, double normal[3]) {
    for (int axis = 0; axis < 3; axis++) {
        normal[axis] = axis < frame->dimension ? facet->normal[axis] / frame->h[axis] : 0;
    }
    normalise(normal);
}

static void bound_facet(pn_facet *facet) {
    for (int axis = 0; axis < 3; axis++) {
        facet->low[axis] = INFINITY;
        facet->high[axis] = -INFINITY;
        for (int i = 0; i < facet->corner_count; i++) {
            facet->low[axis] = fmin(facet->low[axis], facet->corners[i].place[axis]);
            facet->high[axis] = fmax(facet->high[axis], facet->corners[i].place[axis]);
        }
    }
}

/* Keeps the facet unless it has no length or area. A polygon is pressed flat. */
static void add_facet(pn_cracks *cracks, size_t crack, double (*points)[3], int count,
                      pn_corner *corners) {
    pn_facet facet = {.crack = crack, .corners = corners, .corner_count = count};
    for (int i = 0; i < count; i++) {
        pn_frame_place(cracks->frame, points[i], corners[i].place);
        for (int axis = 0; axis < 3; axis++) {
            corners[i].place[axis] += axis < cracks->frame->dimension ? SKEW[axis] : 0;
        }
    }
    for (int i = 1; i < count; i++) {
        double before[3] = {0, 0, 1};
        double edge[3];
        double area[3];
        pn_difference(corners[i].place, corners[0].place, edge);
        if (count > 2) {
            pn_difference(corners[i - 1].place, corners[0].place, before);
        }
        cross(before, edge, area);
        for (int axis = 0; axis < 3; axis++) {
            facet.normal[axis] += area[axis];
        }
    }
    if (normalise(facet.normal) > 0) {
        for (int i = 1; count > 2 && i < count; i++) {
            double height = height_above(&facet, corners[i].place);
            for (int axis = 0; axis < 3; axis++) {
                corners[i].place[axis] -= height * facet.normal[axis];
            }
        }
        bound_facet(&facet);
        cracks->facets[cracks->count++] = facet;
    }
}

static void step_from(const double place[3], double length, const double direction[3],
                      double result[3]) {
    for (int axis = 0; axis < 3; axis++) {
        result[axis] = place[axis] + length * direction[axis];
    }
}

/* Whether solid material, and no other crack, lies just ahead of this place on a facet's rim. */
static bool ends_in_solid(const pn_cracks *cracks, const pn_solid *solid, const pn_facet *own,
                          const double place[3], const double ahead[3]) {
    double before[3];
    double beyond[3];
    step_from(place, -SNAP, ahead, before);
    step_from(place, SNAP, ahead, beyond);
    if (!pn_solid_is_within(solid, 0, place, OVERLAP) ||
        !pn_solid_is_within(solid, 0, beyond, OVERLAP)) {
        return false;
    }
    for (const pn_facet *other = cracks->facets; other < cracks->facets + cracks->count; other++) {
        bool adjoins = other->crack == own->crack && labs(other - own) <= 1;
        if (adjoins || !is_beside(other, place, SNAP)) {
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
        cross(edge, facet->normal, ahead);
        normalise(ahead);
        for (int sample = 0; sample < 8 && !corner->is_front; sample++) {
            double place[3];
            step_from(corner->place, (sample + 0.5) / 8, edge, place);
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
            double length = normalise(ahead);
            if (moving) {
                double move = end->is_front ? -fmin(SETBACK, 0.9 * length) : SNAP;
                step_from(end->place, move, ahead, end->place);
                bound_facet(facet);
            } else {
                end->is_front = ends_in_solid(cracks, solid, facet, end->place, ahead);
            }
        }
    }
}

static bool fill_buckets(pn_cracks *cracks, double range) {
    cracks->buckets = cracks->frame->box;
    for (int axis = 0; axis < 3; axis++) {
        cracks->buckets.count[axis] = cracks->buckets.count[axis] / BUCKET + 1;
    }
    int64_t size = pn_box_size(&cracks->buckets);
    cracks->nearby = pn_allocate(size, sizeof *cracks->nearby);
    for (int64_t bucket = 0; cracks->nearby && bucket < size; bucket++) {
        int64_t index[3];
        double centre[3] = {0};
        pn_box_index(&cracks->buckets, bucket, index);
        for (int axis = 0; axis < 3 && axis < cracks->frame->dimension; axis++) {
            centre[axis] = ((double)index[axis] + 0.5) * BUCKET;
        }
        for (int32_t facet = 0; facet < cracks->count; facet++) {
            if (is_beside(&cracks->facets[facet], centre, range + BUCKET)) {
                pn_list_push(&cracks->nearby[bucket], facet);
            }
        }
        if (cracks->nearby[bucket].incomplete) {
            return false;
        }
    }
    return cracks->nearby != NULL;
}

pn_status pn_cracks_init(pn_cracks *cracks, const pn_problem *problem, const pn_solid *solid,
                         double range, pn_error *error) {
    *cracks = (pn_cracks){.frame = solid->frame};
    int64_t points = 0;
    for (size_t i = 0; i < problem->crack_count; i++) {
        points += (int64_t)problem->cracks[i].point_count;
    }
    cracks->facets = pn_allocate(points, sizeof *cracks->facets);
    cracks->corners = pn_allocate(2 * points, sizeof *cracks->corners);
    if (!cracks->facets || !cracks->corners) {
        return pn_fail_memory(error, "the cracks");
    }
    bool planar = cracks->frame->dimension == 2;
    pn_corner *corners = cracks->corners;
    for (size_t i = 0; i < problem->crack_count; i++) {
        const pn_crack *crack = &problem->cracks[i];
        size_t each = planar ? 2 : crack->point_count;
        for (size_t first = 0; first + each <= crack->point_count; first++, corners += each) {
            add_facet(cracks, i, crack->points + first, (int)each, corners);
        }
    }
    if (planar) {
        settle_ends(cracks, solid);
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
    free(cracks->nearby);
    free(cracks->facets);
    free(cracks->corners);
    *cracks = (pn_cracks){0};
}
