#include "solver/linear/cholesky.h"

#include <cholmod.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "solver/linear/dissection.h"

struct pn_cholesky {
    cholmod_common common;
    cholmod_factor *factor;
    cholmod_dense *solution;
    cholmod_dense *permuted; /* CHOLMOD's workspaces Y and E */
    cholmod_dense *supernode;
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
    cholesky->factor = cholmod_l_analyze_p(&view, (SuiteSparse_long *)order, nullptr, 0, common);
    if (cholesky->factor) {
        /* CHOLMOD would start four OpenMP threads of its own, whatever the job was given. */
        int levels = omp_get_max_active_levels();
        omp_set_max_active_levels(0);
        cholmod_l_factorize(&view, cholesky->factor, common);
        omp_set_max_active_levels(levels);
    }
}

/* A solve would allocate these itself, and crashes if that fails. */
static pn_status reserve_workspace(pn_cholesky *cholesky, pn_error *error) {
    cholmod_common *common = &cholesky->common;
    size_t size = cholesky->factor->n;
    cholesky->solution = cholmod_l_allocate_dense(size, 1, size, CHOLMOD_REAL, common);
    cholesky->permuted = cholmod_l_allocate_dense(size, 1, size, CHOLMOD_REAL, common);
    cholesky->supernode =
        cholmod_l_allocate_dense(1, cholesky->factor->maxesize, 1, CHOLMOD_REAL, common);
    if (!cholesky->solution || !cholesky->permuted || !cholesky->supernode) {
        return pn_fail_memory(error, "CHOLMOD's solve");
    }
    return PN_OK;
}

pn_status pn_cholesky_create(const pn_matrix *lower, pn_cholesky **factor, pn_error *error) {
    int64_t *order = pn_dissection_order(lower);
    pn_cholesky *made = order ? calloc(1, sizeof *made) : nullptr;
    if (!made) {
        free(order);
        return pn_fail_memory(error, "the ordering");
    }
    cholmod_l_start(&made->common);
    factorize(made, lower, order);
    free(order);
    pn_status status = check(made, error);
    if (status == PN_OK) {
        status = reserve_workspace(made, error);
    }
    if (status != PN_OK) {
        pn_cholesky_free(made);
        return status;
    }
    *factor = made;
    return PN_OK;
}

void pn_cholesky_solve(pn_cholesky *factor, const double *rhs, double *x) {
    size_t size = factor->factor->n;
    cholmod_dense view = {size,          1,       size,         size,
                          (double *)rhs, nullptr, CHOLMOD_REAL, CHOLMOD_DOUBLE};
    cholmod_l_solve2(CHOLMOD_A, factor->factor, &view, nullptr, &factor->solution, nullptr,
                     &factor->permuted, &factor->supernode, &factor->common);
    memcpy(x, factor->solution->x, size * sizeof *x);
}

void pn_cholesky_free(pn_cholesky *factor) {
    if (!factor) {
        return;
    }
    cholmod_l_free_dense(&factor->solution, &factor->common);
    cholmod_l_free_dense(&factor->permuted, &factor->common);
    cholmod_l_free_dense(&factor->supernode, &factor->common);
    cholmod_l_free_factor(&factor->factor, &factor->common);
    cholmod_l_finish(&factor->common);
    free(factor);
}
