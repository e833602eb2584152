/* Finds the slots, fins and layers that are too thin to show in the voxels or to own a node. */
#ifndef PN_MESHFREE_LOST_H
#define PN_MESHFREE_LOST_H

#include "solver/meshfree/body/owners.h"

typedef enum pn_lost_kind {
    PN_LOST_VOID,
    PN_LOST_SOLID, /* with void all round it */
    PN_LOST_LAYER, /* within another material */
    PN_LOST_KINDS,
} pn_lost_kind;

/* Gives a node near a feature of each kind, or PN_NO_NODE. */
pn_status pn_find_lost_features(const pn_owners *owners, pn_node found[PN_LOST_KINDS],
                                pn_context *context);

#endif
