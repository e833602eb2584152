/* A field as numbers: JSON, NumPy's .npy, raw doubles and CSV. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "api/export/source.h"

enum {
    NPY_HEAD = 128 /* bytes before the data */
};

/* Reads a piece's nodes into the source's state, and returns how many numbers that gave. */
static int64_t read_piece(pn_source *source, int64_t piece) {
    int64_t nodes = pn_selection_piece_nodes(&source->selection, piece);
    pn_selection_read(&source->selection, piece * PN_PIECE_NODES, nodes, source->state);
    return nodes * pn_selection_components(&source->selection);
}

/* Such as "33,65,2". */
static const char *shape_of(const pn_source *source) {
    return source->header_values[0];
}

static bool open_field(pn_source *source, pn_failure *failure) {
    const pn_selection *selection = &source->selection;
    int components = pn_selection_components(selection);
    char *shape = source->header_values[0];
    size_t room = sizeof source->header_values[0];
    int length = 0;
    for (int i = 0; i < selection->rank; i++) {
        length += snprintf(shape + length, room - length, "%" PRId64 ",", selection->counts[i]);
    }
    snprintf(shape + length, room - length, "%d", components);
    source->info.headers[0] = (pn_argument){"X-Shape", shape};
    source->pieces = pn_selection_pieces(selection);
    return pn_source_allocate(source, sizeof(double) * PN_PIECE_NODES * components, free, failure);
}

static void make_json(pn_source *source, int64_t piece, pn_buffer *out) {
    if (piece == 0) {
        pn_buffer_print(out, "{\"shape\":[%s],\"data\":[", shape_of(source));
    }
    const double *values = source->state;
    int64_t count = read_piece(source, piece);
    bool is_last = piece == source->pieces - 1;
    for (int64_t i = 0; i < count; i++) {
        pn_buffer_number(out, values[i], "null", is_last && i == count - 1 ? ']' : ',');
    }
    if (is_last) {
        pn_buffer_print(out, "}\n");
    }
}

bool pn_open_json(pn_source *source, pn_failure *failure) {
    source->make = make_json;
    return open_field(source, failure);
}

static int64_t size_bin(const pn_source *source, int64_t piece) {
    return pn_selection_piece_nodes(&source->selection, piece) *
           pn_selection_components(&source->selection) * (int64_t)sizeof(double);
}

static void make_bin(pn_source *source, int64_t piece, pn_buffer *out) {
    pn_buffer_append(out, source->state, read_piece(source, piece) * sizeof(double));
}

bool pn_open_bin(pn_source *source, pn_failure *failure) {
    source->make = make_bin;
    source->size = size_bin;
    return open_field(source, failure);
}

static int64_t size_npy(const pn_source *source, int64_t piece) {
    return (piece == 0 ? NPY_HEAD : 0) + size_bin(source, piece);
}

/* Version 1.0: the magic, the length of what follows, and a Python literal padded with spaces. */
static void make_npy(pn_source *source, int64_t piece, pn_buffer *out) {
    if (piece == 0) {
        static const unsigned char magic[] = {0x93, 'N', 'U', 'M',           'P',
                                              'Y',  1,   0,   NPY_HEAD - 10, 0};
        char literal[2 * NPY_HEAD];
        snprintf(literal, sizeof literal, "{'descr': '<f8', 'fortran_order': False, 'shape': (%s)}",
                 shape_of(source));
        pn_buffer_append(out, magic, sizeof magic);
        pn_buffer_print(out, "%-*s\n", NPY_HEAD - (int)sizeof magic - 1, literal);
    }
    make_bin(source, piece, out);
}

bool pn_open_npy(pn_source *source, pn_failure *failure) {
    source->make = make_npy;
    source->size = size_npy;
    return open_field(source, failure);
}

static void write_csv_heading(const pn_selection *selection, pn_buffer *out) {
    int d = selection->stored->frame.grid.dimension;
    pn_buffer_print(out, d == 3 ? "x,y,z" : "x,y");
    for (int i = 0; i < pn_selection_components(selection); i++) {
        int component = selection->component == PN_ALL_COMPONENTS ? i : selection->component;
        pn_buffer_print(out, ",%s", pn_field_names[selection->field]);
        if (component == PN_MAGNITUDE) {
            pn_buffer_print(out, "_magnitude");
        } else if (pn_field_components(selection->field, d) > 1) {
            pn_buffer_print(out, "_%s", pn_component_name(selection->field, component));
        }
    }
    pn_buffer_print(out, "\n");
}

static void make_csv(pn_source *source, int64_t piece, pn_buffer *out) {
    const pn_selection *selection = &source->selection;
    const pn_grid *grid = &source->selection.stored->frame.grid;
    if (piece == 0) {
        write_csv_heading(selection, out);
    }
    const double *values = source->state;
    int width = pn_selection_components(selection);
    int64_t nodes = read_piece(source, piece) / width;
    for (int64_t node = 0; node < nodes; node++) {
        int64_t index[3];
        pn_selection_index(selection, piece * PN_PIECE_NODES + node, index);
        for (int axis = 0; axis < grid->dimension; axis++) {
            pn_buffer_number(out, pn_grid_coordinate(grid, axis, index[axis]), "nan", ',');
        }
        for (int i = 0; i < width; i++) {
            pn_buffer_number(out, values[node * width + i], "nan", i + 1 < width ? ',' : '\n');
        }
    }
}

bool pn_open_csv(pn_source *source, pn_failure *failure) {
    source->make = make_csv;
    return open_field(source, failure);
}
