/* A node has a point on an interface if its neighbour along an axis is of another material. */
#ifndef PN_MESHFREE_INTERFACE_POINTS_H
#define PN_MESHFREE_INTERFACE_POINTS_H

#include "solver/meshfree/recovery/points.h"

/* Adds a first guess to the list, halfway to that neighbour, if the node has one. */
void pn_list_interface_point(const pn_body *body, pn_node node, pn_list *list);

/* Moves the guesses onto the true interfaces. */
pn_status pn_settle_interface_points(pn_points *points, const pn_body *body, pn_context *context);

#endif
