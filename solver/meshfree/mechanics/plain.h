/* The damaged nodes' part of an evaluation. The kernels take every bond as intact and every skin
 * node as unfaded; these steps correct that, node by node. */
#ifndef PN_MESHFREE_PLAIN_H
#define PN_MESHFREE_PLAIN_H

#include "solver/meshfree/mechanics/state.h"

/* After the kernels' strain, with `is_fresh`; and again without it whenever the damage has grown.
 */
void pn_plain_correct_strains(const pn_state *state, bool is_fresh, pn_team *team);

/* After the kernels' force. */
void pn_plain_correct_forces(const pn_state *state, pn_team *team);

/* The strain that the node's remaining bonds carry, the thermal one included. */
void pn_plain_strain(const pn_state *state, pn_node node, double strain[6]);

/* s of the bond or bridge from the node. */
static inline double pn_link_stretch(const pn_state *state, pn_node node, int link) {
    const pn_body *body = &state->op->model->body;
    const double *pull = body->family.bonds[link / 2].pull;
    pn_node other = pn_link_end(body, node, link);
    double stretch = 0;
    for (int c = 0; c < body->lattice.dimension; c++) {
        stretch += pull[c] * (state->u[c][other] - state->u[c][node]);
    }
    return link % 2 ? -stretch : stretch;
}

/* The same, less the mean thermal strain of its ends. */
static inline double pn_link_tension(const pn_state *state, pn_node node, int link) {
    pn_node other = pn_link_end(&state->op->model->body, node, link);
    return pn_link_stretch(state, node, link) -
           (pn_state_heat(state, node) + pn_state_heat(state, other)) / 2;
}

#endif
