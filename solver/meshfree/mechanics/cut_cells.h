/* The terms that no lattice pass can do: the gradients of the cut cells, and the supports. Cells
 * and supports go by their indices. */
#ifndef PN_MESHFREE_CUT_CELLS_H
#define PN_MESHFREE_CUT_CELLS_H

#include "solver/meshfree/mechanics/state.h"

/* g, with the prescribed values in place on the held faces. */
void pn_cut_gradient(const pn_state *state, int32_t cut, double gradient[9]);

/* Adds the transpose of that, applied to ∂E/∂g, and the springs to the force. */
void pn_cut_divergence(const pn_state *state, int32_t begin, int32_t end);

/* Σ φ ∂E/∂ū over the support's faces: the force, and its first moments about the node. */
void pn_support_reaction(const pn_state *state, int64_t support, double reaction[4]);

/* The derivatives of the energy by the support's pn_prescribed. */
pn_prescribed pn_support_conjugate(const pn_state *state, int64_t support);

/* Of the gradient and the preload, in which the energy is linear. */
static inline double pn_prescribed_dot(const pn_prescribed *a, const pn_prescribed *b) {
    return pn_dot(a->gradient, b->gradient) + a->preload[0] * b->preload[0] +
           pn_dot(a->preload + 1, b->preload + 1);
}

#endif
