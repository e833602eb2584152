/* The nodes of the closed box, as the meshfree scheme walks them.
 *
 * A node is its offset in the box, and a grid cell goes by its lowest corner. Geometry is done in
 * places: coordinates counted in cells from the box's corner, so that no tolerance has a unit. */
#ifndef PN_MESHFREE_LATTICE_H
#define PN_MESHFREE_LATTICE_H

#include <math.h>

#include "solver/base/grid.h"
#include "solver/base/team.h"

typedef int32_t pn_node;

enum {
    PN_NO_NODE = -1,
    PN_MAX_CORNERS = 8,      /* of a grid cell */
    PN_VOXELS = 64,          /* to a grid cell: 8² or 4³ */
    PN_POINTS_AT_ONCE = 256, /* that are handed to the shapes */
};

/* In 2D the third axis has one node, and a spacing and a stride of zero. */
typedef struct pn_lattice {
    pn_grid grid;
    pn_box box;
    int dimension;
    int split;         /* voxels along a cell's edge */
    int split_bits;    /* its logarithm */
    int64_t voxels[3]; /* along the box's edges; 1 for the third axis in 2D */
    pn_node size;
    int64_t stride[3];
    double h[3];
    double cell_volume;
    double rounding; /* in cells: how near to a surface counts as on it */
} pn_lattice;

/* for (pn_walk at = pn_walk_over(lattice, box); at.more; pn_walk_on(&at)) visits it in C order. */
typedef struct pn_walk {
    const pn_lattice *lattice;
    pn_box box;
    int64_t index[3];
    pn_node node;
    bool more;
} pn_walk;

pn_lattice pn_lattice_of(const pn_grid *grid);

void pn_lattice_point(const pn_lattice *lattice, const double place[3], double point[3]);
void pn_lattice_place(const pn_lattice *lattice, const double point[3], double place[3]);
void pn_lattice_node_place(const pn_lattice *lattice, pn_node node, double place[3]);

/* The points of a place, and of those about `margin` from it along the 2^d diagonals, all kept in
 * the box. Returns how many. */
int pn_lattice_surround(const pn_lattice *lattice, const double place[3], double margin,
                        double points[1 + PN_MAX_CORNERS][3]);

/* The point at which the shapes are sampled for a place. It lies a few roundings further from the
 * box's centre, so that rounding does not decide a place on a surface, and mirror images agree. */
void pn_lattice_sample_point(const pn_lattice *lattice, const double place[3], double point[3]);

/* The point as "(x, y)", for messages. */
pn_text pn_lattice_describe(const pn_lattice *lattice, const double place[3]);
pn_text pn_lattice_describe_node(const pn_lattice *lattice, pn_node node);

/* The box's nodes within `margin` cells, along each axis, of the span from `low` to `high`. */
pn_box pn_lattice_window(const pn_lattice *lattice, const double low[3], const double high[3],
                         double margin);
pn_box pn_lattice_around(const pn_lattice *lattice, pn_node node, double margin);
pn_box pn_lattice_widen(const pn_lattice *lattice, const pn_box *box, const int reach[3]);

/* Sets the flag `to` on every node within `reach` of one that has `from`. */
void pn_lattice_dilate(const pn_lattice *lattice, const int reach[3], uint8_t from, uint8_t to,
                       uint8_t *flags);

static inline pn_node pn_lattice_node(const pn_lattice *lattice, const int64_t index[3]) {
    return (pn_node)(index[0] * lattice->stride[0] + index[1] * lattice->stride[1] +
                     index[2] * lattice->stride[2]);
}

/* Bit `axis` of `corner` is set on the cell's upper side. */
static inline pn_node pn_lattice_corner(const pn_lattice *lattice, pn_node cell, int corner) {
    return cell + pn_lattice_node(lattice, (int64_t[]){corner & 1, corner >> 1 & 1, corner >> 2});
}

/* False for the nodes on the upper faces, which are the lowest corner of no cell. */
static inline bool pn_lattice_has_cell(const pn_lattice *lattice, const int64_t index[3]) {
    return index[0] < lattice->grid.cells[0] && index[1] < lattice->grid.cells[1] &&
           (lattice->dimension == 2 || index[2] < lattice->grid.cells[2]);
}

static inline bool pn_lattice_is_on_box(const pn_lattice *lattice, const int64_t index[3]) {
    const int64_t *cells = lattice->grid.cells;
    return index[0] == 0 || index[0] == cells[0] || index[1] == 0 || index[1] == cells[1] ||
           (lattice->dimension == 3 && (index[2] == 0 || index[2] == cells[2]));
}

/* The 2^d cells that meet at a node, by corner, with PN_NO_NODE for those beyond the box. */
static inline void pn_lattice_cells_at(const pn_lattice *lattice, const int64_t index[3],
                                       pn_node cells[PN_MAX_CORNERS]) {
    cells[0] = pn_lattice_node(lattice, index);
    for (int axis = 0; axis < 3 && axis < lattice->dimension; axis++) {
        for (int corner = 0; corner < 1 << axis; corner++) {
            pn_node cell = cells[corner];
            bool has_lower = cell != PN_NO_NODE && index[axis] > 0;
            cells[corner] = has_lower ? cell - (pn_node)lattice->stride[axis] : PN_NO_NODE;
            cells[corner | 1 << axis] = index[axis] < lattice->grid.cells[axis] ? cell : PN_NO_NODE;
        }
    }
}

static inline pn_walk pn_walk_over(const pn_lattice *lattice, pn_box box) {
    pn_walk at = {lattice, box, {box.first[0], box.first[1], box.first[2]}, 0, false};
    at.node = pn_lattice_node(lattice, at.index);
    at.more = box.count[0] > 0 && box.count[1] > 0 && box.count[2] > 0;
    return at;
}

/* Over the whole box, from this node on. */
static inline pn_walk pn_walk_from(const pn_lattice *lattice, pn_node node) {
    pn_walk at = {lattice, lattice->box, {0}, node, node < lattice->size};
    pn_box_index(&lattice->box, node, at.index);
    return at;
}

static inline void pn_walk_on(pn_walk *at) {
    for (int axis = 2; axis >= 0; axis--) {
        if (++at->index[axis] < at->box.first[axis] + at->box.count[axis]) {
            at->node = pn_lattice_node(at->lattice, at->index);
            return;
        }
        at->index[axis] = at->box.first[axis];
    }
    at->more = false;
}

/* A coordinate of one of many points that fill the unit cube evenly, by irrational steps. */
static inline double pn_scatter(int64_t sample, int axis) {
    static const double steps[3] = {0.8191725134, 0.6710436067, 0.5497004779};
    double turns = ((double)sample + 0.5) * steps[axis % 3];
    return turns - (double)(int64_t)turns;
}

static inline double pn_dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline void pn_difference(const double a[3], const double b[3], double a_less_b[3]) {
    for (int axis = 0; axis < 3; axis++) {
        a_less_b[axis] = a[axis] - b[axis];
    }
}

static inline void pn_cross(const double a[3], const double b[3], double product[3]) {
    for (int axis = 0; axis < 3; axis++) {
        int next = (axis + 1) % 3;
        int last = (axis + 2) % 3;
        product[axis] = a[next] * b[last] - a[last] * b[next];
    }
}

/* Returns the length that it had. */
static inline double pn_normalise(double v[3]) {
    double length = sqrt(pn_dot(v, v));
    for (int axis = 0; length > 0 && axis < 3; axis++) {
        v[axis] /= length;
    }
    return length;
}

#endif
