/* Crack faces do not touch in this model, so they can pass through each other. This looks for it.
 */
#ifndef PN_MESHFREE_OVERLAP_H
#define PN_MESHFREE_OVERLAP_H

#include "solver/meshfree/mechanics/state.h"

typedef struct pn_overlap {
    double depth; /* a length; 0 if there is none */
    pn_node node;
} pn_overlap;

/* The deepest, at the job's cracks and at broken bonds. */
pn_overlap pn_find_overlap(const pn_state *state);

#endif
