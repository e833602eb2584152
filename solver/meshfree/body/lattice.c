#include "solver/meshfree/body/lattice.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

/* In cells, unless the box lies so far from the origin that its coordinates are coarser. */
constexpr double LEAST_ROUNDING = 1e-7;
constexpr double ROUNDING_ULPS = 16;
constexpr double SAMPLE_ROUNDINGS = 8;

/* Unequal, so that no plane along the lattice's diagonals holds these steps. */
static const double SKEW[3] = {1, 0.83, 0.71};

pn_lattice pn_lattice_of(const pn_grid *grid) {
    pn_lattice lattice = {.grid = *grid, .box = pn_grid_box(grid, 0), .dimension = grid->dimension};
    lattice.split_bits = grid->dimension == 2 ? 3 : 2;
    lattice.split = 1 << lattice.split_bits;
    lattice.voxels[2] = 1;
    lattice.rounding = LEAST_ROUNDING;
    lattice.cell_volume = pn_grid_cell_volume(grid);
    int64_t stride = 1;
    for (int axis = grid->dimension - 1; axis >= 0; axis--) {
        lattice.stride[axis] = stride;
        lattice.h[axis] = pn_grid_spacing(grid, axis);
        lattice.voxels[axis] = grid->cells[axis] * lattice.split;
        stride *= lattice.box.count[axis];
        double ulp = DBL_EPSILON * fmax(fabs(grid->min[axis]), fabs(grid->max[axis]));
        lattice.rounding = fmax(lattice.rounding, ROUNDING_ULPS * ulp / lattice.h[axis]);
    }
    lattice.size = (pn_node)stride;
    return lattice;
}

void pn_lattice_point(const pn_lattice *lattice, const double place[3], double point[3]) {
    for (int axis = 0; axis < 3; axis++) {
        bool last = place[axis] == (double)lattice->grid.cells[axis];
        point[axis] = last ? lattice->grid.max[axis]
                           : lattice->grid.min[axis] + place[axis] * lattice->h[axis];
    }
}

int pn_lattice_surround(const pn_lattice *lattice, const double place[3], double margin,
                        double points[1 + PN_MAX_CORNERS][3]) {
    double lines[3][3]; /* the points below the place, at it, and above it */
    for (int k = 0; k < 3; k++) {
        double moved[3];
        for (int axis = 0; axis < 3; axis++) {
            double last = (double)lattice->grid.cells[axis];
            moved[axis] = place[axis] + (k - 1) * margin * SKEW[axis];
            moved[axis] = moved[axis] < 0 ? 0 : moved[axis];
            moved[axis] = moved[axis] > last ? last : moved[axis];
        }
        pn_lattice_point(lattice, moved, lines[k]);
    }
    int corners = 1 << lattice->dimension;
    for (int axis = 0; axis < 3; axis++) {
        points[0][axis] = lines[1][axis];
        for (int corner = 0; corner < corners; corner++) {
            points[1 + corner][axis] = lines[corner >> axis & 1 ? 2 : 0][axis];
        }
    }
    return 1 + corners;
}

void pn_lattice_sample_point(const pn_lattice *lattice, const double place[3], double point[3]) {
    for (int axis = 0; axis < 3; axis++) {
        double step = copysign(SAMPLE_ROUNDINGS * lattice->rounding * SKEW[axis],
                               2 * place[axis] - (double)lattice->grid.cells[axis]);
        point[axis] = lattice->grid.min[axis] + (place[axis] + step) * lattice->h[axis];
    }
}

void pn_lattice_place(const pn_lattice *lattice, const double point[3], double place[3]) {
    for (int axis = 0; axis < 3; axis++) {
        bool used = axis < lattice->dimension;
        place[axis] = used ? (point[axis] - lattice->grid.min[axis]) / lattice->h[axis] : 0;
    }
}

void pn_lattice_node_place(const pn_lattice *lattice, pn_node node, double place[3]) {
    int64_t index[3];
    pn_box_index(&lattice->box, node, index);
    for (int axis = 0; axis < 3; axis++) {
        place[axis] = (double)index[axis];
    }
}

pn_text pn_lattice_describe(const pn_lattice *lattice, const double place[3]) {
    double point[3];
    pn_lattice_point(lattice, place, point);
    return pn_point_text(lattice->dimension, point);
}

pn_text pn_lattice_describe_node(const pn_lattice *lattice, pn_node node) {
    double place[3];
    pn_lattice_node_place(lattice, node, place);
    return pn_lattice_describe(lattice, place);
}

pn_box pn_lattice_window(const pn_lattice *lattice, const double low[3], const double high[3],
                         double margin) {
    pn_box box = lattice->box;
    for (int axis = 0; axis < 3; axis++) {
        double last = (double)lattice->grid.cells[axis];
        double from = fmin(fmax(ceil(low[axis] - margin), 0), last + 1);
        double to = fmax(fmin(floor(high[axis] + margin), last), from - 1);
        box.first[axis] = (int64_t)from;
        box.count[axis] = (int64_t)(to - from) + 1;
    }
    return box;
}

pn_box pn_lattice_around(const pn_lattice *lattice, pn_node node, double margin) {
    double place[3];
    pn_lattice_node_place(lattice, node, place);
    return pn_lattice_window(lattice, place, place, margin);
}

pn_box pn_lattice_widen(const pn_lattice *lattice, const pn_box *box, const int reach[3]) {
    double low[3];
    double high[3];
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = (double)(box->first[axis] - reach[axis]);
        high[axis] = (double)(box->first[axis] + box->count[axis] - 1 + reach[axis]);
    }
    return pn_lattice_window(lattice, low, high, 0);
}

/* Copies the flag this far both ways. */
static void spread(uint8_t *slab, int64_t size, int64_t distance, uint8_t flag) {
    int64_t pairs = size - distance;
    for (int64_t i = 0; i < pairs; i++) {
        slab[i] |= slab[i + distance] & flag;
    }
    for (int64_t i = pairs - 1; i >= 0; i--) {
        slab[i + distance] |= slab[i] & flag;
    }
}

/* A flag that has spread `done` nodes can jump `done` + 1 further, and leave no gap. */
void pn_lattice_dilate(const pn_lattice *lattice, const int reach[3], uint8_t from, uint8_t to,
                       uint8_t *flags) {
    pn_node size = lattice->size;
    uint8_t seen = 0;
    for (pn_node node = 0; node < size; node++) {
        flags[node] |= flags[node] & from ? to : 0;
        seen |= flags[node];
    }
    for (int axis = 0; seen & to && axis < lattice->dimension; axis++) {
        int64_t stride = lattice->stride[axis];
        int64_t slab_size = lattice->box.count[axis] * stride;
        for (int64_t slab = 0; slab < size; slab += slab_size) {
            for (int64_t done = 0; done < reach[axis] && done < lattice->box.count[axis];) {
                int64_t jump = 2 * done < reach[axis] ? done + 1 : reach[axis] - done;
                spread(flags + slab, slab_size, jump * stride, to);
                done += jump;
            }
        }
    }
}
