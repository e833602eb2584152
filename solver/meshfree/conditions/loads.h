/* The values of the conditions and of the body force, at one time. */
#ifndef PN_MESHFREE_LOADS_H
#define PN_MESHFREE_LOADS_H

#include "solver/meshfree/conditions/boundary.h"
#include "solver/result/report.h"

/* The sums of ū over a support's faces, in its terms. */
typedef struct pn_prescribed {
    double gradient[3]; /* n A ū / V, which g gains */
    double preload[4];  /* k ū φ */
    double square;      /* k ū² */
} pn_prescribed;

/* `sums` is Σ force φ for one component, with φ = (1, p - x_node). */
void pn_resultant_add(pn_resultant *resultant, const pn_lattice *lattice, pn_node node,
                      int component, const double sums[4]);

typedef struct pn_loads {
    const pn_body *body;
    const pn_cells *cells;
    const pn_boundary *boundary;
    double *force;             /* by unknown, the body force included */
    double body_force[3];      /* its total */
    pn_resultant *totals;      /* by condition */
    pn_prescribed *prescribed; /* by support */
    double *pin_values;        /* by pin, for those that a condition has set */
    /* By node: the thermal strain e, in the plane in 2D. nullptr with no temperature. It may be
     * read PN_HEAT_PADDING beyond both ends. */
    double *heat;
    bool has_timed; /* pn_loads_add has met a load that depends on the time */
} pn_loads;

enum {
    PN_HEAT_PADDING = 16
};

/* e over αΔT. In plane strain the body cannot expand along z, and makes up for it in the plane. */
static inline double pn_expansion_factor(const pn_body *body, pn_node node) {
    pn_lame lame = pn_body_lame(body, node);
    bool is_confined = body->lattice.dimension == 2 && !body->level->problem->plane_stress;
    return is_confined ? 1 + lame.lambda / (2 * (lame.lambda + lame.mu)) : 1;
}

/* Starts with no load. Is cleared even if this fails. */
pn_status pn_loads_init(pn_loads *loads, const pn_body *body, const pn_cells *cells,
                        const pn_boundary *boundary, pn_error *error);
void pn_loads_clear(pn_loads *loads);

/* What the condition at a point prescribes there, at the time of the rules. */
pn_status pn_pin_value(const pn_boundary *boundary, const pn_lattice *lattice, const pn_pin *pin,
                       double *value, pn_error *error);

/* Both are of the same boundary. */
void pn_loads_copy(pn_loads *to, const pn_loads *from);

/* Adds the loads that depend on the time, at that of the boundary's rules, or those that do not. */
pn_status pn_loads_add(pn_loads *loads, bool timed, pn_context *context);

#endif
