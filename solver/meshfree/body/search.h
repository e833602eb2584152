/* Finding the node that stands for a place. */
#ifndef PN_MESHFREE_SEARCH_H
#define PN_MESHFREE_SEARCH_H

#include "solver/meshfree/body/body.h"

/* The nearest active node that is seen from a place in the box, or PN_NO_NODE. One of this material
 * is preferred, if it is close. */
pn_node pn_nearest_node(const pn_body *body, const double place[3], int material);

/* The square of the distance by which nodes are ranked. Ties go by the axis, which keeps a
 * symmetric body symmetric. */
static inline double pn_ranked_square(int axis, double distance) {
    static const double bias[3] = {1, 1.001, 1.003};
    return bias[axis] * distance * distance;
}

/* The place of a user's point: in the box, and on the point's own side of a crack, however near. */
void pn_place_of(const pn_body *body, const double point[3], double place[3]);

/* The nearest node for a user's point, which may lie up to `margin` cells outside the body. */
pn_node pn_node_at(const pn_body *body, const double point[3], double margin, bool same_material);

#endif
