#include "api/export/selection.h"

#include <math.h>

enum {
    RUN = 512,              /* nodes that are derived at a time */
    RELEASE_NODES = 1 << 19 /* keeps a long download from making the whole file resident */
};

static int64_t smaller(int64_t a, int64_t b) {
    return a < b ? a : b;
}

void pn_selection_arrange(pn_selection *selection, bool x_fastest) {
    const pn_grid *grid = &selection->stored->solution.grid;
    selection->rank = 0;
    for (int i = 0; i < grid->dimension; i++) {
        int axis = x_fastest ? grid->dimension - 1 - i : i;
        if (axis != selection->slice_axis) {
            selection->axes[selection->rank] = axis;
            selection->counts[selection->rank++] = grid->cells[axis] / selection->stride + 1;
        }
    }
}

int64_t pn_selection_nodes(const pn_selection *selection) {
    int64_t nodes = 1;
    for (int i = 0; i < selection->rank; i++) {
        nodes *= selection->counts[i];
    }
    return nodes;
}

int pn_selection_components(const pn_selection *selection) {
    int all = pn_field_components(selection->field, selection->stored->solution.grid.dimension);
    return selection->component == PN_ALL_COMPONENTS ? all : 1;
}

int64_t pn_selection_pieces(const pn_selection *selection) {
    return (pn_selection_nodes(selection) + PN_PIECE_NODES - 1) / PN_PIECE_NODES;
}

int64_t pn_selection_piece_nodes(const pn_selection *selection, int64_t piece) {
    return smaller(PN_PIECE_NODES, pn_selection_nodes(selection) - piece * PN_PIECE_NODES);
}

void pn_selection_index(const pn_selection *selection, int64_t node, int64_t index[3]) {
    index[2] = 0;
    if (selection->slice_axis >= 0) {
        index[selection->slice_axis] = selection->slice_index;
    }
    for (int i = selection->rank - 1; i >= 0; i--) {
        index[selection->axes[i]] = node % selection->counts[i] * selection->stride;
        node /= selection->counts[i];
    }
}

/* The length of a vector, or the Frobenius norm of a tensor, whose shears stand for two entries. */
static double magnitude(const double *values, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++) {
        sum += (i < 3 ? 1 : 2) * values[i] * values[i];
    }
    return sqrt(sum);
}

static void read_run(const pn_selection *selection, int64_t first, int64_t step, int64_t count,
                     double *values) {
    const pn_solution *solution = &selection->stored->solution;
    if (selection->component == PN_ALL_COMPONENTS) {
        pn_solution_read(solution, selection->field, first, step, count, values);
        return;
    }
    double all[6 * RUN];
    int width = pn_field_components(selection->field, solution->grid.dimension);
    pn_solution_read(solution, selection->field, first, step, count, all);
    for (int64_t i = 0; i < count; i++) {
        values[i] = selection->component == PN_MAGNITUDE ? magnitude(all + i * width, width)
                                                         : all[i * width + selection->component];
    }
}

void pn_selection_read(pn_selection *selection, int64_t first, int64_t count, double *values) {
    pn_box box = pn_grid_box(&selection->stored->solution.grid, 0);
    int64_t line = selection->counts[selection->rank - 1];
    int64_t step = line > 1 ? selection->stride : 1;
    for (int axis = selection->axes[selection->rank - 1] + 1; axis < box.dimension; axis++) {
        step *= box.count[axis];
    }
    int width = pn_selection_components(selection);
    for (int64_t done = 0; done < count;) {
        int64_t index[3] = {0};
        pn_selection_index(selection, first + done, index);
        int64_t run = smaller(smaller(count - done, RUN), line - (first + done) % line);
        read_run(selection, pn_box_offset(&box, index), step, run, values + done * width);
        done += run;
    }
    selection->nodes_since_release += count;
    if (selection->nodes_since_release >= RELEASE_NODES) {
        selection->nodes_since_release = 0;
        pn_stored_release(selection->stored);
    }
}
