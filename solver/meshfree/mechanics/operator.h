/* The gradient of the energy, with no matrix.
 *
 *   E = Σ_k V_k [½ λ (tr ε)² + μ ε:ε + ½ d(d+2) μ Σ_bonds W v_j (s - ξ̂·εξ̂)²] + the springs
 *
 * In the bulk a node's term equals V [½ d(d+2) μ Σ W s² + ½ (λ-μ) θ²], and those terms are done in
 * vector passes along the lattice (bulk.c). The skin's terms are done node by node (skin.c), and
 * scattered to the neighbours: tiles of one colour lie too far apart to touch the same node, so the
 * sums do not depend on the number of threads. */
#ifndef PN_MESHFREE_OPERATOR_H
#define PN_MESHFREE_OPERATOR_H

#include "solver/meshfree/model.h"

typedef struct pn_operator {
    const pn_model *model;
    int64_t padding;    /* the arrays by node may be read this far beyond both ends */
    double *shear;      /* by node: V d(d+2) μ in the bulk, and zero elsewhere */
    double *volumetric; /* by node: V (λ-μ) in the bulk, and zero elsewhere */
    bool has_bulk;
    pn_node *fringe; /* by colour, and then by tile */
    pn_node fringe_count;
    pn_node *tile_starts;
    int64_t tile_count; /* of each of the 2^d colours */
} pn_operator;

/* The fields of one product, all by node. */
typedef struct pn_state {
    const pn_operator *op;
    double imposed; /* 1 to count the prescribed displacements in, 0 to take them as zero */
    double *u[3];
    double *force[3]; /* ∂E/∂u */
    double *pressure; /* ∂E/∂θ in the bulk */
    double *gradient; /* g on the fringe, d² to a node */
    double *dual;     /* ∂E/∂g there */
    double *memory;
} pn_state;

pn_status pn_operator_init(pn_operator *op, const pn_model *model, pn_error *error);
void pn_operator_clear(pn_operator *op);

pn_status pn_state_init(pn_state *state, const pn_operator *op, pn_error *error);
void pn_state_clear(pn_state *state);

/* Copies a vector by unknown into u, and the force out into one. */
void pn_state_load(pn_state *state, const double *x, pn_team *team);
void pn_state_store(const pn_state *state, double *y, pn_team *team);

/* Finds the other fields from u, by the five steps below in turn. */
void pn_state_evaluate(pn_state *state, pn_team *team);

/* The bulk's steps work on the nodes in [begin, end), and on up to three more. */
void pn_bulk_pressure(const pn_state *state, int64_t begin, int64_t end);
void pn_skin_gradient(const pn_state *state, pn_node node);            /* also zeroes the dual */
void pn_bulk_force(const pn_state *state, int64_t begin, int64_t end); /* sets the force */
void pn_skin_energy(const pn_state *state, pn_node node);              /* adds to it and the dual */
void pn_skin_divergence(const pn_state *state, pn_node node);          /* adds the dual's part */

/* These need an evaluated state. A support's reaction is ∂E/∂ū, and its work Σ ū ∂E/∂ū. */
void pn_bulk_strain(const pn_state *state, pn_node node, double strain[6]);
void pn_skin_strain(const pn_state *state, pn_node node, double strain[6]);
void pn_cell_gradient(const pn_state *state, pn_node node, double gradient[9]);
double pn_support_reaction(const pn_state *state, const pn_support *support, double *work);

#endif
