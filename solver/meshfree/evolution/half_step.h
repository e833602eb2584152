/* The two passes over the nodes that make a step of velocity Verlet, with their sums of work. */
#ifndef PN_MESHFREE_HALF_STEP_H
#define PN_MESHFREE_HALF_STEP_H

#include "solver/meshfree/evolution/verlet.h"

typedef struct pn_step_sums {
    double loads_work;
    double internal_work;
    double damped;
    double kinetic; /* these two are the energies at the end of the step */
    double strain;
} pn_step_sums;

/* For a lattice of this size. */
int64_t pn_half_step_pieces(int64_t size);

/* Both add to the sums. The first also moves u, and takes each pin to its target. */
void pn_first_half_step(pn_verlet *verlet, const double *targets, pn_step_sums *sums);
void pn_second_half_step(pn_verlet *verlet, pn_step_sums *sums);

#endif
