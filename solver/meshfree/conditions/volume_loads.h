/* The loads that act throughout the body: the body force and the heat. */
#ifndef PN_MESHFREE_VOLUME_LOADS_H
#define PN_MESHFREE_VOLUME_LOADS_H

#include "solver/meshfree/conditions/loads.h"

/* Over the zeros in `force`: per volume, by unknown, with the formulas' names as `scope` gives
 * them. */
pn_status pn_find_body_force(const pn_body *body, const pn_scope *scope, double *force,
                             pn_context *context);

/* Parts of pn_loads_add. */
pn_status pn_loads_add_body_force(pn_loads *loads, bool timed, pn_context *context);
pn_status pn_loads_add_heat(pn_loads *loads, bool timed, pn_context *context);

#endif
