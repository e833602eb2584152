/* The true boundary of the solid or of a material, found by bisection. Positions are in the job's
 * units, from the box's corner. */
#ifndef PN_MESHFREE_LOCATE_H
#define PN_MESHFREE_LOCATE_H

#include "solver/meshfree/body/body.h"

/* In radians: 25°. A boundary that turns by less has no corner. */
constexpr double PN_CORNER_ANGLE = 0.436;

typedef struct pn_locator {
    const pn_body *body;
    int material; /* PN_ANY_MATERIAL for the surface of the solid */
} pn_locator;

typedef struct pn_tangent {
    double position[3];
    double normal[3]; /* outward, of length 1 */
} pn_tangent;

/* The length of one cell along a direction, which need not be a unit vector. */
double pn_spacing_along(const pn_lattice *lattice, const double direction[3]);

/* The angle between two normals: positive where the boundary is concave, as at a hole. */
double pn_turning(const pn_tangent *a, const pn_tangent *b);

/* Moves the position along a unit direction, by at most `range` either way, to where that leads
 * out. False if it does not, within the box. */
bool pn_locate_along(const pn_locator *locator, const double direction[3], double range,
                     double position[3]);

/* Moves a guess onto the boundary, at most `range` along its normal, and finds the normal there.
 * False, with the guess unchanged, if the boundary is not found. */
bool pn_locate(const pn_locator *locator, double range, pn_tangent *guess);

/* Whether a corner, and not a tight curve, lies between two points of the boundary that are about a
 * cell apart. */
bool pn_has_corner(const pn_locator *locator, pn_tangent a, pn_tangent b);

#endif
