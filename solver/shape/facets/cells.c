/* The boundary of a lattice's cells: each face of a cell that has no neighbour beyond it. */
#include "solver/input/hash.h"
#include "solver/shape/facets/surface.h"

typedef struct lattice {
    pn_facets_work *work;
    pn_hash cells;   /* the first point in each */
    pn_hash corners; /* vertices, by the key of the cell that each is the lowest corner of */
    bool is_mirrored;
} lattice;

static uint64_t step_along(unsigned axis) {
    return (uint64_t)1 << (axis * PN_CELL_BITS);
}

static int32_t vertex_at(lattice *grid, uint64_t key) {
    int32_t vertex = pn_hash_get(&grid->corners, key);
    if (vertex != PN_HASH_ABSENT) {
        return vertex;
    }
    pn_facets *facets = grid->work->facets;
    const pn_point_cells *cells = &facets->input->cells;
    pn_vec point = pn_vec_of(cells->origin);
    for (int k = 0; k < 3; k++) {
        uint64_t index = key / step_along(k) % step_along(1);
        point = pn_vec_step(point, (double)index, pn_vec_of(cells->steps[k]));
    }
    point = pn_facets_place(grid->work, point);
    vertex = (int32_t)facets->vertices.count;
    pn_list_push(&facets->vertices, point);
    facets->vertices.incomplete |= !pn_hash_put(&grid->corners, key, vertex);
    return vertex;
}

static void add_face(lattice *grid, uint64_t corner, int axis, bool faces_back, int32_t point) {
    pn_facets *facets = grid->work->facets;
    bool is_reversed = faces_back != grid->is_mirrored;
    int32_t a = vertex_at(grid, corner);
    if (facets->dimension == 2) {
        int32_t b = vertex_at(grid, corner + step_along(axis == 0));
        pn_facets_add(facets, a, b, b, point, is_reversed != (axis == 1));
        return;
    }
    uint64_t u = step_along((axis + 1) % 3);
    uint64_t v = step_along((axis + 2) % 3);
    int32_t c = vertex_at(grid, corner + u + v);
    pn_facets_add(facets, a, vertex_at(grid, corner + u), c, point, is_reversed);
    pn_facets_add(facets, a, c, vertex_at(grid, corner + v), point, is_reversed);
}

static void add_faces(lattice *grid, uint64_t key, int32_t point) {
    for (int axis = 0; axis < grid->work->facets->dimension; axis++) {
        if (pn_hash_get(&grid->cells, key - step_along(axis)) == PN_HASH_ABSENT) {
            add_face(grid, key, axis, true, point);
        }
        if (pn_hash_get(&grid->cells, key + step_along(axis)) == PN_HASH_ABSENT) {
            add_face(grid, key + step_along(axis), axis, false, point);
        }
    }
}

pn_status pn_facets_from_cells(pn_facets_work *work) {
    const pn_list *list = &work->facets->input->cells.keys;
    const uint64_t *keys = list->items;
    lattice grid = {work};
    for (int k = 0; k < work->facets->dimension; k++) {
        grid.is_mirrored ^= work->options->scale[k] < 0;
    }
    bool has_memory = true;
    for (int32_t i = (int32_t)list->count - 1; i >= 0 && has_memory; i--) {
        has_memory = !work->taken[i] || pn_hash_put(&grid.cells, keys[i], i);
    }
    for (int32_t i = 0; i < list->count && has_memory; i++) {
        if (pn_hash_get(&grid.cells, keys[i]) == i) {
            add_faces(&grid, keys[i], i);
        }
    }
    pn_hash_clear(&grid.cells);
    pn_hash_clear(&grid.corners);
    return has_memory ? PN_OK : PN_NO_MEMORY;
}
