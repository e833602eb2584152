/* What holds the body and what loads it. */
#ifndef PN_MESHFREE_BOUNDARY_H
#define PN_MESHFREE_BOUNDARY_H

#include "solver/meshfree/body/cells.h"
#include "solver/meshfree/conditions/rules.h"

/* The faces of one cell on which one condition prescribes one component ū. The value on a face is
 * φ·ψ, where ψ = (u_k, T u) and φ = (1, p - x_k). All the members are sums over those faces. */
typedef struct pn_support {
    pn_node node;
    int component;
    int condition;
    /* ū takes the face value's place in the gradient: g += imposed - flux ψ. */
    double flux[3][4]; /* n A φ / V */
    double imposed[3]; /* n A ū / V */
    /* The springs' energy ½ k (φ·ψ - ū)², with k = μ A / h. */
    double spring[4][4]; /* k φ⊗φ */
    double preload[4];   /* k ū φ */
    double work;         /* k ū² */
} pn_support;

/* A component of a node that is prescribed outright. */
typedef struct pn_pin {
    pn_node node;
    int component;
    int condition; /* PN_NO_CONDITION if it only takes out a free rigid motion */
    double value;
} pn_pin;

/* A pin's equation is k u = k ū, with this k to keep it in scale with the others. */
static inline double pn_pin_stiffness(const pn_body *body, pn_node node) {
    double h = pn_grid_largest_spacing(&body->lattice.grid);
    return 8 * pn_body_lame(body, node).mu * body->lattice.cell_volume / (h * h);
}

typedef struct pn_boundary {
    pn_rules rules;
    pn_list supports;       /* in the order of their nodes */
    int32_t *first_support; /* by cut cell, and one more */
    pn_list pins;
    double *loads;       /* by unknown, body forces included */
    double (*totals)[3]; /* by condition: the sum of its loads */
} pn_boundary;

/* Fails for a condition that selects nothing, or a crack that cuts nothing. */
pn_status pn_boundary_build(pn_boundary *boundary, const pn_body *body, const pn_cells *cells,
                            pn_context *context);
void pn_boundary_clear(pn_boundary *boundary);

/* Per volume, by unknown. */
pn_status pn_find_body_force(const pn_body *body, double *force, pn_context *context);

/* Parts of pn_boundary_build. */
pn_status pn_boundary_add_points(pn_boundary *boundary, const pn_body *body, pn_context *context);
pn_status pn_boundary_add_body_force(pn_boundary *boundary, const pn_body *body,
                                     const pn_cells *cells, pn_context *context);

#endif
