/* The lattice of nodes, and boxes of indices into it. Arrays are in C order: the last of the
 * `dimension` axes runs fastest, and a line along it is a row. */
#ifndef PN_BASE_GRID_H
#define PN_BASE_GRID_H

#include <stdint.h>

/* In 2D the third entries are zero. */
typedef struct pn_grid {
    int dimension;
    int64_t cells[3];
    double min[3];
    double max[3];
} pn_grid;

/* The nodes with first <= index < first + count on each axis. Indices may lie outside the grid. */
typedef struct pn_box {
    int dimension;
    int64_t first[3];
    int64_t count[3];
} pn_box;

static inline double pn_grid_spacing(const pn_grid *grid, int axis) {
    return (grid->max[axis] - grid->min[axis]) / (double)grid->cells[axis];
}

/* min + index * h, and exactly max at the last node. */
static inline double pn_grid_coordinate(const pn_grid *grid, int axis, int64_t index) {
    if (index == grid->cells[axis]) {
        return grid->max[axis];
    }
    return grid->min[axis] + (double)index * pn_grid_spacing(grid, axis);
}

void pn_grid_point(const pn_grid *grid, const int64_t index[3], double point[3]);

typedef struct pn_text {
    char text[96];
} pn_text;

/* The point as "(x, y)", for messages. */
pn_text pn_point_text(int dimension, const double point[3]);

double pn_grid_largest_spacing(const pn_grid *grid);
double pn_grid_smallest_spacing(const pn_grid *grid);
double pn_grid_cell_volume(const pn_grid *grid);

typedef struct pn_cells_text {
    char text[72];
} pn_cells_text;

/* Such as "40 x 40 x 4". */
pn_cells_text pn_grid_cells_text(const pn_grid *grid);

/* The closed box's nodes with `margin` more on every side; -1 gives the interior. */
pn_box pn_grid_box(const pn_grid *grid, int64_t margin);

int64_t pn_box_size(const pn_box *box);
bool pn_box_holds(const pn_box *box, const int64_t index[3]);

static inline int64_t pn_box_row_length(const pn_box *box) {
    return box->count[box->dimension - 1];
}

static inline int64_t pn_box_rows(const pn_box *box) {
    return box->dimension == 3 ? box->count[0] * box->count[1] : box->count[0];
}

static inline int64_t pn_box_offset(const pn_box *box, const int64_t index[3]) {
    int64_t offset = (index[0] - box->first[0]) * box->count[1] + index[1] - box->first[1];
    return box->dimension == 3 ? offset * box->count[2] + index[2] - box->first[2] : offset;
}

/* The inverse of pn_box_offset. */
void pn_box_index(const pn_box *box, int64_t offset, int64_t index[3]);

#endif
