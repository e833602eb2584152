/* l2² = Σ V_k |u(x_k) - exact(x_k)|², over the nodes that have a volume. */
#include "solver/result/errors.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/problem/sample.h"

enum {
    BATCH = 256
};

typedef struct sums {
    double error;
    double exact;
    double largest;
    int64_t singular; /* 1 + the first node where `exact` is not finite, or 0 */
} sums;

typedef struct comparison {
    const pn_frame *frame;
    sums *rows;
} comparison;

static void compare_row(void *data, pn_formula *const *formulas, const int64_t index[3],
                        const pn_run *run) {
    const comparison *work = data;
    const pn_grid *grid = &work->frame->grid;
    int d = grid->dimension;
    double point[3];
    pn_grid_point(grid, index, point);
    double displacement[BATCH * 3];
    sums sum = {};
    for (int64_t k = 0; k < run->length; k++) {
        if (k % BATCH == 0) {
            pn_frame_read(work->frame, PN_FIELD_DISPLACEMENT, run->place + k, 1,
                          run->length - k < BATCH ? run->length - k : BATCH, displacement);
        }
        double volume = work->frame->volumes[run->place + k];
        if (volume == 0) {
            continue;
        }
        point[d - 1] = pn_grid_coordinate(grid, d - 1, k);
        double squared = 0;
        for (int a = 0; a < d; a++) {
            double exact = pn_formula_value(formulas[a], point);
            double error = displacement[k % BATCH * d + a] - exact;
            squared += error * error;
            sum.exact += volume * exact * exact;
        }
        sum.error += volume * squared;
        sum.largest = squared > sum.largest ? squared : sum.largest;
        if (!isfinite(squared) && !sum.singular) {
            sum.singular = 1 + run->place + k;
        }
    }
    work->rows[run->place / run->length] = sum;
}

static pn_status add_up(const pn_level *level, const sums *rows, pn_errors *errors,
                        pn_error *error) {
    pn_box box = pn_grid_box(&level->grid, 0);
    sums total = {};
    for (int64_t row = 0; row < pn_box_rows(&box); row++) {
        if (rows[row].singular) {
            int64_t index[3];
            double point[3];
            pn_box_index(&box, rows[row].singular - 1, index);
            pn_grid_point(&level->grid, index, point);
            pn_status status =
                pn_require_finite(level, level->problem->exact, box.dimension, point, error);
            return status != PN_OK ? status
                                   : pn_fail(error, PN_INVALID, "/exact",
                                             "the error overflows; give the job in other units");
        }
        total.error += rows[row].error;
        total.exact += rows[row].exact;
        total.largest = fmax(total.largest, rows[row].largest);
    }
    *errors = (pn_errors){
        .known = true,
        .l2 = sqrt(total.error) * sqrt(pn_grid_cell_volume(&level->grid)),
        .relative_l2 = total.exact > 0 ? sqrt(total.error / total.exact) : NAN,
        .max = sqrt(total.largest),
    };
    return PN_OK;
}

/* A result outlives the job's files, so an error that needs them is worked out now. */
static pn_status store_error_field(pn_frame *frame, pn_error *error) {
    pn_box nodes = pn_grid_box(&frame->grid, 0);
    pn_box held = pn_frame_array_box(frame);
    double *values = pn_allocate(pn_box_size(&held), nodes.dimension * sizeof *values);
    if (!values) {
        return pn_fail_memory(error, "the error field");
    }
    int64_t length = pn_box_row_length(&nodes);
    for (int64_t first = 0; first < pn_box_size(&nodes); first += length) {
        int64_t index[3];
        pn_box_index(&nodes, first, index);
        pn_frame_read(frame, PN_FIELD_ERROR, first, 1, length,
                      values + pn_box_offset(&held, index) * nodes.dimension);
    }
    frame->arrays[PN_FIELD_ERROR] = values;
    pn_exact_free(frame->exact);
    frame->exact = nullptr;
    return PN_OK;
}

pn_status pn_measure_errors(const pn_level *level, pn_frame *frame, pn_errors *errors,
                            pn_context *context) {
    const pn_expression *exact = level->problem->exact;
    if (!exact[0].text && !exact[1].text && !exact[2].text) {
        return PN_OK;
    }
    pn_box box = pn_grid_box(&level->grid, 0);
    comparison work = {frame, pn_allocate(pn_box_rows(&box), sizeof(sums))};
    if (!work.rows) {
        return pn_fail_memory(&context->error, "the errors");
    }
    pn_node_set nodes;
    pn_status status = pn_node_set_init(&nodes, &box, nullptr, 0, PN_PACKED, &context->error);
    if (status == PN_OK) {
        status = pn_sample_runs(level, exact, box.dimension, &nodes, compare_row, &work, context);
    }
    if (status == PN_OK) {
        status = add_up(level, work.rows, errors, &context->error);
    }
    if (status == PN_OK) {
        status = pn_exact_create(exact, &level->scope, &frame->exact, &context->error);
    }
    if (status == PN_OK && pn_exact_reads_array(frame->exact)) {
        status = store_error_field(frame, &context->error);
    }
    pn_node_set_clear(&nodes);
    free(work.rows);
    return status;
}
