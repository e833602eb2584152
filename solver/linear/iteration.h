/* A solver's insides, and the state of one solve, which its methods share.
 *
 * A solve works on the system scaled by a power of two, so that b is about 1. Single precision can
 * then hold its vectors, and their squares neither overflow nor vanish, whatever the units. */
#ifndef PN_LINEAR_ITERATION_H
#define PN_LINEAR_ITERATION_H

#include "solver/linear/cholesky.h"
#include "solver/linear/lu.h"
#include "solver/linear/solver.h"
#include "solver/linear/vector.h"

struct pn_solver {
    pn_system *system;
    pn_method method;
    pn_cholesky *cholesky; /* a direct method has one of these two */
    pn_lu *lu;
    bool has_solved;
    pn_space space;
    double *r; /* the residual */
    double *p; /* the direction of the next step */
    double *q; /* A p; between steps, the preconditioned residual */
};

typedef struct pn_iteration {
    pn_solver *solver;
    pn_stopping stopping;
    pn_convergence *convergence;
    const double *b; /* the caller's, which `scale` has yet to multiply */
    double *x;
    double scale;
    double rhs_norm;
    pn_step_norms norms; /* those of x and of the last step are times ‖A‖ */
} pn_iteration;

/* z ≈ A⁻¹ r, by the factors if there are any, and else by the system's preconditioner. */
pn_status pn_iteration_precondition(const pn_iteration *it, const double *r, double *z);

/* x += α p and r -= α q */
void pn_iteration_step(pn_iteration *it, double alpha);

/* r = b - A x, in full precision */
void pn_iteration_refresh(pn_iteration *it);

/* The residual that rounding alone can leave: ε (‖A‖ ‖x‖ + ‖b‖). */
double pn_iteration_floor(const pn_iteration *it);

/* Notes the residual in the history, and reports it as progress. */
pn_status pn_iteration_record(pn_iteration *it);

/* Each starts from a fresh residual that has been recorded, and leaves a fresh one. */
pn_status pn_conjugate_gradients(pn_iteration *it);
pn_status pn_refine(pn_iteration *it);

#endif
