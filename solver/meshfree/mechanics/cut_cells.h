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

/* Σ w ∂E/∂ū over them, for the displacement w = factor · along. */
double pn_support_work(const pn_state *state, int64_t support, const pn_prescribed *along,
                       double factor);

#endif
