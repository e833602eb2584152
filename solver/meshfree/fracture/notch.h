/* The softened zone ahead of a crack is about a horizon long. A crack or a notch that is not much
 * longer breaks at a load that the horizon sets, and not the fracture energy. */
#ifndef PN_MESHFREE_NOTCH_H
#define PN_MESHFREE_NOTCH_H

#include "solver/meshfree/model.h"

/* Warns if softening began at a crack or a notch that is too few horizons long, or at a condition
 * that the grid resolves no better. */
void pn_warn_of_origin(const pn_model *model, pn_node origin, pn_notes *warnings);

#endif
