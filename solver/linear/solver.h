/* The three linear solvers behind one object, which is set up once and solves many times. */
#ifndef PN_LINEAR_SOLVER_H
#define PN_LINEAR_SOLVER_H

#include "solver/linear/system.h"
#include "solver/problem/problem.h"

typedef struct pn_solver pn_solver;

typedef struct pn_stopping {
    double tolerance;
    int64_t max_iterations;
    double reduction; /* if not 0, the residual must also fall to this share of the start's */
} pn_stopping;

/* Starts zeroed, and may serve one solve after another. Its owner frees the history. */
typedef struct pn_convergence {
    pn_method method;
    int64_t iterations; /* of conjugate gradients, or of refinement after a factorization */
    double relative_residual;
    double *history; /* the relative residual at the start and after each iteration */
    size_t history_count;
} pn_convergence;

/* Factorizes the system, or builds its preconditioner. `method` is not PN_METHOD_AUTO. The system
 * outlives the solver, and failures go to its context. */
pn_status pn_solver_create(pn_system *system, pn_method method, pn_solver **solver);
void pn_solver_free(pn_solver *solver);

/* Takes x from a start, such as zeros, to the solution. Succeeds if ‖b - Ax‖, computed afresh, is
 * within the tolerance of ‖b‖, or as small as rounding lets it be.
 *
 * The system's operator may have changed since the solver was made. The old preconditioner or
 * factors then cost more iterations, and no accuracy. */
pn_status pn_solver_solve(pn_solver *solver, const double *b, double *x, pn_stopping stopping,
                          pn_convergence *convergence);

#endif
