#include "solver/meshfree/evolution/resolver.h"

#include <math.h>
#include <stdlib.h>

/* Each solve after the first takes the residual that softening made down by the first of these, and
 * below the second times the loads. */
constexpr double RESIDUAL_REDUCTION = 1e-2;
constexpr double LOOSEST_TOLERANCE = 1e-4;

enum {
    SETUP_ITERATIONS = 30, /* what building the preconditioner costs */
    MOST_STALE_ITERATIONS = 200,
};

static pn_status iterate(pn_resolver *resolver, pn_system *system, const double *b, double *x,
                         pn_stopping stopping) {
    pn_status status = PN_OK;
    if (!resolver->solver) {
        status = pn_solver_create(system, PN_METHOD_ITERATIVE, &resolver->solver);
        resolver->stale_iterations = 0;
        resolver->fewest_iterations = INT64_MAX;
    }
    if (status == PN_OK) {
        status = pn_solver_solve(resolver->solver, b, x, stopping, &resolver->convergence);
        resolver->iterations += resolver->convergence.iterations;
    }
    return status;
}

static void forget_preconditioner(pn_resolver *resolver) {
    pn_solver_free(resolver->solver);
    resolver->solver = nullptr;
}

/* Not all that a solve takes beyond the fewest is due to the preconditioner, so half is counted. */
static void age_preconditioner(pn_resolver *resolver) {
    int64_t iterations = resolver->convergence.iterations;
    if (iterations < resolver->fewest_iterations) {
        resolver->fewest_iterations = iterations;
    }
    resolver->stale_iterations += 1 + (iterations - resolver->fewest_iterations) / 2;
    if (resolver->stale_iterations > SETUP_ITERATIONS) {
        forget_preconditioner(resolver);
    }
}

pn_status pn_resolver_solve(pn_resolver *resolver, pn_system *system, const double *b, double *x,
                            pn_stopping stopping, bool is_first) {
    if (is_first) {
        return iterate(resolver, system, b, x, stopping);
    }
    stopping.tolerance = fmax(stopping.tolerance, LOOSEST_TOLERANCE);
    stopping.reduction = RESIDUAL_REDUCTION;
    pn_stopping brief = stopping;
    brief.max_iterations = (int64_t)fmin(MOST_STALE_ITERATIONS, (double)stopping.max_iterations);
    bool is_stale = resolver->solver != nullptr;
    pn_status status = iterate(resolver, system, b, x, is_stale ? brief : stopping);
    if (status == PN_NOT_CONVERGED && is_stale) {
        forget_preconditioner(resolver);
        status = iterate(resolver, system, b, x, stopping);
    }
    age_preconditioner(resolver);
    return status;
}

void pn_resolver_clear(pn_resolver *resolver) {
    pn_solver_free(resolver->solver);
    free(resolver->convergence.history);
    *resolver = (pn_resolver){};
}
