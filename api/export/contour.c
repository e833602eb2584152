/* Marching cubes without a table. On each face of a cell, every run of corners in the body is
 * entered and left across two edges. Those links join into the loops that cut the cell. On a side
 * of the box the runs are polygons themselves, and close the surface. */
#include "api/export/contour.h"

#include <stdlib.h>

#include "solver/base/memory.h"

enum {
    HELD_PLANES = 4,
    AT_NODE = 3, /* after the edges along the three axes */
    PLACES = 4,
    CELL_EDGES = 12,
};

/* Low and then high on each axis, counterclockwise from outside. A corner's bits are x, y and z. */
static const int FACES[6][4] = {{0, 1, 3, 2}, {4, 6, 7, 5}, {0, 4, 5, 1},
                                {2, 3, 7, 6}, {0, 2, 6, 4}, {1, 5, 7, 3}};
static const int FLAT_FACE[4] = {0, 4, 6, 2};

typedef struct links {
    int64_t entries[CELL_EDGES];
    int64_t exits[CELL_EDGES];
    int count;
} links;

bool pn_contour_init(pn_contour *contour, pn_selection *selection) {
    const int64_t *counts = selection->counts;
    int64_t row = selection->rank == 3 ? counts[2] : 1;
    int64_t plane = counts[1] * row;
    *contour = (pn_contour){
        .selection = selection,
        .counts = {counts[0], counts[1], row},
        .strides = {plane, row, 1},
        .depths = pn_allocate(HELD_PLANES * plane, sizeof(double)),
        .numbers = pn_allocate(plane * 2 * PLACES, sizeof(int64_t)),
    };
    return contour->depths && contour->numbers;
}

void pn_contour_clear(pn_contour *contour) {
    free(contour->depths);
    free(contour->numbers);
    pn_list_clear(&contour->vertices);
    pn_list_clear(&contour->triangles);
}

static double depth_of(const pn_contour *self, int64_t node) {
    return self->depths[node - (self->plane - 1) * self->strides[0]];
}

static int64_t *number_of(const pn_contour *self, int64_t node, int place) {
    return &self->numbers[(node - self->plane * self->strides[0]) * PLACES + place];
}

static void move_to(pn_contour *self, int64_t plane) {
    int64_t size = self->strides[0];
    int64_t first = plane > 0 ? plane - 1 : 0;
    int64_t end = plane - 1 + HELD_PLANES;
    end = end < self->counts[0] ? end : self->counts[0];
    self->plane = plane;
    self->vertices.count = self->triangles.count = 0;
    self->selection->field = PN_FIELD_DEPTH;
    pn_selection_read(self->selection, first * size, (end - first) * size,
                      self->depths + (first - plane + 1) * size);
}

/* On the edge from a node, with this index on the axis, to the next. */
static pn_vertex crossing(const pn_contour *self, int64_t node, int64_t index, int axis) {
    int way = depth_of(self, node) > 0 ? 1 : -1;
    int64_t step = way * self->strides[axis];
    int64_t inner = way > 0 ? node : node - step;
    bool has_behind = way > 0 ? index > 0 : index + 2 < self->counts[axis];
    has_behind = has_behind && depth_of(self, inner - step) > 0;
    double depth = depth_of(self, inner);
    return (pn_vertex){inner, has_behind ? inner - step : -1, axis,
                       way * depth / (depth - depth_of(self, inner + step))};
}

/* Lists them only for the contour's own plane. Returns the next free number. */
static int64_t number_vertices(pn_contour *self, int64_t plane, int64_t number) {
    bool lists = plane == self->plane;
    for (int64_t node = plane * self->strides[0]; node < (plane + 1) * self->strides[0]; node++) {
        bool is_inside = depth_of(self, node) > 0;
        bool is_at_side = false;
        for (int axis = 0; axis < 3; axis++) {
            int64_t index = node / self->strides[axis] % self->counts[axis];
            bool is_last = index + 1 == self->counts[axis];
            is_at_side = is_at_side || index == 0 || is_last;
            if (is_last || is_inside == (depth_of(self, node + self->strides[axis]) > 0)) {
                continue;
            }
            *number_of(self, node, axis) = number++;
            if (lists) {
                pn_vertex vertex = crossing(self, node, index, axis);
                pn_list_push(&self->vertices, vertex);
            }
        }
        if (is_inside && is_at_side) {
            pn_vertex vertex = {.node = node, .behind = -1};
            *number_of(self, node, AT_NODE) = number++;
            pn_list_append(&self->vertices, &vertex, lists, sizeof vertex);
        }
    }
    return number;
}

static void add_polygon(pn_contour *self, const int64_t *corners, int count) {
    for (int i = 2; i < count; i++) {
        int64_t triangle[3] = {corners[0], corners[i - 1], corners[i]};
        pn_list_push(&self->triangles, triangle);
    }
}

static int64_t corner_node(const pn_contour *self, int64_t cell, int corner) {
    return cell + (corner >> 2) * self->strides[0] + (corner >> 1 & 1) * self->strides[1] +
           (corner & 1);
}

/* The vertex between two corners of a cell. */
static int64_t between(const pn_contour *self, int64_t cell, int a, int b) {
    int axis = 2 - (a ^ b) / 2;
    return *number_of(self, corner_node(self, cell, a & b), axis);
}

static void walk_face(pn_contour *self, int64_t cell, const int corners[4], bool is_cap,
                      links *found) {
    bool inside[4];
    int64_t at_nodes[4];
    for (int i = 0; i < 4; i++) {
        int64_t node = corner_node(self, cell, corners[i]);
        inside[i] = depth_of(self, node) > 0;
        at_nodes[i] = *number_of(self, node, AT_NODE);
    }
    if (is_cap && inside[0] && inside[1] && inside[2] && inside[3]) {
        add_polygon(self, at_nodes, 4);
    }
    for (int first = 0; first < 4; first++) {
        if (!inside[first] || inside[(first + 3) % 4]) {
            continue;
        }
        int64_t polygon[5] = {between(self, cell, corners[(first + 3) % 4], corners[first])};
        int count = 1;
        int i = first;
        for (; inside[i % 4]; i++) {
            polygon[count++] = at_nodes[i % 4];
        }
        polygon[count++] = between(self, cell, corners[(i + 3) % 4], corners[i % 4]);
        found->entries[found->count] = polygon[0];
        found->exits[found->count++] = polygon[count - 1];
        add_polygon(self, polygon, is_cap ? count : 0);
    }
}

/* Takes away the link that starts at a vertex, and returns its end; -1 if there is none. */
static int64_t follow(links *found, int64_t entry) {
    for (int i = 0; i < found->count; i++) {
        if (found->entries[i] == entry) {
            int64_t end = found->exits[i];
            found->entries[i] = found->entries[--found->count];
            found->exits[i] = found->exits[found->count];
            return end;
        }
    }
    return -1;
}

static void cut_cell(pn_contour *self, int64_t cell, const int64_t index[3]) {
    links found = {};
    for (int face = 0; face < 6; face++) {
        int axis = face / 2;
        bool is_cap = index[axis] == (face % 2 ? self->counts[axis] - 2 : 0);
        walk_face(self, cell, FACES[face], is_cap, &found);
    }
    while (found.count > 0) {
        int64_t loop[CELL_EDGES + 1] = {found.entries[0]};
        int count = 0;
        for (int64_t next = follow(&found, loop[0]); next >= 0; next = follow(&found, next)) {
            loop[++count] = next;
        }
        add_polygon(self, loop, count);
    }
}

void pn_contour_find_vertices(pn_contour *contour, int64_t plane) {
    move_to(contour, plane);
    number_vertices(contour, plane, 0);
}

void pn_contour_find_triangles(pn_contour *contour, int64_t plane, int64_t first) {
    move_to(contour, plane);
    int64_t next = number_vertices(contour, plane, first);
    if (plane + 1 == contour->counts[0]) {
        return;
    }
    number_vertices(contour, plane + 1, next);
    for (int64_t y = 0; y + 1 < contour->counts[1]; y++) {
        int64_t row = plane * contour->strides[0] + y * contour->strides[1];
        if (contour->selection->rank == 2) {
            walk_face(contour, row, FLAT_FACE, true, &(links){});
        }
        for (int64_t z = 0; z + 1 < contour->counts[2]; z++) {
            cut_cell(contour, row + z, (int64_t[]){plane, y, z});
        }
    }
}
