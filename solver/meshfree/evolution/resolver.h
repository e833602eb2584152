/* Solves a system again and again while its bonds soften. The preconditioner is kept until its age
 * has cost as many iterations as building it anew would. */
#ifndef PN_MESHFREE_RESOLVER_H
#define PN_MESHFREE_RESOLVER_H

#include "solver/linear/solver.h"

/* Starts as all zero. */
typedef struct pn_resolver {
    pn_solver *solver;          /* nullptr if the next solve builds the preconditioner */
    pn_convergence convergence; /* of the last solve */
    int64_t iterations;         /* of all */
    int64_t stale_iterations;   /* that the preconditioner's age has cost */
    int64_t fewest_iterations;  /* of a solve with it */
} pn_resolver;

/* x starts as the last solution. Only the first solve goes down to the given tolerance. */
pn_status pn_resolver_solve(pn_resolver *resolver, pn_system *system, const double *b, double *x,
                            pn_stopping stopping, bool is_first);
void pn_resolver_clear(pn_resolver *resolver);

#endif
