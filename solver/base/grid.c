#include "solver/base/grid.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

void pn_grid_point(const pn_grid *grid, const int64_t index[3], double point[3]) {
    for (int axis = 0; axis < 3; axis++) {
        point[axis] = axis < grid->dimension ? pn_grid_coordinate(grid, axis, index[axis]) : 0;
    }
}

double pn_grid_largest_spacing(const pn_grid *grid) {
    double largest = 0;
    for (int axis = 0; axis < grid->dimension; axis++) {
        largest = fmax(largest, pn_grid_spacing(grid, axis));
    }
    return largest;
}

double pn_grid_smallest_spacing(const pn_grid *grid) {
    double smallest = INFINITY;
    for (int axis = 0; axis < grid->dimension; axis++) {
        smallest = fmin(smallest, pn_grid_spacing(grid, axis));
    }
    return smallest;
}

double pn_grid_cell_volume(const pn_grid *grid) {
    double volume = 1;
    for (int axis = 0; axis < grid->dimension; axis++) {
        volume *= pn_grid_spacing(grid, axis);
    }
    return volume;
}

pn_cells_text pn_grid_cells_text(const pn_grid *grid) {
    pn_cells_text cells = {""};
    int length = 0;
    for (int axis = 0; axis < grid->dimension; axis++) {
        length += snprintf(cells.text + length, sizeof cells.text - length, "%s%" PRId64,
                           axis ? " x " : "", grid->cells[axis]);
    }
    return cells;
}

pn_box pn_grid_box(const pn_grid *grid, int64_t margin) {
    pn_box box = {.dimension = grid->dimension, .count = {1, 1, 1}};
    for (int axis = 0; axis < grid->dimension; axis++) {
        box.first[axis] = -margin;
        box.count[axis] = grid->cells[axis] + 1 + 2 * margin;
    }
    return box;
}

int64_t pn_box_size(const pn_box *box) {
    return pn_box_rows(box) * pn_box_row_length(box);
}

bool pn_box_holds(const pn_box *box, const int64_t index[3]) {
    for (int axis = 0; axis < box->dimension; axis++) {
        if (index[axis] < box->first[axis] || index[axis] >= box->first[axis] + box->count[axis]) {
            return false;
        }
    }
    return true;
}

void pn_box_index(const pn_box *box, int64_t offset, int64_t index[3]) {
    index[2] = 0;
    if (box->dimension == 3) {
        index[2] = box->first[2] + offset % box->count[2];
        offset /= box->count[2];
    }
    index[1] = box->first[1] + offset % box->count[1];
    index[0] = box->first[0] + offset / box->count[1];
}

pn_text pn_point_text(int dimension, const double point[3]) {
    pn_text out;
    if (dimension == 2) {
        snprintf(out.text, sizeof out.text, "(%.6g, %.6g)", point[0], point[1]);
    } else {
        snprintf(out.text, sizeof out.text, "(%.6g, %.6g, %.6g)", point[0], point[1], point[2]);
    }
    return out;
}
