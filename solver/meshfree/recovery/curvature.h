#ifndef PN_MESHFREE_CURVATURE_H
#define PN_MESHFREE_CURVATURE_H

#include "solver/meshfree/recovery/points.h"
#include "solver/meshfree/recovery/sight.h"

/* The largest curvature, per cell, of a notch or an interface at the view's anchor; 0 if there is
 * none. A very tight one counts anywhere in the view, since the grid may put its peak beside it. */
double pn_curvature_in_view(const pn_body *body, const pn_points *points, const pn_view *view);

typedef struct pn_notch {
    double curvature; /* per cell; 0 where the boundary is flat or convex */
    double contrast;  /* (μ - μ') / (μ + μ') with what lies beyond, and at least 0 */
    double load;      /* the part of the stress that the notch raises */
} pn_notch;

/* The tightest turn of the boundary at a point, under this stress. */
pn_notch pn_notch_at(const pn_body *body, const pn_points *points, const pn_point *point,
                     const double stress[6]);

/* Whether a free point lies in a notch that turns within a cell or two, and has more than `least`
 * of this stress along it. The stress is in the fields' order. */
bool pn_is_loaded_nick(const pn_body *body, const pn_points *points, const pn_point *point,
                       const double stress[6], double least);

#endif
