/* Strain at a surface. The nodal strain is an average over the horizon, and reads low where the
 * stress peaks, so it is replaced there by the slope of a weighted polynomial fit to the nodes that
 * are in sight and of the same material. */
#ifndef PN_MESHFREE_FIT_H
#define PN_MESHFREE_FIT_H

#include "solver/meshfree/mechanics/state.h"

/* An offset in the fit's reach. The node there is in sight if it is bonded to the node at one of
 * two nearer offsets, and that one is in sight. */
typedef struct pn_ray {
    int offset[3];
    pn_node step;
    int before[2];
    int bond[2]; /* twice the index of the bond from there, plus its side */
} pn_ray;

typedef struct pn_fitter {
    const pn_state *state;
    const double *dilatation; /* the nodal θ */
    pn_ray *rays;
    int count;
} pn_fitter;

typedef struct pn_fit {
    double displacement[3];
    double strain[6];
} pn_fit;

pn_status pn_fitter_init(pn_fitter *fitter, const pn_state *state, const double *dilatation,
                         pn_error *error);
void pn_fitter_clear(pn_fitter *fitter);

/* The fields at `offset` cells from an active node. The displacement is the node's own at no
 * offset. False, with that displacement alone, if the nodes in sight do not span the space. */
bool pn_fit_near(const pn_fitter *fitter, pn_node node, const double offset[3], pn_fit *fit);

#endif
