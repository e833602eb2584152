/* The moduli and the heat, which may vary within a material: σ = λθI + 2με - βI. */
#ifndef PN_MESHFREE_MEDIUM_H
#define PN_MESHFREE_MEDIUM_H

#include "solver/meshfree/mechanics/state.h"

typedef struct pn_medium {
    pn_lame lame;
    double pressure; /* β = (dλ + 2μ) e */
} pn_medium;

static inline bool pn_medium_varies(const pn_state *state) {
    return state->loads->heat || state->op->model->body.moduli;
}

pn_medium pn_medium_of(const pn_state *state, pn_node node);

/* At an offset in cells from an active node, by the slopes there. */
pn_medium pn_medium_near(const pn_state *state, pn_node node, const double offset[3]);

/* The slope of a nodal value along an axis is (f[ends[1]] - f[ends[0]]) times `scale`. The ends are
 * the node's bonded neighbours of the same material, or the node itself where it has none. */
typedef struct pn_slope {
    pn_node ends[2];
    double scale;
} pn_slope;

pn_slope pn_slope_at(const pn_body *body, pn_node node, int axis);

/* A fit takes the material to be uniform and cold, and what that leaves out acts on it as a force.
 * This adds it, over μ: σ·∇μ/μ² - ∇(β/μ) + θ ∇(λ/μ). The stress is in the fields' order. */
void pn_add_medium_force(const pn_state *state, pn_node node, const double stress[6],
                         double dilatation, double force[3]);

/* Sets a flag for each node where the heat or the moduli jump, or turn within a few cells. */
void pn_mark_rough_medium(const pn_state *state, uint8_t flag, uint8_t *flags);

#endif
