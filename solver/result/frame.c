#include "solver/result/frame.h"

#include <stdlib.h>
#include <string.h>

#include "solver/result/expansion.h"

const char *const pn_field_names[PN_FIELD_COUNT] = {
    "displacement", "dilatation", "strain", "stress",   "von_mises",
    "coefficients", "error",      "damage", "velocity", "depth",
};

pn_field pn_field_by_name(const char *name) {
    pn_field field = 0;
    while (field < PN_FIELD_COUNT && strcmp(pn_field_names[field], name) != 0) {
        field++;
    }
    return field;
}

int pn_field_components(pn_field field, int dimension) {
    switch (field) {
    case PN_FIELD_DISPLACEMENT:
    case PN_FIELD_COEFFICIENTS:
    case PN_FIELD_ERROR:
    case PN_FIELD_VELOCITY:
        return dimension;
    case PN_FIELD_STRAIN:
    case PN_FIELD_STRESS:
        return dimension == 3 ? 6 : 4;
    default:
        return 1;
    }
}

const char *pn_component_name(pn_field field, int component) {
    static const char *const names[][6] = {
        [1] = {"value"},
        [3] = {"x", "y", "z"},
        [6] = {"xx", "yy", "zz", "xy", "yz", "xz"},
    };
    return names[pn_field_components(field, 3)][component];
}

bool pn_frame_has(const pn_frame *frame, pn_field field) {
    if (field == PN_FIELD_ERROR && frame->exact) {
        return true;
    }
    return field <= PN_FIELD_VON_MISES || (field < PN_FIELD_DEPTH && frame->arrays[field]);
}

pn_box pn_frame_array_box(const pn_frame *frame) {
    return pn_grid_box(&frame->grid, frame->basis == PN_BASIS_SPLINE);
}

/* A frame with no stored depth has no `domain`, or is of release 1.0.0. Its surface is taken to lie
 * half way between the nodes with values and those without. */
static void guess_depth(const pn_frame *frame, const int64_t index[3], int64_t stride,
                        int64_t count, double *values) {
    pn_box box = pn_frame_array_box(frame);
    const double *dilatation = frame->arrays[PN_FIELD_DILATATION] + pn_box_offset(&box, index);
    for (int64_t k = 0; k < count; k++) {
        values[k] = isnan(dilatation[k * stride]) ? -0.5 : 0.5;
    }
}

static void read_row(const pn_frame *frame, pn_field field, const int64_t index[3], int64_t stride,
                     int64_t count, double *values) {
    if (field == PN_FIELD_DEPTH && !frame->arrays[field]) {
        guess_depth(frame, index, stride, count, values);
        return;
    }
    if (frame->basis == PN_BASIS_SPLINE && field != PN_FIELD_COEFFICIENTS &&
        field != PN_FIELD_ERROR && field != PN_FIELD_DEPTH) {
        pn_expansion_read(frame, field, index, stride, count, values);
        return;
    }
    pn_field array = field == PN_FIELD_VON_MISES ? PN_FIELD_STRESS : field;
    pn_box box = pn_frame_array_box(frame);
    int components = pn_field_components(array, box.dimension);
    const double *node = frame->arrays[array] + pn_box_offset(&box, index) * components;
    for (int64_t k = 0; k < count; k++) {
        const double *stored = node + k * stride * components;
        if (field == PN_FIELD_VON_MISES) {
            values[k] = pn_von_mises(stored, box.dimension);
        } else {
            memcpy(values + k * components, stored, (size_t)components * sizeof *values);
        }
    }
}

void pn_frame_read(const pn_frame *frame, pn_field field, int64_t first, int64_t stride,
                   int64_t count, double *values) {
    pn_box box = pn_grid_box(&frame->grid, 0);
    int last = box.dimension - 1;
    int components = pn_field_components(field, box.dimension);
    bool subtracts = field == PN_FIELD_ERROR && frame->exact;
    for (int64_t done = 0; done < count;) {
        int64_t index[3];
        pn_box_index(&box, first + done * stride, index);
        int64_t in_row = (box.count[last] - 1 - index[last]) / stride + 1;
        in_row = in_row < count - done ? in_row : count - done;
        read_row(frame, subtracts ? PN_FIELD_DISPLACEMENT : field, index, stride, in_row,
                 values + done * components);
        done += in_row;
    }
    if (subtracts) {
        pn_exact_subtract(frame->exact, &frame->grid, first, stride, count, values);
    }
}

double pn_frame_max_displacement(const pn_frame *frame, double at[3]) {
    pn_box box = pn_grid_box(&frame->grid, 0);
    const double *u = frame->arrays[PN_FIELD_DISPLACEMENT];
    double largest = -1;
    int64_t farthest = 0;
    for (int64_t node = 0, count = pn_box_size(&box); node < count; node++) {
        double length = pn_length(u + node * box.dimension, box.dimension);
        if (length > largest) {
            largest = length;
            farthest = node;
        }
    }
    int64_t index[3];
    pn_box_index(&box, farthest, index);
    pn_grid_point(&frame->grid, index, at);
    return largest;
}

pn_frame pn_frame_of(const pn_level *level) {
    return (pn_frame){
        .grid = level->grid,
        .lame = level->lame,
        .plane_stress = level->problem->plane_stress,
    };
}

void pn_frame_clear(pn_frame *frame) {
    for (pn_field field = 0; field < PN_FIELD_COUNT; field++) {
        free(frame->arrays[field]);
    }
    pn_exact_free(frame->exact);
    free(frame->volumes);
    *frame = (pn_frame){};
}
