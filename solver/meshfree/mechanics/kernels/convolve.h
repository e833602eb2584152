/* Convolves a few successive blocks, in the three stages of convolution.h. */
#ifndef PN_MESHFREE_CONVOLVE_H
#define PN_MESHFREE_CONVOLVE_H

#include "solver/meshfree/mechanics/kernels/lanes.h"

enum {
    SPAN_NODES = PN_SPAN * PN_BLOCK,
    SPAN_VECTORS = SPAN_NODES / LANES
};

/* A run with its margins is a span. Its rows are zero but for the stretch that is folded. */
typedef struct span {
    int64_t first; /* node */
    int64_t length;
    int64_t folded;           /* where that stretch starts in it */
    int64_t size;             /* of the lattice */
    int64_t next_line;        /* the step along y */
    const double *indices[2]; /* of its nodes along y and z */
    double last_indices[2];   /* of the box */
} span;

/* Where the stretch is read at this step. Beyond the box that is the arrays' padding of zeros. */
PN_SPECIALISED int64_t start_at(const span *nodes, int64_t step) {
    int64_t node = nodes->first + nodes->folded + step;
    return node < -SPAN_NODES ? -SPAN_NODES : node > nodes->size ? nodes->size : node;
}

/* Zeroes the lanes from which this offset along y (0) or z (1) leaves the box. */
PN_SPECIALISED void keep_within(const span *nodes, int axis, int64_t at, int offset,
                                const bool is_behind, lanes *value) {
    lanes index = AT(nodes->indices[axis], at);
    if (is_behind) {
        *value = WHERE_AT_MOST((double)offset + (lanes){}, index, *value);
    } else {
        *value = WHERE_AT_MOST(index, nodes->last_indices[axis] - offset + (lanes){}, *value);
    }
}

PN_SPECIALISED void store_slot(lanes *slots, int64_t slot, const lanes *value, const int vectors) {
    if (slot != PN_NO_SLOT) {
        slots[slot * vectors] = *value;
    }
}

/* With `count` 4, line i lies behind along x if its bit 0 is set, and along y if its bit 1 is. With
 * 2, a or b is zero, and line 1 lies behind along the other axis. */
PN_SPECIALISED void store_fold(const pn_lines *lines, const pn_fold *fold, const lanes f[4],
                               lanes *slots, const int count, const int vectors) {
    lanes ahead[2] = {f[0] + f[1], f[0] - f[1]};
    if (count == 2) {
        store_slot(slots, fold->slots[0], &ahead[0], vectors);
        store_slot(slots, fold->slots[lines->b ? 2 : 1], &ahead[1], vectors);
        return;
    }
    lanes behind[2] = {f[2] + f[3], f[2] - f[3]};
    PN_UNROLLED for (int odd = 0; odd < 4; odd++) {
        lanes sum = odd < 2 ? ahead[odd] + behind[odd] : ahead[odd - 2] - behind[odd - 2];
        store_slot(slots, fold->slots[odd], &sum, vectors);
    }
}

PN_SPECIALISED void fold_lines(const span *nodes, const pn_lines *lines, const pn_fold *folds,
                               double *const *fields, const double *weights, lanes *slots,
                               const int count, const bool at_faces, const int vectors) {
    int64_t starts[4];
    PN_UNROLLED for (int i = 0; i < count; i++) {
        int64_t along_y = i >= count / 2 ? -lines->steps[1] : lines->steps[1];
        starts[i] = start_at(nodes, (i % 2 ? -lines->steps[0] : lines->steps[0]) + along_y);
    }
    for (int64_t at = 0; at < (int64_t)vectors * LANES; at += LANES, slots++) {
        lanes factors[4];
        PN_UNROLLED for (int i = 0; at_faces && i < count; i++) {
            factors[i] = 1 + (lanes){};
            if (weights) {
                factors[i] = AT(weights, starts[i] + at);
            }
            keep_within(nodes, 0, nodes->folded + at, lines->b, i >= count / 2, &factors[i]);
        }
        for (const pn_fold *fold = folds; fold < folds + lines->fold_count; fold++) {
            const double *field = fields[fold->field] + at;
            lanes f[4];
            PN_UNROLLED for (int i = 0; i < count; i++) {
                f[i] = AT(field, starts[i]);
                if (at_faces) {
                    f[i] *= factors[i];
                }
            }
            /* The processor does not foresee the short stretches at a surface. */
            if (lines->is_foremost) {
                __builtin_prefetch(field + starts[0] + nodes->next_line);
                __builtin_prefetch(field + starts[1] + nodes->next_line);
            }
            store_fold(lines, fold, f, slots, count, vectors);
        }
    }
}

PN_SPECIALISED void weigh_slots(const pn_row_term *terms, int count, const lanes *slots,
                                double *row, const int vectors) {
    lanes sums[SPAN_VECTORS];
    PN_UNROLLED for (int v = 0; v < vectors; v++) {
        sums[v] = terms->weight * slots[(int64_t)terms->slot * vectors + v];
    }
    for (const pn_row_term *term = terms + 1; term < terms + count; term++) {
        PN_UNROLLED for (int v = 0; v < vectors; v++) {
            sums[v] += term->weight * slots[(int64_t)term->slot * vectors + v];
        }
    }
    PN_UNROLLED for (int64_t v = 0; v < vectors; v++) {
        AT(row, v * LANES) = sums[v];
    }
}

/* `at` counts nodes from the span's first. */
PN_SPECIALISED void shift_rows(const span *nodes, const pn_shifted_row *rows, int count,
                               double values[][SPAN_NODES], int64_t at, double *out,
                               const bool at_faces) {
    lanes sums[2] = {{0}};
    for (int r = 0; r < count; r++) {
        lanes ahead = AT(values[r], at + rows[r].shift);
        lanes behind = AT(values[r], at - rows[r].shift);
        if (at_faces) {
            keep_within(nodes, 1, at, rows[r].shift, false, &ahead);
            keep_within(nodes, 1, at, rows[r].shift, true, &behind);
        }
        sums[0] += ahead;
        sums[1] += rows[r].sign * behind;
    }
    AT(out, 0) = sums[0] + sums[1];
}

PN_SPECIALISED void convolve_span(const span *nodes, const pn_convolution *convolution,
                                  double *const *fields, const double *weights, lanes *slots,
                                  double values[][SPAN_NODES], double out[][PN_RUN_NODES],
                                  const bool at_faces, const int vectors) {
    const pn_fold *folds = convolution->folds.items;
    const pn_lines *lines = convolution->lines.items;
    for (int64_t i = 0; i < convolution->lines.count; folds += lines[i++].fold_count) {
        if (lines[i].steps[0] && lines[i].steps[1]) {
            fold_lines(nodes, &lines[i], folds, fields, weights, slots, 4, at_faces, vectors);
        } else {
            fold_lines(nodes, &lines[i], folds, fields, weights, slots, 2, at_faces, vectors);
        }
    }
    const int *counts = convolution->row_counts.items;
    const pn_shifted_row *rows = convolution->rows.items;
    const pn_row_term *terms = convolution->terms.items;
    int margin = convolution->margin;
    for (int64_t output = 0; output < convolution->row_counts.count; rows += counts[output++]) {
        for (int r = 0; r < counts[output]; terms += rows[r++].term_count) {
            weigh_slots(terms, rows[r].term_count, slots, values[r] + nodes->folded, vectors);
        }
        for (int64_t at = margin; at < nodes->length - margin; at += LANES) {
            shift_rows(nodes, rows, counts[output], values, at, &out[output][at - margin],
                       at_faces);
        }
    }
}

/* Narrows the stretch to whole blocks that hold the span's marked nodes. Returns how many. */
PN_SPECIALISED int narrow_to(span *nodes, const uint8_t *marks) {
    int64_t block = (nodes->first + PN_BLOCK) / PN_BLOCK - 1;
    int skipped = (int)(nodes->first - block * PN_BLOCK);
    uint64_t bits = marks[block] >> skipped;
    for (int64_t at = PN_BLOCK - skipped; at < nodes->length; at += PN_BLOCK) {
        bits |= (uint64_t)marks[++block] << at;
    }
    bits &= UINT64_MAX >> (SPAN_NODES - nodes->length);
    int first = bits ? __builtin_ctzll(bits) : 0;
    int blocks = bits ? (SPAN_NODES - 1 - __builtin_clzll(bits) - first) / PN_BLOCK + 1 : 1;
    int64_t latest = nodes->length - (int64_t)blocks * PN_BLOCK;
    nodes->folded = first < latest ? first : latest;
    return blocks;
}

/* Each width gets code of its own, unless a sanitizer would take minutes to compile that. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define FOR_EACH_WIDTH _Pragma("GCC unroll 1")
#else
#define FOR_EACH_WIDTH PN_UNROLLED
#endif

KERNEL static void convolve(const pn_block_run *run, pn_sum sum, double *const *fields,
                            const double *weights, double out[][PN_RUN_NODES]) {
    const pn_lattice *lattice = &run->op->model->body.lattice;
    const pn_convolved *convolved = &run->op->convolved;
    const pn_convolution convolution = convolved->sums[sum];
    span nodes = {run->first * PN_BLOCK - convolution.margin,
                  run->count * PN_BLOCK + 2 * convolution.margin, .size = lattice->size,
                  .next_line = lattice->stride[1]};
    int64_t in_plane = (nodes.first + PN_BLOCK * lattice->stride[0]) % lattice->stride[0];
    for (int axis = 0; axis < 2; axis++) {
        nodes.indices[axis] = convolved->indices[axis] + in_plane;
        nodes.last_indices[axis] = (double)lattice->grid.cells[1 + axis];
    }
    alignas(64) lanes slots[PN_MOST_SLOTS * SPAN_VECTORS];
    alignas(64) double values[PN_MOST_ROWS][SPAN_NODES];
    int blocks = (int)(nodes.length / PN_BLOCK);
    if (convolved->sources[sum]) {
        blocks = narrow_to(&nodes, convolved->sources[sum]);
    }
    for (int64_t at = 0; (int64_t)blocks * PN_BLOCK < nodes.length && at < nodes.length;
         at += LANES) {
        for (int r = 0; r < convolution.most_rows; r++) {
            AT(values[r], at) = (lanes){};
        }
    }
    FOR_EACH_WIDTH for (int width = 1; width <= PN_SPAN; width++) {
        int vectors = width * PN_BLOCK / LANES;
        if (blocks == width && run->at_faces) {
            convolve_span(&nodes, &convolution, fields, weights, slots, values, out, true, vectors);
        } else if (blocks == width && width > 1) {
            convolve_span(&nodes, &convolution, fields, weights, slots, values, out, false,
                          vectors);
        }
    }
}

#endif
