/* Stress intensity factors by the interaction integral with Williams' fields (primed), over a disc
 * about the tip in which the weight q falls from 1 to 0:
 *
 *   2K/E' = ∫ (σ_ij u'_i,1 + σ'_ij u_i,1 - σ:ε' δ_1j) q,j dA
 *           - ∫ (f·u',1 + S,1:ε') q dA - ∫_faces t·u',1 q ds
 *
 * S is the stress less what the strain would give in the tip's own material, were that cold. */
#ifndef PN_MESHFREE_INTERACTION_H
#define PN_MESHFREE_INTERACTION_H

#include "solver/meshfree/mechanics/state.h"

/* A crack's own faces are looked for in a wedge behind its tip, of this slope. */
constexpr double PN_WAKE_SLOPE = 0.2;

typedef struct pn_tip_disc {
    const pn_state *state;
    const pn_body *body;
    const double *body_force; /* by unknown */
    const double *dilatation; /* by node */
    size_t crack;
    double at[3];
    double axes[2][3]; /* the first points ahead of the tip, and the second to its left */
    double h;
    double radius;
    pn_node node; /* nearest to the tip */
    pn_lame lame;
    double integrals[2]; /* for K_I and K_II */
} pn_tip_disc;

/* Both give a place in the tip's axes, and return its distance from the tip. */
double pn_tip_locate(const pn_tip_disc *at, const double point[3], double local[2]);
double pn_tip_locate_node(const pn_tip_disc *at, pn_node node, double local[2]);

/* The nodes of the square about a disc. */
pn_box pn_tip_window(const pn_tip_disc *at, double radius);

/* Sets the integrals, and says whether a condition holds the crack's faces. */
pn_status pn_tip_integrate(pn_tip_disc *at, pn_rules *rules, bool *held, pn_error *error);

#endif
