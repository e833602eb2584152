#include "solver/linear/methods.h"

#include <inttypes.h>
#include <math.h>

#include "solver/linear/iteration.h"

/* The floor is this many times ε (‖A‖ ‖x‖ + ‖b‖). */
static const double FLOOR_MULTIPLE = 8;

/* A singular system can reach the floor too, by way of an enormous x. */
static const double WORST_FLOOR = 1e-3;

static pn_status judge(const pn_iteration *it) {
    pn_context *context = it->system->context;
    pn_convergence *convergence = it->convergence;
    double residual = it->rhs_norm > 0 ? it->residual_norm / it->rhs_norm : 0;
    double tolerance = it->stopping.tolerance;
    convergence->relative_residual = residual;
    convergence->history[convergence->history_count - 1] = residual;
    if (residual <= tolerance) {
        return PN_OK;
    }
    if (it->residual_norm <= FLOOR_MULTIPLE * pn_iteration_floor(it) && residual <= WORST_FLOOR) {
        pn_notes_add(&context->warnings, "/solver/tolerance",
                     "rounding holds the relative residual at %.1e, above the tolerance of %g; the "
                     "solution is as exact as double precision allows",
                     residual, tolerance);
        return PN_OK;
    }
    if (convergence->iterations >= it->stopping.max_iterations) {
        return pn_fail(&context->error, PN_NOT_CONVERGED, "/solver/max_iterations",
                       "after %" PRId64 " iterations the relative residual is %.2e, above the "
                       "tolerance of %g; allow more iterations, or use another method",
                       convergence->iterations, residual, tolerance);
    }
    return pn_fail(&context->error, PN_NOT_CONVERGED, "/solver/tolerance",
                   "the relative residual stalled at %.2e after %" PRId64 " iterations, above the "
                   "tolerance of %g; the system is singular or nearly so",
                   residual, convergence->iterations, tolerance);
}

pn_status pn_solve_system(pn_system *system, pn_method method, pn_stopping stopping, double **x,
                          pn_convergence *convergence) {
    *convergence = (pn_convergence){.method = method};
    pn_iteration it = {.stopping = stopping, .convergence = convergence};
    pn_status status = pn_iteration_open(&it, system, &system->context->error);
    if (status == PN_OK && it.rhs_norm == 0) {
        status = pn_iteration_record(&it);
    } else if (status == PN_OK) {
        status = method == PN_METHOD_ITERATIVE ? pn_conjugate_gradients(&it)
                                               : pn_factorize_and_refine(&it, method);
    }
    if (status == PN_OK) {
        status = judge(&it);
    }
    if (status == PN_OK) {
        pn_iteration_blend(&it, 0, it.x, 1 / it.scale, it.x);
        *x = it.x;
        it.x = NULL;
    }
    pn_iteration_close(&it);
    return status;
}
