#include "solver/result/expansion.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/base/node_set.h"
#include "solver/result/spline.h"
#include "solver/shape/shape.h"

enum {
    BATCH = 64,
    SURVEY_GRAIN_NODES = 16384
};

/* The spline's values and slopes at the nodes that count at a point: 3 to an axis at a node, and
 * otherwise 4. */
typedef struct weights {
    int width;
    double values[3][4];
    double slopes[3][4];
} weights;

/* Up to BATCH neighbouring points of a row. Vectors are [point][component]. */
typedef struct batch {
    double gradient[3][BATCH * 3]; /* by the axis of the derivative */
    double dilatation[BATCH];
    double strain[6][BATCH];
    double stress[6][BATCH];
} batch;

static weights weights_at(const pn_grid *grid, const double t[3], int width) {
    weights at = {.width = width};
    for (int axis = 0; axis < grid->dimension; axis++) {
        pn_spline_values(t[axis], at.values[axis]);
        pn_spline_slopes(t[axis], at.slopes[axis]);
        for (int k = 0; k < 4; k++) {
            at.slopes[axis][k] /= pn_grid_spacing(grid, axis);
        }
    }
    return at;
}

/* Expands an array, or its derivative along an axis (else -1), at `count` points of a row: first
 * across the rows and then along the result. `index` is the first point's cell. */
PN_VECTORISED static void expand(const pn_frame *frame, pn_field array, const weights *at,
                                 int derivative, const int64_t index[3], int64_t count,
                                 double *restrict out) {
    pn_box box = pn_grid_box(&frame->grid, 1);
    int d = box.dimension;
    int components = array == PN_FIELD_DILATATION ? 1 : d;
    const double *factors[3];
    for (int axis = 0; axis < 3; axis++) {
        factors[axis] = axis == derivative ? at->slopes[axis] : at->values[axis];
    }
    double line[(BATCH + 3) * 3];
    int64_t size = (count + at->width - 1) * components;
    memset(line, 0, (size_t)size * sizeof *line);
    for (int i = 0; i < at->width; i++) {
        for (int j = 0; j < (d == 3 ? at->width : 1); j++) {
            int64_t corner[3] = {index[0] - 1 + i, index[1] - 1 + j, index[2] - 1};
            const double *row = frame->arrays[array] + pn_box_offset(&box, corner) * components;
            double weight = factors[0][i] * (d == 3 ? factors[1][j] : 1);
            for (int64_t m = 0; m < size; m++) {
                line[m] += weight * row[m];
            }
        }
    }
    memset(out, 0, (size_t)(count * components) * sizeof *out);
    for (int k = 0; k < at->width; k++) {
        double weight = factors[d - 1][k];
        for (int64_t m = 0; m < count * components; m++) {
            out[m] += weight * line[m + k * components];
        }
    }
}

PN_VECTORISED static void find_tensors(const pn_frame *frame, const weights *at,
                                       const int64_t index[3], int64_t count, batch *state) {
    int d = frame->grid.dimension == 3 ? 3 : 2;
    double lambda = frame->lame.lambda;
    double mu = frame->lame.mu;
    expand(frame, PN_FIELD_DILATATION, at, -1, index, count, state->dilatation);
    for (int axis = 0; axis < d; axis++) {
        expand(frame, PN_FIELD_COEFFICIENTS, at, axis, index, count, state->gradient[axis]);
    }
    for (int c = 0; c < 6; c++) {
        int a = pn_tensor_axes[c][0];
        int b = pn_tensor_axes[c][1];
        for (int64_t k = 0; k < count; k++) {
            state->strain[c][k] =
                b < d ? 0.5 * (state->gradient[a][k * d + b] + state->gradient[b][k * d + a]) : 0;
        }
    }
    for (int c = 0; c < 6; c++) {
        for (int64_t k = 0; k < count; k++) {
            double trace = state->strain[0][k] + state->strain[1][k] + state->strain[2][k];
            double mean = mu * trace + (lambda - mu) * state->dilatation[k];
            state->stress[c][k] = 2 * mu * state->strain[c][k] + (c < 3 ? mean : 0);
        }
    }
    for (int64_t k = 0; frame->plane_stress && k < count; k++) {
        state->strain[2][k] = -lambda / (2 * mu) * (state->strain[0][k] + state->strain[1][k]);
        state->stress[2][k] = 0;
    }
}

static double von_mises_at(const batch *state, int64_t k) {
    double stress[6];
    for (int c = 0; c < 6; c++) {
        stress[c] = state->stress[c][k];
    }
    return pn_von_mises(stress, 3);
}

static void read_stretch(const pn_frame *frame, pn_field field, const weights *at,
                         const int64_t index[3], int64_t count, double *values) {
    if (field == PN_FIELD_DISPLACEMENT || field == PN_FIELD_DILATATION) {
        pn_field array = field == PN_FIELD_DILATATION ? field : PN_FIELD_COEFFICIENTS;
        expand(frame, array, at, -1, index, count, values);
        return;
    }
    batch state;
    find_tensors(frame, at, index, count, &state);
    int components = pn_field_components(field, frame->grid.dimension);
    double (*tensor)[BATCH] = field == PN_FIELD_STRAIN ? state.strain : state.stress;
    for (int64_t k = 0; k < count; k++) {
        for (int c = 0; c < components; c++) {
            *values++ = field == PN_FIELD_VON_MISES ? von_mises_at(&state, k) : tensor[c][k];
        }
    }
}

void pn_expansion_read(const pn_frame *frame, pn_field field, const int64_t index[3],
                       int64_t stride, int64_t count, double *values) {
    int d = frame->grid.dimension;
    int components = pn_field_components(field, d);
    weights at = weights_at(&frame->grid, (double[3]){}, 3);
    /* A short stride is quicker read as a whole stretch, of which the rest is dropped. */
    int64_t most = stride <= 8 ? (BATCH - 1) / stride + 1 : 1;
    double stretch[BATCH * 6] = {};
    for (int64_t done = 0; done < count; done += most) {
        int64_t size = count - done < most ? count - done : most;
        int64_t first[3] = {index[0], index[1], index[2]};
        first[d - 1] += done * stride;

        read_stretch(frame, field, &at, first, (size - 1) * stride + 1, stretch);
        for (int64_t k = 0; k < size * components; k += components) {
            for (int c = 0; c < components; c++) {
                values[done * components + k + c] = stretch[k * stride + c];
            }
        }
    }
}

void pn_expansion_probe(const pn_frame *frame, const double point[3], pn_probe *probe) {
    const pn_grid *grid = &frame->grid;
    int64_t cell[3] = {};
    double t[3] = {};
    for (int axis = 0; axis < grid->dimension; axis++) {
        double place = (point[axis] - grid->min[axis]) / pn_grid_spacing(grid, axis);
        cell[axis] = (int64_t)fmax(0, fmin(floor(place), (double)grid->cells[axis] - 1));
        t[axis] = place - (double)cell[axis];
    }
    weights at = weights_at(grid, t, 4);
    batch state;
    find_tensors(frame, &at, cell, 1, &state);
    *probe = (pn_probe){.dilatation = state.dilatation[0], .von_mises = von_mises_at(&state, 0)};
    memcpy(probe->at, point, sizeof probe->at);
    expand(frame, PN_FIELD_COEFFICIENTS, &at, -1, cell, 1, probe->displacement);
    for (int c = 0; c < 6; c++) {
        probe->stress[pn_tensor_axes[c][0]][pn_tensor_axes[c][1]] = state.stress[c][0];
        probe->stress[pn_tensor_axes[c][1]][pn_tensor_axes[c][0]] = state.stress[c][0];
    }
}

typedef struct tally {
    double energy;
    double peak;
    int64_t peak_node;
    double farthest; /* the largest |u| */
    int64_t farthest_node;
} tally;

typedef struct survey {
    const pn_frame *frame;
    const uint8_t *inside;
    pn_box box;
    weights at;
    int64_t grain;
    tally *tallies; /* one to a piece of the loop */
} survey;

static double trapezoid(const pn_grid *grid, int axis, int64_t index) {
    return index == 0 || index == grid->cells[axis] ? 0.5 : 1;
}

static void survey_batch(const survey *work, int64_t node, int64_t count, tally *sum) {
    const pn_grid *grid = &work->frame->grid;
    int last = grid->dimension - 1;
    int64_t index[3];
    pn_box_index(&work->box, node, index);
    batch state;
    find_tensors(work->frame, &work->at, index, count, &state);
    double u[BATCH * 3];
    expand(work->frame, PN_FIELD_COEFFICIENTS, &work->at, -1, index, count, u);
    double across = trapezoid(grid, 0, index[0]) * (last == 2 ? trapezoid(grid, 1, index[1]) : 1);
    for (int64_t k = 0; k < count; k++) {
        double von_mises = von_mises_at(&state, k);
        if ((work->inside && work->inside[node + k] != PN_INSIDE) || isnan(von_mises)) {
            continue;
        }
        double density = 0;
        for (int c = 0; c < 6; c++) {
            density += (c < 3 ? 0.5 : 1) * state.stress[c][k] * state.strain[c][k];
        }
        sum->energy += across * trapezoid(grid, last, index[last] + k) * density;
        if (von_mises > sum->peak) {
            sum->peak = von_mises;
            sum->peak_node = node + k;
        }
        double length = pn_length(u + k * grid->dimension, grid->dimension);
        if (length > sum->farthest) {
            sum->farthest = length;
            sum->farthest_node = node + k;
        }
    }
}

static void survey_rows(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const survey *work = data;
    int64_t length = pn_box_row_length(&work->box);
    tally sum = {.peak = -1, .farthest = -1};
    for (int64_t row = begin; row < end; row++) {
        for (int64_t k = 0; k < length; k += BATCH) {
            survey_batch(work, row * length + k, length - k < BATCH ? length - k : BATCH, &sum);
        }
    }
    work->tallies[begin / work->grain] = sum;
}

pn_status pn_expansion_survey(const pn_frame *frame, const uint8_t *inside, pn_report *report,
                              pn_context *context) {
    const pn_grid *grid = &frame->grid;
    survey work = {frame, inside, pn_grid_box(grid, 0), weights_at(grid, (double[3]){}, 3)};
    work.grain = pn_row_grain(&work.box, SURVEY_GRAIN_NODES);
    int64_t pieces = (pn_box_rows(&work.box) + work.grain - 1) / work.grain;
    work.tallies = pn_allocate(pieces, sizeof *work.tallies);
    if (!work.tallies) {
        return pn_fail_memory(&context->error, "the fields");
    }
    pn_status status =
        pn_context_for(context, pn_box_rows(&work.box), work.grain, survey_rows, &work);
    tally best = work.tallies[0];
    tally farthest = best;
    double energy = 0;
    for (int64_t k = 0; k < pieces; k++) {
        energy += work.tallies[k].energy;
        best = work.tallies[k].peak > best.peak ? work.tallies[k] : best;
        farthest = work.tallies[k].farthest > farthest.farthest ? work.tallies[k] : farthest;
    }
    free(work.tallies);

    int64_t index[3];
    pn_box_index(&work.box, best.peak_node, index);
    pn_grid_point(grid, index, report->peak_at);
    report->peak_von_mises = best.peak;
    pn_box_index(&work.box, farthest.farthest_node, index);
    pn_grid_point(grid, index, report->max_displacement_at);
    report->max_displacement = farthest.farthest;
    report->strain_energy = energy * pn_grid_cell_volume(grid);
    return status;
}
