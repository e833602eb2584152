/* Where the exact stress may have no bound, judged by the shape and the conditions alone. */
#ifndef PN_MESHFREE_SINGULAR_H
#define PN_MESHFREE_SINGULAR_H

#include "solver/meshfree/recovery/points.h"

/* Sets the singularity of each point of a surface or an interface. */
pn_status pn_mark_singular_points(pn_points *points, const pn_body *body, pn_context *context);

#endif
