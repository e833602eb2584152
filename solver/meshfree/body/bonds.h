#ifndef PN_MESHFREE_BONDS_H
#define PN_MESHFREE_BONDS_H

#include "solver/meshfree/body/body.h"

/* The step of pn_body_build that finds the masks, the joints and the pieces. It retires the active
 * nodes whose joints do not span the space, and numbers the rest. */
pn_status pn_body_find_bonds(pn_body *body, pn_context *context);

#endif
