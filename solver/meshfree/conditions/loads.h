/* The values of the conditions and of the body force, at one time. */
#ifndef PN_MESHFREE_LOADS_H
#define PN_MESHFREE_LOADS_H

#include "solver/meshfree/conditions/boundary.h"

/* The sums of ū over a support's faces, in its terms. */
typedef struct pn_prescribed {
    double gradient[3]; /* n A ū / V, which g gains */
    double preload[4];  /* k ū φ */
    double square;      /* k ū² */
} pn_prescribed;

/* A total force, and its moment about the origin. In 2D that is moment[2]. */
typedef struct pn_resultant {
    double force[3];
    double moment[3];
} pn_resultant;

/* `sums` is Σ force φ for one component, with φ = (1, p - x_node). */
void pn_resultant_add(pn_resultant *resultant, const pn_lattice *lattice, pn_node node,
                      int component, const double sums[4]);

typedef struct pn_loads {
    const pn_body *body;
    const pn_cells *cells;
    const pn_boundary *boundary;
    double *force;             /* by unknown, the body force included */
    pn_resultant *totals;      /* by condition */
    pn_prescribed *prescribed; /* by support */
    double *pin_values;        /* by pin, for those that a condition has set */
} pn_loads;

/* Starts with no load. Is cleared even if this fails. */
pn_status pn_loads_init(pn_loads *loads, const pn_body *body, const pn_cells *cells,
                        const pn_boundary *boundary, pn_error *error);
void pn_loads_clear(pn_loads *loads);

/* Adds the loads that depend on the time, at that of the boundary's rules, or those that do not. */
pn_status pn_loads_add(pn_loads *loads, bool timed, pn_context *context);

/* Per volume, by unknown. */
pn_status pn_find_body_force(const pn_body *body, double *force, pn_context *context);

#endif
