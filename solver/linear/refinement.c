/* A direct solve: factorize, and refine against the system's own operator. */
#include "solver/linear/cholesky.h"
#include "solver/linear/iteration.h"
#include "solver/linear/lu.h"

typedef struct factorization {
    pn_cholesky *cholesky;
    pn_lu *lu;
} factorization;

static pn_status factorize(pn_system *system, pn_method method, factorization *factors) {
    pn_context *context = system->context;
    bool cholmod = method == PN_METHOD_CHOLMOD;
    pn_matrix matrix = {0};
    pn_status status =
        system->operations->assemble(system, cholmod ? PN_FORM_LOWER : PN_FORM_MIXED, &matrix);
    if (status == PN_OK) {
        status = pn_context_stage(context, "factorize", 0.15);
    }
    if (status == PN_OK) {
        status = cholmod ? pn_cholesky_create(&matrix, &factors->cholesky, &context->error)
                         : pn_lu_create(&matrix, &factors->lu, &context->error);
    }
    pn_matrix_clear(&matrix);
    return status;
}

static pn_status correct(pn_iteration *it, const factorization *factors) {
    pn_error *error = &it->system->context->error;
    pn_status status = factors->cholesky
                           ? pn_cholesky_solve(factors->cholesky, it->r, it->p, error)
                           : pn_lu_solve(factors->lu, it->system->size, it->r, it->p, error);
    if (status != PN_OK) {
        return status;
    }
    pn_iteration_step(it, 1);
    pn_iteration_refresh(it);
    return pn_iteration_record(it);
}

pn_status pn_factorize_and_refine(pn_iteration *it, pn_method method) {
    factorization factors = {0};
    pn_status status = factorize(it->system, method, &factors);
    if (status == PN_OK) {
        status = pn_iteration_record(it);
    }
    bool gaining = true;
    while (status == PN_OK && gaining &&
           it->convergence->iterations < it->stopping.max_iterations) {
        double before = it->residual_norm;
        status = correct(it, &factors);
        gaining = it->residual_norm < 0.5 * before &&
                  it->residual_norm > it->stopping.tolerance * it->rhs_norm;
    }
    pn_cholesky_free(factors.cholesky);
    pn_lu_free(factors.lu);
    return status;
}
