/* Rigid motions, with lengths in units of the largest spacing. */
#ifndef PN_MESHFREE_MOTION_H
#define PN_MESHFREE_MOTION_H

#include "solver/meshfree/body/lattice.h"

/* Translations along each axis, then rotations: about z in 2D, about x, y and z in 3D. */
static inline int pn_motion_count(int dimension) {
    return dimension == 2 ? 3 : 6;
}

/* The node's position from the origin. */
void pn_motion_arm(const pn_lattice *lattice, pn_node origin, pn_node node, double arm[3]);

/* A component of each basic motion at the end of the arm. With `weight` 0 the translations drop
 * out, which leaves the derivative along the arm. */
void pn_motion_basis(int dimension, double weight, const double arm[3], int component,
                     double values[6]);

static inline double pn_motion_dot(const double a[6], const double b[6]) {
    return pn_dot(a, b) + pn_dot(a + 3, b + 3);
}

/* Such as "translation along x" or "rotation about z". */
pn_text pn_motion_name(const pn_lattice *lattice, pn_node origin, const double motion[6]);

#endif
