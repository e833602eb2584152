#include "solver/meshfree/body/facet.h"

#include <string.h>

/* Of the skew: a place that follows it stays on its own side of the facet. */
constexpr double ALMOST = 0.999;

static const double SKEW[3] = {1.0e-6, 2.718e-6, 7.389e-6}; /* cells */

static const pn_chain ENDS = {.count = 2}; /* a segment's rim */

static double distance_to_segment(const double place[3], const double a[3], const double b[3]) {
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
    return distance >= -PN_FACET_OVERLAP && distance <= length + PN_FACET_OVERLAP;
}

/* By the parity of the edges that a ray crosses, seen along the normal's largest component. */
static bool polygon_holds(const pn_facet *facet, const double place[3]) {
    const double *n = facet->normal;
    int up = fabs(n[0]) > fmax(fabs(n[1]), fabs(n[2])) ? 0 : fabs(n[1]) > fabs(n[2]) ? 1 : 2;
    int x = (up + 1) % 3;
    int y = (up + 2) % 3;
    bool inside = false;
    bool on_edge = false;
    pn_chain_query ray = {place, place, {INFINITY, INFINITY, INFINITY}};
    ray.margin[y] = PN_FACET_SETBACK;
    PN_EACH_LINK(i, facet->rim, &ray) {
        const double *a = facet->corners[i].place;
        const double *b = facet->corners[(i + 1) % facet->corner_count].place;
        double distance = distance_to_segment(place, a, b);
        if (facet->corners[i].is_front && distance < PN_FACET_SETBACK) {
            return false;
        }
        on_edge = on_edge || distance < PN_FACET_OVERLAP;
        if ((a[y] > place[y]) != (b[y] > place[y])) {
            inside ^= place[x] < a[x] + (place[y] - a[y]) / (b[y] - a[y]) * (b[x] - a[x]);
        }
    }
    return inside || on_edge;
}

bool pn_facet_is_near(const pn_facet *facet, const double place[3], double radius) {
    for (int axis = 0; axis < 3; axis++) {
        if (place[axis] < facet->low[axis] - radius || place[axis] > facet->high[axis] + radius) {
            return false;
        }
    }
    return fabs(height_above(facet, place)) <= radius;
}

/* Whether a front lies as near to one of two places in the plane as they do to each other, and no
 * other part of the rim does. */
static bool is_at_front(const pn_facet *facet, const double a[3], const double b[3]) {
    double apart[3];
    pn_difference(a, b, apart);
    double reach = sqrt(pn_dot(apart, apart)) + PN_FACET_SETBACK;
    if (!pn_facet_is_near(facet, a, reach)) {
        return false;
    }
    bool found = false;
    pn_chain_query around = {a, a, {reach, reach, reach}};
    const pn_chain *rim = facet->corner_count == 2 ? &ENDS : facet->rim;
    PN_EACH_LINK(i, rim, &around) {
        const double *corner = facet->corners[i].place;
        double away[3];
        pn_difference(a, corner, away);
        double distance = facet->corner_count == 2
                              ? sqrt(pn_dot(away, away))
                              : distance_to_segment(
                                    a, corner, facet->corners[(i + 1) % facet->corner_count].place);
        if (distance <= reach && !facet->corners[i].is_front) {
            return false;
        }
        found |= distance <= reach;
    }
    return found;
}

/* At a front, a segment that crosses the plane is judged by its middle. Where the plane lies
 * between two rows of nodes then makes no difference to the bonds that are cut. */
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
    double middle[3];
    for (int axis = 0; axis < 3; axis++) {
        middle[axis] = (from[axis] + to[axis] - (start + end) * facet->normal[axis]) / 2;
    }
    if (is_at_front(facet, place, middle)) {
        memcpy(place, middle, sizeof place);
    }
    return pn_facet_is_near(facet, place, 1) &&
           (facet->corner_count == 2 ? segment_holds(facet, place) : polygon_holds(facet, place));
}

void pn_facet_follow_skew(const pn_lattice *lattice, const double place[3], double moved[3]) {
    for (int axis = 0; axis < 3; axis++) {
        moved[axis] = place[axis] + (axis < lattice->dimension ? ALMOST * SKEW[axis] : 0);
    }
}

void pn_facet_normal(const pn_facet *facet, const pn_lattice *lattice, double normal[3]) {
    for (int axis = 0; axis < 3; axis++) {
        normal[axis] = axis < lattice->dimension ? facet->normal[axis] / lattice->h[axis] : 0;
    }
    pn_normalise(normal);
}

void pn_facet_bound(pn_facet *facet) {
    for (int axis = 0; axis < 3; axis++) {
        facet->low[axis] = INFINITY;
        facet->high[axis] = -INFINITY;
        for (int i = 0; i < facet->corner_count; i++) {
            facet->low[axis] = fmin(facet->low[axis], facet->corners[i].place[axis]);
            facet->high[axis] = fmax(facet->high[axis], facet->corners[i].place[axis]);
        }
    }
}

bool pn_facet_shape(pn_facet *facet, const pn_lattice *lattice, double (*points)[3]) {
    pn_corner *corners = facet->corners;
    int count = facet->corner_count;
    for (int i = 0; i < count; i++) {
        pn_lattice_place(lattice, points[i], corners[i].place);
        for (int axis = 0; axis < 3; axis++) {
            corners[i].place[axis] += axis < lattice->dimension ? SKEW[axis] : 0;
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
        pn_cross(before, edge, area);
        for (int axis = 0; axis < 3; axis++) {
            facet->normal[axis] += area[axis];
        }
    }
    if (pn_normalise(facet->normal) > 0) {
        for (int i = 1; count > 2 && i < count; i++) {
            double height = height_above(facet, corners[i].place);
            for (int axis = 0; axis < 3; axis++) {
                corners[i].place[axis] -= height * facet->normal[axis];
            }
        }
        pn_facet_bound(facet);
        return true;
    }
    return false;
}
