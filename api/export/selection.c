#include "api/export/selection.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    RUN = 512,              /* nodes that are derived at a time */
    BAND_VALUES = 1100000,  /* holds a picture of 1025 x 1025 */
    RELEASE_NODES = 1 << 19 /* keeps a long download from making the whole file resident */
};

static int64_t smaller(int64_t a, int64_t b) {
    return a < b ? a : b;
}

void pn_selection_arrange(pn_selection *selection, bool x_fastest) {
    const pn_grid *grid = &selection->stored->frame.grid;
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
    int all = pn_field_components(selection->field, selection->stored->frame.grid.dimension);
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

/* Reads from a selected node along axes[along], and puts the nodes `gap` places apart. */
static void read_line(pn_selection *selection, int64_t node, int along, int64_t count, int64_t gap,
                      double *values) {
    const pn_frame *frame = &selection->stored->frame;
    pn_box box = pn_grid_box(&frame->grid, 0);
    int64_t index[3] = {};
    pn_selection_index(selection, node, index);
    int64_t step = count > 1 ? selection->stride : 1;
    for (int axis = selection->axes[along] + 1; axis < box.dimension; axis++) {
        step *= box.count[axis];
    }
    int all = pn_field_components(selection->field, box.dimension);
    int width = pn_selection_components(selection);
    int skip = selection->component > 0 ? selection->component : 0;
    pn_mapping_enter(&selection->stored->mapping);
    for (int64_t done = 0; done < count; done += RUN) {
        double run[6 * RUN];
        int64_t size = smaller(RUN, count - done);
        pn_frame_read(frame, selection->field, pn_box_offset(&box, index) + done * step, step, size,
                      run);
        for (int64_t i = 0; i < size; i++) {
            double *out = values + (done + i) * gap * width;
            for (int c = 0; c < width; c++) {
                out[c] = selection->component == PN_MAGNITUDE ? magnitude(run + i * all, all)
                                                              : run[i * all + skip + c];
            }
        }
    }
    pn_mapping_leave();
    selection->nodes_since_release += count;
    if (selection->nodes_since_release >= RELEASE_NODES) {
        selection->nodes_since_release = 0;
        pn_mapping_release(&selection->stored->mapping);
    }
}

/* Makes the band hold this node, unless the order needs no band or there is no room for one. */
static bool fill_band(pn_selection *selection, int64_t node) {
    pn_band *band = &selection->band;
    if (band->field == selection->field && node >= band->first && node < band->end) {
        return true;
    }
    int64_t layer = pn_selection_nodes(selection) / selection->counts[0];
    int64_t layers = BAND_VALUES / (layer * pn_selection_components(selection));
    if (selection->axes[0] < selection->axes[1] || layers < 2) {
        return false;
    }
    band->values = band->values ? band->values : malloc(BAND_VALUES * sizeof(double));
    if (!band->values) {
        return false;
    }
    int64_t first_layer = node / layer / layers * layers;
    layers = smaller(layers, selection->counts[0] - first_layer);
    *band = (pn_band){band->values, selection->field, first_layer * layer,
                      (first_layer + layers) * layer};
    for (int64_t i = 0; i < layer; i++) {
        read_line(selection, band->first + i, 0, layers, layer,
                  band->values + i * pn_selection_components(selection));
    }
    return true;
}

void pn_selection_read(pn_selection *selection, int64_t first, int64_t count, double *values) {
    const pn_band *band = &selection->band;
    int64_t line = selection->counts[selection->rank - 1];
    int width = pn_selection_components(selection);
    for (int64_t node = first, size = 0; node < first + count; node += size) {
        double *out = values + (node - first) * width;
        if (fill_band(selection, node)) {
            size = smaller(first + count, band->end) - node;
            memcpy(out, band->values + (node - band->first) * width, size * width * sizeof *out);
        } else {
            size = smaller(first + count - node, line - node % line);
            read_line(selection, node, selection->rank - 1, size, 1, out);
        }
    }
}

void pn_selection_clear(pn_selection *selection) {
    free(selection->band.values);
    selection->band = (pn_band){};
}
