#include "solver/problem/sample.h"

#include <math.h>
#include <stdatomic.h>

enum {
    GRAIN_NODES = 4096
};

void pn_batch_of_run(pn_batch *batch, const pn_grid *grid, const int64_t index[3],
                     const pn_run *run, int64_t first) {
    int last = grid->dimension - 1;
    int64_t count = run->length - first < PN_BATCH_POINTS ? run->length - first : PN_BATCH_POINTS;
    double point[3];
    pn_grid_point(grid, index, point);
    batch->count = count;
    for (int axis = 0; axis < 3; axis++) {
        for (int64_t k = 0; k < count; k++) {
            batch->coordinates[axis][k] =
                axis == last ? pn_grid_coordinate(grid, last, index[last] + first + k)
                             : point[axis];
        }
    }
}

void pn_batch_evaluate(const pn_batch *batch, const pn_formula *formula, double *values) {
    const double *axes[3] = {batch->coordinates[0], batch->coordinates[1], batch->coordinates[2]};
    pn_formula_values(formula, batch->count, axes, values);
}

typedef struct sampling {
    const pn_node_set *nodes;
    pn_formula *formulas[3];
    pn_run_sampler *sampler;
    void *data;
} sampling;

static void sample_rows(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const sampling *work = data;
    const pn_node_set *nodes = work->nodes;
    for (int64_t row = begin; row < end; row++) {
        for (int64_t r = nodes->row_runs[row]; r < nodes->row_runs[row + 1]; r++) {
            int64_t index[3];
            pn_node_set_index(nodes, row, &nodes->runs[r], index);
            work->sampler(work->data, work->formulas, index, &nodes->runs[r]);
        }
    }
}

pn_status pn_sample_runs(const pn_level *level, const pn_expression *expressions, int count,
                         const pn_node_set *nodes, pn_run_sampler *sampler, void *data,
                         pn_context *context) {
    sampling work = {.nodes = nodes, .sampler = sampler, .data = data};
    int64_t rows = pn_box_rows(&nodes->box);
    int64_t grain = pn_row_grain(&nodes->box, GRAIN_NODES);
    pn_status status = PN_OK;
    for (int c = 0; status == PN_OK && c < count; c++) {
        status =
            pn_formula_compile(&expressions[c], &level->scope, &work.formulas[c], &context->error);
    }
    if (status == PN_OK) {
        status = pn_context_for(context, rows, grain, sample_rows, &work);
    }
    for (int c = 0; c < count; c++) {
        pn_formula_free(work.formulas[c]);
    }
    return status;
}

typedef struct plain_values {
    const pn_grid *grid;
    int count;
    double *values;
    atomic_bool all_finite;
} plain_values;

static void sample_plainly(void *data, pn_formula *const *formulas, const int64_t index[3],
                           const pn_run *run) {
    plain_values *work = data;
    bool finite = true;
    for (int64_t first = 0; first < run->length; first += PN_BATCH_POINTS) {
        pn_batch batch;
        pn_batch_of_run(&batch, work->grid, index, run, first);
        for (int c = 0; c < work->count; c++) {
            double values[PN_BATCH_POINTS];
            pn_batch_evaluate(&batch, formulas[c], values);
            double *places = work->values + (run->place + first) * work->count + c;
            for (int64_t k = 0; k < batch.count; k++) {
                places[k * work->count] = values[k];
                finite &= isfinite(values[k]) != 0;
            }
        }
    }
    if (!finite) {
        atomic_store(&work->all_finite, false);
    }
}

bool pn_find_not_finite(const pn_grid *grid, const pn_node_set *nodes, const double *values,
                        int count, double point[3]) {
    for (int64_t row = 0; row < pn_box_rows(&nodes->box); row++) {
        for (int64_t r = nodes->row_runs[row]; r < nodes->row_runs[row + 1]; r++) {
            const pn_run *run = &nodes->runs[r];
            for (int64_t k = 0; k < run->length * count; k++) {
                if (!isfinite(values[run->place * count + k])) {
                    int64_t index[3];
                    pn_node_set_index(nodes, row, run, index);
                    index[grid->dimension - 1] += k / count;
                    pn_grid_point(grid, index, point);
                    return true;
                }
            }
        }
    }
    return false;
}

pn_status pn_require_finite(const pn_level *level, const pn_expression *expressions, int count,
                            const double point[3], pn_error *error) {
    pn_status status = PN_OK;
    for (int c = 0; status == PN_OK && c < count; c++) {
        pn_formula *formula = nullptr;
        double value = 0;
        status = pn_formula_compile(&expressions[c], &level->scope, &formula, error);
        if (status == PN_OK) {
            status = pn_formula_evaluate(formula, point, &value, error);
        }
        pn_formula_free(formula);
    }
    return status;
}

pn_status pn_sample(const pn_level *level, const pn_expression *expressions, int count,
                    const pn_node_set *nodes, pn_need need, double *values, pn_context *context) {
    plain_values work = {&level->grid, count, values, true};
    pn_status status =
        pn_sample_runs(level, expressions, count, nodes, sample_plainly, &work, context);
    double point[3];
    if (status == PN_OK && need == PN_FINITE_VALUE && !atomic_load(&work.all_finite) &&
        pn_find_not_finite(&level->grid, nodes, values, count, point)) {
        return pn_require_finite(level, expressions, count, point, &context->error);
    }
    return status;
}
