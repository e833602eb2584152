/* Iterative refinement: x += (factors)⁻¹ r, with r from the system's own operator. */
#include "solver/linear/iteration.h"

/* A step that leaves more of the residual than this is the last. */
constexpr double WORTHWHILE = 0.5;

pn_status pn_refine(pn_iteration *it) {
    pn_solver *solver = it->solver;
    bool gaining = true;
    while (gaining && it->convergence->iterations < it->stopping.max_iterations) {
        double before = it->norms.residual;
        pn_status status = pn_iteration_precondition(it, solver->r, solver->p);
        if (status != PN_OK) {
            return status;
        }
        pn_iteration_step(it, 1); /* its update of r is not used */
        pn_iteration_refresh(it);
        status = pn_iteration_record(it);
        if (status != PN_OK) {
            return status;
        }
        gaining = it->norms.residual < WORTHWHILE * before &&
                  it->norms.residual > it->stopping.tolerance * it->rhs_norm;
    }
    return PN_OK;
}
