#include "solver/result/exact.h"

#include <math.h>
#include <stdlib.h>

#include "solver/problem/sample.h"

struct pn_exact {
    pn_formula *components[3];
};

pn_status pn_exact_create(const pn_expression *components, const pn_scope *scope, pn_exact **exact,
                          pn_error *error) {
    pn_exact *made = calloc(1, sizeof *made);
    if (!made) {
        return pn_fail_memory(error, "the exact solution");
    }
    for (int a = 0; a < scope->dimension; a++) {
        pn_status status = pn_formula_compile(&components[a], scope, &made->components[a], error);
        if (status != PN_OK) {
            pn_exact_free(made);
            return status;
        }
    }
    *exact = made;
    return PN_OK;
}

void pn_exact_free(pn_exact *exact) {
    if (!exact) {
        return;
    }
    for (int a = 0; a < 3; a++) {
        pn_formula_free(exact->components[a]);
    }
    free(exact);
}

bool pn_exact_reads_array(const pn_exact *exact) {
    bool reads = false;
    for (int a = 0; a < 3 && exact->components[a]; a++) {
        reads |= pn_formula_reads_array(exact->components[a]);
    }
    return reads;
}

/* The nodes first, first + stride, ... of the closed box, as many of `count` as fit. */
static void gather(pn_batch *batch, const pn_grid *grid, int64_t first, int64_t stride,
                   int64_t count) {
    pn_box box = pn_grid_box(grid, 0);
    batch->count = count < PN_BATCH_POINTS ? count : PN_BATCH_POINTS;
    for (int64_t k = 0; k < batch->count; k++) {
        int64_t index[3];
        double point[3];
        pn_box_index(&box, first + k * stride, index);
        pn_grid_point(grid, index, point);
        for (int axis = 0; axis < 3; axis++) {
            batch->coordinates[axis][k] = point[axis];
        }
    }
}

void pn_exact_subtract(const pn_exact *exact, const pn_grid *grid, int64_t first, int64_t stride,
                       int64_t count, double *values) {
    for (int64_t done = 0; done < count; done += PN_BATCH_POINTS) {
        pn_batch batch;
        gather(&batch, grid, first + done * stride, stride, count - done);
        for (int a = 0; a < grid->dimension; a++) {
            double component[PN_BATCH_POINTS];
            pn_batch_evaluate(&batch, exact->components[a], component);
            for (int64_t k = 0; k < batch.count; k++) {
                double *value = &values[(done + k) * grid->dimension + a];
                *value -= component[k];
                *value = isfinite(*value) ? *value : NAN;
            }
        }
    }
}
