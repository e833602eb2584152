#ifndef PN_MESHFREE_CURVATURE_H
#define PN_MESHFREE_CURVATURE_H

#include "solver/meshfree/recovery/points.h"
#include "solver/meshfree/recovery/sight.h"

/* The largest curvature, per cell, of a notch or an interface at the view's anchor; 0 if there is
 * none. A very tight one counts anywhere in the view, since the grid may put its peak beside it. */
double pn_curvature_in_view(const pn_body *body, const pn_points *points, const pn_view *view);

/* Whether a free point lies in a notch that turns within a cell or two, and has more than `least`
 * of this stress along it. The stress is in the fields' order. */
bool pn_is_loaded_nick(const pn_body *body, const pn_points *points, const pn_point *point,
                       const double stress[6], double least);

#endif
