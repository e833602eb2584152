#include "solver/linear/iteration.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum {
    HISTORY_BLOCK = 64
};

pn_status pn_iteration_precondition(const pn_iteration *it, const double *r, double *z) {
    const pn_solver *solver = it->solver;
    pn_system *system = solver->system;
    if (solver->lu) {
        return pn_lu_solve(solver->lu, system->size, r, z, &system->context->error);
    }
    if (solver->cholesky) {
        pn_cholesky_solve(solver->cholesky, r, z);
    } else {
        system->operations->precondition(system, r, z);
    }
    return PN_OK;
}

void pn_iteration_step(pn_iteration *it, double alpha) {
    const pn_solver *solver = it->solver;
    it->norms = pn_vector_step(&solver->space, alpha, solver->p, solver->q, it->x, solver->r,
                               solver->system->norm);
}

void pn_iteration_refresh(pn_iteration *it) {
    const pn_solver *solver = it->solver;
    solver->system->operations->apply(solver->system, it->x, solver->r);
    pn_vector_axpby(&solver->space, it->scale, it->b, -1, solver->r);
    it->norms.residual = sqrt(pn_vector_dot(&solver->space, solver->r, solver->r));
}

double pn_iteration_floor(const pn_iteration *it) {
    return DBL_EPSILON * (it->norms.solution + it->rhs_norm);
}

pn_status pn_iteration_record(pn_iteration *it) {
    pn_convergence *convergence = it->convergence;
    pn_context *context = it->solver->system->context;
    size_t count = convergence->history_count;
    if (count % HISTORY_BLOCK == 0) {
        double *history = realloc(convergence->history, (count + HISTORY_BLOCK) * sizeof *history);
        if (!history) {
            return pn_fail_memory(&context->error, "the history");
        }
        convergence->history = history;
    }
    double relative = it->rhs_norm > 0 ? it->norms.residual / it->rhs_norm : 0;
    convergence->history[convergence->history_count++] = relative;
    convergence->iterations = (int64_t)count;
    context->progress.iteration = convergence->iterations;
    context->progress.residual = relative;

    /* The share of the decades that the residual has to fall, of which there is at least one. */
    double first = convergence->history[0];
    double done = log(first / relative) / log(fmax(first / it->stopping.tolerance, 10));
    double span = PN_SOLVE_ENDS_AT - PN_SOLVE_BEGINS_AT;
    return pn_context_stage(context, "solve", PN_SOLVE_BEGINS_AT + span * fmax(0, fmin(done, 1)));
}
