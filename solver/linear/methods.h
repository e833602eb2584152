/* The three linear solvers, behind one call and one verdict. */
#ifndef PN_LINEAR_METHODS_H
#define PN_LINEAR_METHODS_H

#include "solver/linear/system.h"
#include "solver/problem/problem.h"

typedef struct pn_stopping {
    double tolerance;
    int64_t max_iterations;
} pn_stopping;

typedef struct pn_convergence {
    pn_method method;
    int64_t iterations; /* of conjugate gradients, or of refinement after a factorization */
    double relative_residual;
    double *history; /* the relative residual at the start and after each iteration */
    size_t history_count;
} pn_convergence;

/* Succeeds if ‖b - Ax‖, computed afresh, is within the tolerance of ‖b‖ or at the rounding floor.
 * The caller frees x, and the history whether it succeeds or not. */
pn_status pn_solve_system(pn_system *system, pn_method method, pn_stopping stopping, double **x,
                          pn_convergence *convergence);

#endif
