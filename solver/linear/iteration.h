/* The state that the linear solvers share, and its passes over memory.
 *
 * It is of the system scaled so that b is about 1, by a power of two: single precision can then
 * hold its vectors, and their squares neither overflow nor vanish, whatever the units. */
#ifndef PN_LINEAR_ITERATION_H
#define PN_LINEAR_ITERATION_H

#include "solver/linear/methods.h"

typedef struct pn_iteration {
    pn_system *system;
    pn_stopping stopping;
    pn_convergence *convergence;
    double scale;
    double *x;
    double *r;
    double *p; /* the direction of the next step */
    double *q; /* A p; between steps, free for other use */
    double rhs_norm;
    double residual_norm;
    double solution_norm; /* ‖A‖ ‖x‖ */
    double step_norm;     /* ‖A‖ ‖α p‖ of the last step */
    double (*partial_sums)[3];
} pn_iteration;

pn_status pn_iteration_open(pn_iteration *it, pn_system *system, pn_error *error);
void pn_iteration_close(pn_iteration *it);

double pn_iteration_dot(pn_iteration *it, const double *u, const double *v);

/* u = a u + b v */
void pn_iteration_blend(pn_iteration *it, double a, double *u, double b, const double *v);

/* x += α p and r -= α q, with their norms. */
void pn_iteration_step(pn_iteration *it, double alpha);

/* r = b - A x in full precision, with its norm. */
void pn_iteration_refresh(pn_iteration *it);

/* The residual that rounding alone can leave: ε (‖A‖ ‖x‖ + ‖b‖). */
double pn_iteration_floor(const pn_iteration *it);

/* Notes the residual in the history, and reports it as progress. */
pn_status pn_iteration_record(pn_iteration *it);

/* Each leaves a fresh residual. */
pn_status pn_conjugate_gradients(pn_iteration *it);
pn_status pn_factorize_and_refine(pn_iteration *it, pn_method method);

#endif
