#include "solver/result/exact.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>

struct pn_exact {
    pthread_mutex_t lock;
    pn_formula *components[3];
};

pn_status pn_exact_create(const pn_expression *components, const pn_scope *scope, pn_exact **exact,
                          pn_error *error) {
    pn_exact *made = calloc(1, sizeof *made);
    if (!made) {
        return pn_fail_memory(error, "the exact solution");
    }
    pthread_mutex_init(&made->lock, NULL);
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
    pthread_mutex_destroy(&exact->lock);
    free(exact);
}

void pn_exact_subtract(pn_exact *exact, const pn_grid *grid, int64_t first, int64_t stride,
                       int64_t count, double *values) {
    pn_box box = pn_grid_box(grid, 0);
    pthread_mutex_lock(&exact->lock);
    for (int64_t k = 0; k < count; k++) {
        int64_t index[3];
        double point[3];
        pn_box_index(&box, first + k * stride, index);
        pn_grid_point(grid, index, point);
        for (int a = 0; a < grid->dimension; a++) {
            double *value = &values[k * grid->dimension + a];
            *value -= pn_formula_value(exact->components[a], point);
            *value = isfinite(*value) ? *value : NAN;
        }
    }
    pthread_mutex_unlock(&exact->lock);
}
