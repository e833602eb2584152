#include "solver/linear/solver.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/linear/iteration.h"

/* A residual within this many floors is as small as rounding lets it be. */
constexpr double FLOOR_MULTIPLE = 8;

/* A singular system can reach the floor too, by way of an enormous x. */
constexpr double WORST_FLOOR = 1e-3;

static pn_status fail_range(pn_error *error) {
    return pn_fail(error, PN_INVALID, "",
                   "the job's numbers leave the range of double precision; give it in other units");
}

static pn_status factorize(pn_solver *solver) {
    pn_system *system = solver->system;
    pn_context *context = system->context;
    bool cholmod = solver->method == PN_METHOD_CHOLMOD;
    pn_matrix matrix = {};
    pn_status status =
        system->operations->assemble(system, cholmod ? PN_FORM_LOWER : PN_FORM_MIXED, &matrix);
    if (status == PN_OK) {
        status = pn_context_stage(context, "factorize", PN_SOLVE_BEGINS_AT);
    }
    if (status == PN_OK) {
        status = cholmod ? pn_cholesky_create(&matrix, &solver->cholesky, &context->error)
                         : pn_lu_create(&matrix, &solver->lu, &context->error);
    }
    pn_matrix_clear(&matrix);
    return status;
}

static pn_status set_up(pn_solver *solver) {
    pn_system *system = solver->system;
    pn_error *error = &system->context->error;
    if (!isnormal(system->norm)) {
        return fail_range(error);
    }
    pn_status status = solver->method == PN_METHOD_ITERATIVE ? system->operations->prepare(system)
                                                             : factorize(solver);
    if (status != PN_OK) {
        return status;
    }
    solver->r = pn_allocate(system->size, sizeof(double));
    solver->p = pn_allocate(system->size, sizeof(double));
    solver->q = pn_allocate(system->size, sizeof(double));
    if (!solver->r || !solver->p || !solver->q) {
        return pn_fail_memory(error, "the solver's vectors");
    }
    return pn_space_init(&solver->space, system->size, system->context->team, error);
}

pn_status pn_solver_create(pn_system *system, pn_method method, pn_solver **solver) {
    pn_solver *made = calloc(1, sizeof *made);
    if (!made) {
        return pn_fail_memory(&system->context->error, "the solver");
    }
    made->system = system;
    made->method = method;
    pn_status status = set_up(made);
    if (status != PN_OK) {
        pn_solver_free(made);
        return status;
    }
    *solver = made;
    return PN_OK;
}

void pn_solver_free(pn_solver *solver) {
    if (!solver) {
        return;
    }
    pn_cholesky_free(solver->cholesky);
    pn_lu_free(solver->lu);
    pn_space_clear(&solver->space);
    free(solver->r);
    free(solver->p);
    free(solver->q);
    free(solver);
}

/* Chooses the scale, and leaves the scaled b in r. */
static pn_status measure_rhs(pn_iteration *it) {
    const pn_solver *solver = it->solver;
    double largest = pn_vector_largest(&solver->space, it->b);
    it->scale = isnormal(largest) ? ldexp(1, -ilogb(largest)) : 1;
    pn_vector_scale(&solver->space, it->scale, it->b, solver->r);
    it->rhs_norm = sqrt(pn_vector_dot(&solver->space, solver->r, solver->r));
    it->norms.residual = it->rhs_norm;
    if (!isfinite(it->rhs_norm) || (largest > 0 && !isnormal(largest))) {
        return fail_range(&solver->system->context->error);
    }
    return PN_OK;
}

static bool has_converged(const pn_iteration *it) {
    double residual = it->norms.residual / it->rhs_norm;
    bool at_floor = it->norms.residual <= FLOOR_MULTIPLE * pn_iteration_floor(it);
    return residual <= it->stopping.tolerance || (at_floor && residual <= WORST_FLOOR);
}

static pn_status iterate(pn_iteration *it) {
    pn_solver *solver = it->solver;
    if (pn_vector_largest(&solver->space, it->x) > 0) {
        pn_iteration_refresh(it);
    }
    if (it->stopping.reduction > 0) {
        double reduced = it->stopping.reduction * it->norms.residual / it->rhs_norm;
        it->stopping.tolerance = fmin(it->stopping.tolerance, reduced);
    }
    pn_status status = pn_iteration_record(it);
    if (status != PN_OK) {
        return status;
    }
    if (solver->method == PN_METHOD_ITERATIVE) {
        return pn_conjugate_gradients(it);
    }
    status = pn_refine(it);
    /* Factors of an earlier operator may be too poor to refine with, but still precondition. */
    if (status == PN_OK && solver->has_solved && !has_converged(it)) {
        status = pn_conjugate_gradients(it);
    }
    return status;
}

static pn_status judge(const pn_iteration *it) {
    pn_error *error = &it->solver->system->context->error;
    pn_convergence *convergence = it->convergence;
    double residual = it->norms.residual / it->rhs_norm;
    double tolerance = it->stopping.tolerance;
    convergence->relative_residual = residual;
    convergence->history[convergence->history_count - 1] = residual;
    if (has_converged(it)) {
        return PN_OK;
    }
    if (convergence->iterations >= it->stopping.max_iterations) {
        return pn_fail(error, PN_NOT_CONVERGED, "/solver/max_iterations",
                       "after %" PRId64 " iterations the relative residual is %.2e, above the "
                       "tolerance of %g; allow more iterations, or use another method",
                       convergence->iterations, residual, tolerance);
    }
    return pn_fail(error, PN_NOT_CONVERGED, "/solver/tolerance",
                   "the relative residual stalled at %.2e after %" PRId64 " iterations, above the "
                   "tolerance of %g; the system is singular or nearly so",
                   residual, convergence->iterations, tolerance);
}

pn_status pn_solver_solve(pn_solver *solver, const double *b, double *x, pn_stopping stopping,
                          pn_convergence *convergence) {
    *convergence = (pn_convergence){.method = solver->method, .history = convergence->history};
    pn_iteration it = {solver, stopping, convergence, b, x};
    pn_status status = measure_rhs(&it);
    if (status != PN_OK) {
        return status;
    }
    if (it.rhs_norm == 0) {
        memset(x, 0, (size_t)solver->space.size * sizeof *x);
        return pn_iteration_record(&it);
    }
    pn_vector_scale(&solver->space, it.scale, x, x);
    status = iterate(&it);
    pn_vector_scale(&solver->space, 1 / it.scale, x, x);
    solver->has_solved = true;
    return status == PN_OK ? judge(&it) : status;
}
