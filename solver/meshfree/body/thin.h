#ifndef PN_MESHFREE_THIN_H
#define PN_MESHFREE_THIN_H

#include "solver/meshfree/body/owners.h"

/* Warns of walls, necks, holes, slots and layers that are too thin for the grid, each kind once. */
pn_status pn_warn_of_thin_features(const pn_owners *owners, pn_context *context);

#endif
