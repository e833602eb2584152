#include "solver/linear/lu.h"

#include <stdlib.h>
#include <string.h>
#include <umfpack.h>

#include "solver/base/memory.h"
#include "solver/linear/dissection.h"

struct pn_lu {
    double control[UMFPACK_CONTROL];
    void *numeric;
    double *padded_rhs;
    double *padded_x;
};

static pn_status check(SuiteSparse_long status, pn_error *error) {
    if (status == UMFPACK_ERROR_out_of_memory) {
        return pn_fail_memory(error, "UMFPACK's factors; the iterative method needs far less");
    }
    if (status == UMFPACK_WARNING_singular_matrix) {
        return pn_fail(error, PN_INVALID, "",
                       "the matrix is singular: some motion costs no energy");
    }
    if (status < UMFPACK_OK) {
        return pn_fail(error, PN_INTERNAL, "", "UMFPACK failed with status %ld", (long)status);
    }
    return PN_OK;
}

static SuiteSparse_long factorize(pn_lu *lu, const pn_matrix *matrix, const int64_t *order) {
    umfpack_dl_defaults(lu->control);
    /* The matrices are definite or quasi-definite, so the diagonal pivots are safe in any order.
     * Keeping to them keeps the fill to what was estimated. The caller refines the solution. */
    lu->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    lu->control[UMFPACK_SYM_PIVOT_TOLERANCE] = 1e-10;
    lu->control[UMFPACK_IRSTEP] = 0;
    const SuiteSparse_long *starts = (const SuiteSparse_long *)matrix->starts;
    const SuiteSparse_long *rows = (const SuiteSparse_long *)matrix->rows;
    void *symbolic = nullptr;
    SuiteSparse_long status =
        umfpack_dl_qsymbolic(matrix->size, matrix->size, starts, rows, matrix->values,
                             (const SuiteSparse_long *)order, &symbolic, lu->control, nullptr);
    if (status == UMFPACK_OK) {
        /* Starts small and grows. Its own first guess is many times what it needs. */
        lu->control[UMFPACK_ALLOC_INIT] = -3.0 * (double)matrix->starts[matrix->size];
        status = umfpack_dl_numeric(starts, rows, matrix->values, symbolic, &lu->numeric,
                                    lu->control, nullptr);
    }
    umfpack_dl_free_symbolic(&symbolic);
    return status;
}

pn_status pn_lu_create(const pn_matrix *matrix, pn_lu **factor, pn_error *error) {
    int64_t *order = pn_dissection_order(matrix);
    pn_lu *lu = calloc(1, sizeof *lu);
    if (lu) {
        lu->padded_rhs = pn_allocate(matrix->size, sizeof(double));
        lu->padded_x = pn_allocate(matrix->size, sizeof(double));
    }
    pn_status status = order && lu && lu->padded_rhs && lu->padded_x
                           ? check(factorize(lu, matrix, order), error)
                           : pn_fail_memory(error, "the ordering");
    free(order);
    if (status != PN_OK) {
        pn_lu_free(lu);
        return status;
    }
    *factor = lu;
    return PN_OK;
}

pn_status pn_lu_solve(pn_lu *factor, int64_t size, const double *rhs, double *x, pn_error *error) {
    memcpy(factor->padded_rhs, rhs, (size_t)size * sizeof *rhs);
    SuiteSparse_long status =
        umfpack_dl_solve(UMFPACK_A, nullptr, nullptr, nullptr, factor->padded_x, factor->padded_rhs,
                         factor->numeric, factor->control, nullptr);
    memcpy(x, factor->padded_x, (size_t)size * sizeof *x);
    return check(status, error);
}

void pn_lu_free(pn_lu *factor) {
    if (!factor) {
        return;
    }
    umfpack_dl_free_numeric(&factor->numeric);
    free(factor->padded_rhs);
    free(factor->padded_x);
    free(factor);
}
