/* What is solid, where a segment leaves it, and the nearest point of its surface. */
#include "solver/shape/facets/surface.h"

constexpr double FIRST_STRIDE = 1.0 / 16; /* of the finest cell */
constexpr double SLIT_SKEW = 0.5;         /* how far beside a facet a slit may be, for its height */
constexpr double TIE = 16;                /* roundings: places that are this close are one */

enum {
    BISECTIONS = 48,
    NO_FACET = -1,
};

static pn_vec point_of(const pn_facets *facets, const double *point) {
    return (pn_vec){{point[0], point[1], facets->dimension == 3 ? point[2] : 0}};
}

typedef struct ray {
    const pn_facets *facets;
    pn_vec start;
    int axis;
    double length; /* signed */
    int winding;
} ray;

static void count_crossing(void *data, int32_t facet) {
    ray *path = data;
    pn_triangle triangle = pn_facets_triangle(path->facets, facet);
    double distance = 0;
    int sign = pn_triangle_pierce(&triangle, path->start, path->axis, &distance);
    if (path->length > 0 && distance > 0 && distance < path->length) {
        path->winding += sign;
    } else if (path->length < 0 && distance <= 0 && distance > path->length) {
        path->winding -= sign;
    }
}

/* Steps out of the slab along an axis to a point that the octree knows, and counts the facets on
 * the way. Beyond the octree all is known. */
static int winding_by_ray(const pn_facets *facets, pn_vec point, const pn_slab *slab) {
    ray path = {facets, point, slab ? pn_vec_main_axis(slab->normal) : 0,
                FIRST_STRIDE * facets->octree.finest, PN_WINDING_UNKNOWN};
    pn_vec end = point;
    while (path.winding == PN_WINDING_UNKNOWN) {
        path.length *= path.length > 0 ? -1 : -2;
        end.at[path.axis] = point.at[path.axis] + path.length;
        path.winding = pn_octree_winding(&facets->octree, end, &slab);
    }
    pn_tree_near_segment(&facets->tree, point, end, facets->rounding, count_crossing, &path);
    return path.winding;
}

int pn_facets_winding(const pn_facets *facets, pn_vec point) {
    const pn_slab *slab = nullptr;
    int winding = pn_octree_winding(&facets->octree, point, &slab);
    return winding == PN_WINDING_UNKNOWN ? winding_by_ray(facets, point, slab) : winding;
}

typedef struct slit {
    const pn_facets *facets;
    pn_vec point;
    bool is_found;
} slit;

/* A point is in a slit if it lies just in front of a facet, with solid again within the gap. */
static void try_slit(void *data, int32_t facet) {
    slit *search = data;
    const pn_facets *facets = search->facets;
    double gap = facets->gaps[facet];
    if (gap == 0 || search->is_found) {
        return;
    }
    pn_triangle triangle = pn_facets_triangle(facets, facet);
    pn_vec normal = pn_triangle_normal(&triangle);
    pn_vec way = pn_vec_sub(search->point, pn_triangle_nearest(&triangle, search->point));
    double height = pn_vec_dot(way, normal);
    double aside = pn_vec_length(pn_vec_step(way, -height, normal));
    search->is_found =
        height < gap && aside <= SLIT_SKEW * height + facets->rounding &&
        pn_facets_winding(facets, pn_vec_step(search->point, gap - height, normal)) > 0;
}

static bool holds_near_surface(const pn_facets *facets, pn_vec point, const pn_slab *slab) {
    if (winding_by_ray(facets, point, slab) > 0) {
        return true;
    }
    slit search = {facets, point};
    if (facets->widest_gap > 0) {
        pn_tree_near_segment(&facets->tree, point, point, facets->widest_gap, try_slit, &search);
    }
    return search.is_found;
}

bool pn_facets_holds(const pn_facets *facets, const double point[3]) {
    const pn_slab *slab = nullptr;
    int winding = pn_octree_winding(&facets->octree, point_of(facets, point), &slab);
    return winding == PN_WINDING_UNKNOWN ? holds_near_surface(facets, point_of(facets, point), slab)
                                         : winding > 0;
}

static pn_facets_hit hit_at(int32_t facet, pn_vec point) {
    return (pn_facets_hit){{point.at[0], point.at[1], point.at[2]}, facet};
}

static int32_t exposure_of(const pn_facets *facets, int32_t facet) {
    return facets->exposure ? facets->exposure[facet] : PN_EXPOSED;
}

typedef struct nearest {
    const pn_facets *facets;
    pn_vec point;
    double radius; /* the least distance so far, and a tie's width */
    int32_t facet;
    pn_vec foot;
    double height; /* of the point over that facet's plane */
} nearest;

/* At an edge or a vertex, the facet that faces the point most squarely wins. */
static void try_triangle(nearest *search, const pn_triangle *triangle, int32_t facet) {
    pn_vec foot = pn_triangle_nearest(triangle, search->point);
    pn_vec way = pn_vec_sub(search->point, foot);
    double distance = pn_vec_length(way);
    if (distance > search->radius) {
        return;
    }
    double tie = TIE * search->facets->rounding;
    pn_vec normal = pn_triangle_normal(triangle);
    double height = fabs(pn_vec_dot(way, normal));
    if (pn_vec_dot(normal, normal) > 0 &&
        (distance + 2 * tie < search->radius || height > search->height)) {
        *search =
            (nearest){search->facets, search->point, pn_lesser(search->radius, distance + tie),
                      facet,          foot,          height};
    }
}

static void try_facet(void *data, int32_t facet) {
    nearest *search = data;
    const pn_facets *facets = search->facets;
    const pn_facet_piece *pieces = facets->pieces.items;
    int64_t next = exposure_of(facets, facet);
    if (next == PN_EXPOSED) {
        pn_triangle triangle = pn_facets_triangle(facets, facet);
        try_triangle(search, &triangle, facet);
    }
    for (; next >= 0 && next < facets->pieces.count && pieces[next].facet == facet; next++) {
        try_triangle(search, &pieces[next].triangle, facet);
    }
}

pn_facets_hit pn_facets_nearest(const pn_facets *facets, const double point[3]) {
    nearest search = {
        facets, point_of(facets, point), INFINITY, 0, pn_facets_triangle(facets, 0).corners[0], -1};
    pn_tree_near_point(&facets->tree, search.point, &search.radius, try_facet, &search);
    return hit_at(search.facet, search.foot);
}

/* The first two places beyond `after` where a segment meets facets, as shares of its length. */
typedef struct meetings {
    const pn_facets *facets;
    pn_vec from, way;
    double tie, after;
    double first, second;
    int32_t facet;
    double merit; /* of `facet`, among those at the first place */
} meetings;

/* Facets count as slightly larger than they are, so that none is missed at an edge. */
static void try_meeting(void *data, int32_t facet) {
    meetings *search = data;
    const pn_facets *facets = search->facets;
    pn_triangle triangle = pn_facets_triangle(facets, facet);
    pn_vec area = pn_triangle_area(&triangle);
    double rate = pn_vec_dot(area, search->way);
    double t = rate == 0 ? INFINITY
                         : pn_vec_dot(area, pn_vec_sub(triangle.corners[0], search->from)) / rate;
    if (t <= search->after || t > pn_lesser(1 + search->tie, search->second)) {
        return;
    }
    pn_vec point = pn_vec_step(search->from, t, search->way);
    pn_vec normal = pn_vec_unit(area);
    for (int side = 0; side < facets->dimension; side++) {
        pn_vec outward = pn_triangle_outward(&triangle, normal, side);
        double beyond = pn_vec_dot(outward, pn_vec_sub(point, triangle.corners[side]));
        if (beyond > 0 && beyond > TIE * facets->rounding * pn_vec_length(outward)) {
            return;
        }
    }
    if (t > search->first + search->tie) {
        search->second = t;
        return;
    }
    /* An exposed facet beats a buried one, and then the one that faces most along the segment. */
    double cosine = pn_vec_dot(normal, pn_vec_unit(search->way));
    double merit = cosine + (cosine > 0 && exposure_of(facets, facet) != PN_BURIED);
    bool is_earlier = t < search->first - search->tie;
    if (is_earlier || merit > search->merit) {
        search->second = is_earlier ? search->first : search->second;
        search->first = t;
        search->facet = facet;
        search->merit = merit;
    }
}

/* For a segment that leaves where it meets no facet squarely: along a face, or out of a slit. */
static pn_facets_hit bisect(const pn_facets *facets, pn_vec inside, pn_vec outside) {
    for (int i = 0; i < BISECTIONS; i++) {
        pn_vec middle = pn_vec_mix(inside, outside, 0.5);
        if (pn_facets_holds(facets, middle.at)) {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    return hit_at(pn_facets_nearest(facets, inside.at).facet, inside);
}

/* The facets only say where the answer may change. Whether each stretch between them is solid is
 * asked anew, so buried facets, slits and grazed edges need no cases of their own. */
bool pn_facets_exit(const pn_facets *facets, const double from[3], const double to[3],
                    pn_facets_hit *hit) {
    pn_vec start = point_of(facets, from);
    pn_vec end = point_of(facets, to);
    pn_vec way = pn_vec_sub(end, start);
    double slack = TIE * facets->rounding;
    double tie = slack / pn_greater(pn_vec_length(way), slack);
    pn_vec inside = start;
    for (double after = -tie; after < 1;) {
        meetings search = {facets, start, way, tie, after, INFINITY, INFINITY, NO_FACET};
        pn_tree_near_segment(&facets->tree, start, end, slack, try_meeting, &search);
        if (search.facet == NO_FACET) {
            break;
        }
        pn_vec beyond =
            search.first + tie < 1
                ? pn_vec_step(start, (search.first + pn_lesser(search.second, 1)) / 2, way)
                : end;
        if (!pn_facets_holds(facets, beyond.at)) {
            double t = pn_greater(0, pn_lesser(search.first, 1));
            *hit = hit_at(search.facet, pn_vec_step(start, t, way));
            return true;
        }
        inside = beyond;
        after = isinf(search.second) ? 1 : search.first + tie;
    }
    if (pn_facets_holds(facets, to)) {
        return false;
    }
    *hit = bisect(facets, inside, end);
    return true;
}
