/* Merges vertices that nearly coincide, through a hashed grid of cells. */
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/input/hash.h"
#include "solver/shape/facets/surface.h"

/* In tolerances. In cells this wide a vertex seldom has to look into a second one. */
constexpr double CELL_SIDE = 16;

typedef struct grid {
    const pn_facets *facets;
    double tolerance;
    pn_hash latest;   /* the last vertex that stays, by cell */
    int32_t *earlier; /* by vertex: the one before it in its cell */
} grid;

static int64_t cell_along(const grid *cells, pn_vec point, int axis, double offset) {
    double place = point.at[axis] - cells->facets->box.low.at[axis] + offset;
    return (int64_t)floor(place / (CELL_SIDE * cells->tolerance) + 0.5);
}

static uint64_t key_of(int64_t i, int64_t j, int64_t k) {
    return pn_hash_mix(pn_hash_mix(pn_hash_mix(0, (uint64_t)i), (uint64_t)j), (uint64_t)k);
}

static int32_t find_nearest(const grid *cells, pn_vec point, double *distance) {
    int64_t low[3], high[3];
    for (int k = 0; k < 3; k++) {
        low[k] = cell_along(cells, point, k, -cells->tolerance);
        high[k] = cell_along(cells, point, k, cells->tolerance);
    }
    int32_t best = PN_HASH_ABSENT;
    *distance = cells->tolerance;
    for (int corner = 0; corner < 8; corner++) {
        int64_t at[3] = {low[0] + (corner & 1), low[1] + (corner >> 1 & 1), low[2] + (corner >> 2)};
        if (at[0] > high[0] || at[1] > high[1] || at[2] > high[2]) {
            continue;
        }
        for (int32_t other = pn_hash_get(&cells->latest, key_of(at[0], at[1], at[2]));
             other != PN_HASH_ABSENT; other = cells->earlier[other]) {
            double own = pn_vec_distance(point, pn_facets_vertex(cells->facets, other));
            if (own <= *distance) {
                *distance = own;
                best = other;
            }
        }
    }
    return best;
}

static bool keep(grid *cells, int32_t vertex, pn_vec point) {
    uint64_t key = key_of(cell_along(cells, point, 0, 0), cell_along(cells, point, 1, 0),
                          cell_along(cells, point, 2, 0));
    cells->earlier[vertex] = pn_hash_get(&cells->latest, key);
    return pn_hash_put(&cells->latest, key, vertex);
}

double pn_facets_weld(const pn_facets *facets, const bool *candidates, double tolerance,
                      int32_t *targets) {
    grid cells = {facets, tolerance,
                  .earlier = pn_allocate(facets->vertices.count, sizeof(int32_t))};
    bool has_memory = cells.earlier != nullptr;
    double farthest = -1;
    for (int32_t vertex = 0; vertex < facets->vertices.count && has_memory; vertex++) {
        targets[vertex] = vertex;
        if (!candidates[vertex]) {
            continue;
        }
        pn_vec point = pn_facets_vertex(facets, vertex);
        double distance = 0;
        int32_t other = find_nearest(&cells, point, &distance);
        if (other == PN_HASH_ABSENT) {
            has_memory = keep(&cells, vertex, point);
        } else {
            targets[vertex] = other;
            farthest = pn_greater(farthest, distance);
        }
    }
    pn_hash_clear(&cells.latest);
    free(cells.earlier);
    return has_memory ? farthest : NAN;
}
