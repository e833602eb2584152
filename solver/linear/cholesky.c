#include "solver/linear/cholesky.h"

#include <cholmod.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "solver/linear/dissection.h"

struct pn_cholesky {
    cholmod_common common;
    cholmod_factor *factor;
};

static pn_status check(const pn_cholesky *cholesky, pn_error *error) {
    int status = cholesky->common.status;
    if (status == CHOLMOD_OUT_OF_MEMORY || status == CHOLMOD_TOO_LARGE) {
        return pn_fail_memory(error, "CHOLMOD's factor; the iterative method needs far less");
    }
    if (status == CHOLMOD_NOT_POSDEF) {
        return pn_fail(error, PN_INVALID, "",
                       "the matrix is not positive definite: some motion costs no energy");
    }
    if (status < CHOLMOD_OK || !cholesky->factor) {
        return pn_fail(error, PN_INTERNAL, "", "CHOLMOD failed with status %d", status);
    }
    return PN_OK;
}

static void factorize(pn_cholesky *cholesky, const pn_matrix *lower, int64_t *order) {
    cholmod_sparse view = {
        .nrow = (size_t)lower->size,
        .ncol = (size_t)lower->size,
        .nzmax = (size_t)lower->starts[lower->size],
        .p = lower->starts,
        .i = lower->rows,
        .x = lower->values,
        .stype = -1,
        .itype = CHOLMOD_LONG,
        .xtype = CHOLMOD_REAL,
        .dtype = CHOLMOD_DOUBLE,
        .sorted = true,
        .packed = true,
    };
    cholmod_common *common = &cholesky->common;
    common->print = 0;
    common->nmethods = 1;
    common->method[0].ordering = CHOLMOD_GIVEN;
    common->supernodal = CHOLMOD_SUPERNODAL; /* the simplicial path accepts an indefinite matrix */
    common->quick_return_if_not_posdef = true;
    cholesky->factor = cholmod_l_analyze_p(&view, (SuiteSparse_long *)order, NULL, 0, common);
    if (cholesky->factor) {
        /* CHOLMOD would start four OpenMP threads of its own, whatever the job was given. */
        int levels = omp_get_max_active_levels();
        omp_set_max_active_levels(0);
        cholmod_l_factorize(&view, cholesky->factor, common);
        omp_set_max_active_levels(levels);
    }
}

pn_status pn_cholesky_create(const pn_matrix *lower, pn_cholesky **factor, pn_error *error) {
    int64_t *order = pn_dissection_order(lower);
    pn_cholesky *made = order ? calloc(1, sizeof *made) : NULL;
    if (!made) {
        free(order);
        return pn_fail_memory(error, "the ordering");
    }
    cholmod_l_start(&made->common);
    factorize(made, lower, order);
    free(order);
    pn_status status = check(made, error);
    if (status != PN_OK) {
        pn_cholesky_free(made);
        return status;
    }
    *factor = made;
    return PN_OK;
}

pn_status pn_cholesky_solve(pn_cholesky *factor, const double *rhs, double *x, pn_error *error) {
    size_t size = factor->factor->n;
    cholmod_dense view = {size, 1, size, size, (double *)rhs, NULL, CHOLMOD_REAL, CHOLMOD_DOUBLE};
    cholmod_dense *solution = cholmod_l_solve(CHOLMOD_A, factor->factor, &view, &factor->common);
    if (!solution) {
        return pn_fail_memory(error, "CHOLMOD's solve");
    }
    memcpy(x, solution->x, size * sizeof *x);
    cholmod_l_free_dense(&solution, &factor->common);
    return PN_OK;
}

void pn_cholesky_free(pn_cholesky *factor) {
    if (!factor) {
        return;
    }
    cholmod_l_free_factor(&factor->factor, &factor->common);
    cholmod_l_finish(&factor->common);
    free(factor);
}
