#include "solver/shape/facets/patch.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/input/hash.h"
#include "solver/shape/facets/surface.h"

constexpr double COPLANAR = 1e-3; /* radians, and shares of the part's size */
constexpr double LIKE_AREAS = 4;  /* the greatest ratio */
/* Of 59 degrees: the strips of a coarse bore meet at less, and the flats of a hexagon at more. */
constexpr double BLUNT_COSINE = 0.515;

static pn_vec normal_of(const pn_facets *facets, int32_t facet) {
    pn_triangle triangle = pn_facets_triangle(facets, facet);
    return pn_triangle_normal(&triangle);
}

static double area_of(const pn_facets *facets, int32_t facet) {
    pn_triangle triangle = pn_facets_triangle(facets, facet);
    return pn_vec_length(pn_triangle_area(&triangle));
}

typedef struct rivalry {
    const pn_facets *facets;
    pn_vec point;
    double radius;
    int32_t patch;
    bool is_tied;
} rivalry;

static void try_rival(void *data, int32_t facet) {
    rivalry *search = data;
    const pn_facets *facets = search->facets;
    if (facets->patches[facet] == search->patch ||
        (facets->exposure && facets->exposure[facet] != PN_EXPOSED)) {
        return;
    }
    pn_triangle triangle = pn_facets_triangle(facets, facet);
    pn_vec foot = pn_triangle_nearest(&triangle, search->point);
    search->is_tied |= pn_vec_distance(foot, search->point) <= search->radius;
}

/* A flat face keeps its own normal at every corner. */
static bool is_flat(const pn_facets *facets, int32_t facet) {
    for (int corner = 0; corner < facets->dimension; corner++) {
        if (pn_vec_length(pn_vec_of_floats(facets->bends[3 * facet + corner])) > 0) {
            return false;
        }
    }
    return true;
}

/* The area of the facets of its patch that lie in this one's plane. */
static double coplanar_area(const pn_facets *facets, int32_t facet) {
    pn_vec normal = normal_of(facets, facet);
    pn_vec origin = pn_facets_triangle(facets, facet).corners[0];
    double area = 0;
    for (int32_t f = 0; f < facets->entries.count; f++) {
        if (facets->patches[f] != facets->patches[facet]) {
            continue;
        }
        pn_vec way = pn_vec_sub(pn_facets_triangle(facets, f).corners[0], origin);
        if (pn_vec_distance(normal_of(facets, f), normal) <= COPLANAR &&
            fabs(pn_vec_dot(way, normal)) <= COPLANAR * facets->size) {
            area += area_of(facets, f);
        }
    }
    return area;
}

/* The same for both facets at an edge, or in 2D at a vertex. */
static uint64_t side_key(const pn_facets *facets, int32_t facet, int side) {
    const int32_t *vertices = pn_facets_entry(facets, facet)->vertices;
    int32_t ends[2] = {vertices[side], vertices[(side + 1) % 3]};
    return pn_facets_face_key(ends, facets->dimension - 1);
}

static bool list_sides(const pn_facets *facets, int32_t patch, pn_hash *sides) {
    for (int32_t f = 0; f < facets->entries.count; f++) {
        for (int side = 0; facets->patches[f] == patch && side < facets->dimension; side++) {
            if (!pn_hash_put(sides, side_key(facets, f, side), f)) {
                return false;
            }
        }
    }
    return true;
}

/* The bluntest crease between the patch and one of like area, in degrees; 0 if all are sharp. */
static double find_crease(const pn_facets *facets, int32_t patch, const pn_hash *sides,
                          const double *areas) {
    double bluntest = BLUNT_COSINE;
    for (int32_t f = 0; f < facets->entries.count; f++) {
        double ratio = areas[facets->patches[f]] / areas[patch];
        bool is_like = facets->patches[f] != patch && fmax(ratio, 1 / ratio) <= LIKE_AREAS;
        for (int side = 0; is_like && side < facets->dimension; side++) {
            int32_t own = pn_hash_get(sides, side_key(facets, f, side));
            double cosine = own == PN_HASH_ABSENT
                                ? 0
                                : pn_vec_dot(normal_of(facets, own), normal_of(facets, f));
            bluntest = cosine < PN_SMOOTH_COSINE ? fmax(bluntest, cosine) : bluntest;
        }
    }
    return bluntest > BLUNT_COSINE ? acos(bluntest) * 180 / M_PI : 0;
}

bool pn_facets_doubt_patch(const pn_facets *facets, const double point[3], double slack,
                           pn_patch_doubts *doubts) {
    pn_facets_hit hit = pn_facets_nearest(facets, point);
    int32_t patch = facets->patches[hit.facet];
    pn_vec at = {{point[0], point[1], facets->dimension == 3 ? point[2] : 0}};
    rivalry search = {facets, at, pn_vec_distance(at, pn_vec_of(hit.point)) + slack, patch};
    pn_tree_near_segment(&facets->tree, at, at, search.radius, try_rival, &search);

    double *areas = pn_allocate(facets->entries.count, sizeof *areas); /* by patch */
    pn_hash sides = {};
    bool has_memory = areas && list_sides(facets, patch, &sides);
    if (has_memory) {
        for (int32_t f = 0; f < facets->entries.count; f++) {
            areas[facets->patches[f]] += area_of(facets, f);
        }
        double flat = is_flat(facets, hit.facet) ? coplanar_area(facets, hit.facet) : areas[patch];
        *doubts = (pn_patch_doubts){search.is_tied, flat / areas[patch],
                                    find_crease(facets, patch, &sides, areas)};
    }
    free(areas);
    pn_hash_clear(&sides);
    return has_memory;
}
