#include "solver/meshfree/recovery/curvature.h"

#include "solver/result/frame.h"

/* In cells. Over less than the shortest chord, the facets of a file would pass for a tight curve.
 */
constexpr double SHORTEST_CHORD = 1.5;
constexpr double LONGEST_CHORD = 3;
constexpr double TIGHT_RADIUS = 5;

/* Normals with a smaller cosine are those of the two sides of a layer or a slot. */
constexpr double FACING = -0.7;

constexpr double FLAT = 0.995; /* a larger cosine means a radius of over 15 cells */

/* The curvature, per cell, of the chord between two points: positive in a notch. */
static double curvature_between(const pn_lattice *lattice, const pn_point *a, const pn_point *b) {
    pn_tangent from = pn_point_tangent(lattice, a);
    pn_tangent to = pn_point_tangent(lattice, b);
    double chord[3];
    double change[3];
    pn_difference(to.position, from.position, chord);
    pn_difference(from.normal, to.normal, change);
    double length = sqrt(pn_dot(chord, chord));
    double spacing = length > 0 ? pn_spacing_along(lattice, chord) : INFINITY;
    if (length < SHORTEST_CHORD * spacing || length > LONGEST_CHORD * spacing) {
        return 0;
    }
    double curvature = pn_dot(change, chord) / (length * length);
    return curvature * fmax(spacing, pn_spacing_along(lattice, from.normal));
}

static bool are_on_one_boundary(const pn_body *body, const pn_point *a, const pn_point *b) {
    return a->kind == b->kind && a->surfaces == b->surfaces && a->area > 0 && b->area > 0 &&
           a->singularity < PN_WEAK && b->singularity < PN_WEAK &&
           pn_body_alike(body, a->node, b->node) && pn_dot(a->normal, b->normal) > FACING;
}

/* Round a tight notch the nodes do not see each other, so all are taken, in sight or not. */
static double curvature_from(const pn_body *body, const pn_points *points, const pn_point *a) {
    const pn_lattice *lattice = &body->lattice;
    double most = 0;
    pn_box window = pn_lattice_around(lattice, a->node, LONGEST_CHORD);
    for (pn_walk at = pn_walk_over(lattice, window); at.more; pn_walk_on(&at)) {
        const pn_point *end = pn_points_end(points, at.node);
        for (const pn_point *b = pn_points_begin(points, at.node); b < end; b++) {
            if (are_on_one_boundary(body, a, b)) {
                double curvature = curvature_between(lattice, a, b);
                most = fmax(most, a->kind == PN_POINT_INTERFACE ? fabs(curvature) : curvature);
            }
        }
    }
    return most;
}

double pn_curvature_in_view(const pn_body *body, const pn_points *points, const pn_view *view) {
    double most = 0;
    for (const pn_seen *seen = view->nodes; seen < view->nodes + view->count; seen++) {
        const pn_point *end = pn_points_end(points, seen->node);
        for (const pn_point *a = pn_points_begin(points, seen->node); a < end; a++) {
            double curvature = curvature_from(body, points, a);
            if (seen->node == view->anchor || curvature * TIGHT_RADIUS > 1) {
                most = fmax(most, curvature);
            }
        }
    }
    return most;
}

static bool is_free_shape(const pn_point *point) {
    return point->kind == PN_POINT_SURFACE && point->surfaces >> PN_SURFACE_DOMAIN & 1 &&
           !point->held && pn_dot(point->values, point->values) == 0;
}

static double normal_stress(const double stress[6], const double along[3], int dimension) {
    double sum = 0;
    for (int p = 0; p < 2 * dimension; p++) {
        const int *ab = pn_tensor_axes[p];
        sum += (ab[0] == ab[1] ? 1 : 2) * stress[p] * along[ab[0]] * along[ab[1]];
    }
    return sum;
}

/* The size of the normal stress along the way in which the surface turns from a to b. */
static double stress_across(const pn_point *a, const pn_point *b, const double stress[6],
                            int dimension) {
    double along[3];
    pn_difference(a->normal, b->normal, along);
    pn_normalise(along);
    return fabs(normal_stress(stress, along, dimension));
}

/* The von Mises stress of what a notch that turns from a to b raises: all but the pressure on it,
 * and the normal stress along its root. */
static double stress_round(const pn_point *a, const pn_point *b, const double stress[6],
                           int dimension) {
    double root[3];
    double round[3];
    pn_cross(a->normal, b->normal, root);
    pn_normalise(root);
    pn_cross(root, a->normal, round);
    double traction[3] = {};
    for (int p = 0; p < 2 * dimension; p++) {
        const int *ab = pn_tensor_axes[p];
        traction[ab[0]] += stress[p] * round[ab[1]];
        traction[ab[1]] += ab[0] == ab[1] ? 0 : stress[p] * round[ab[0]];
    }
    double hoop = pn_dot(traction, round) - normal_stress(stress, a->normal, dimension);
    return hypot(hoop, sqrt(3) * pn_dot(traction, root));
}

/* A boundary is a notch to the stiffer side only: 1 at a void, and 0 between equal materials. */
static double contrast_at(const pn_body *body, const pn_point *point) {
    if (point->kind != PN_POINT_INTERFACE) {
        return point->kind == PN_POINT_SURFACE && point->surfaces >> PN_SURFACE_DOMAIN & 1;
    }
    double own = pn_body_lame(body, point->node).mu;
    double other = point->across == PN_NO_NODE ? own : pn_body_lame(body, point->across).mu;
    return fmax(0, (own - other) / (own + other));
}

pn_notch pn_notch_at(const pn_body *body, const pn_points *points, const pn_point *point,
                     const double stress[6]) {
    const pn_lattice *lattice = &body->lattice;
    pn_notch notch = {.contrast = contrast_at(body, point)};
    if (notch.contrast == 0) {
        return notch;
    }
    pn_box window = pn_lattice_around(lattice, point->node, LONGEST_CHORD);
    for (pn_walk at = pn_walk_over(lattice, window); at.more; pn_walk_on(&at)) {
        const pn_point *end = pn_points_end(points, at.node);
        for (const pn_point *other = pn_points_begin(points, at.node); other < end; other++) {
            if (pn_dot(point->normal, other->normal) > FLAT ||
                !are_on_one_boundary(body, point, other)) {
                continue;
            }
            double curvature = curvature_between(lattice, point, other);
            if (curvature > notch.curvature) {
                notch.curvature = curvature;
                notch.load = stress_round(point, other, stress, lattice->dimension);
            }
        }
    }
    return notch;
}

bool pn_is_loaded_nick(const pn_body *body, const pn_points *points, const pn_point *point,
                       const double stress[6], double least) {
    if (!is_free_shape(point)) {
        return false;
    }
    const pn_lattice *lattice = &body->lattice;
    pn_tangent here = pn_point_tangent(lattice, point);
    pn_box window = pn_lattice_around(lattice, point->node, 1);
    for (pn_walk at = pn_walk_over(lattice, window); at.more; pn_walk_on(&at)) {
        const pn_point *end = pn_points_end(points, at.node);
        for (const pn_point *other = pn_points_begin(points, at.node); other < end; other++) {
            pn_tangent there = pn_point_tangent(lattice, other);
            if (is_free_shape(other) && pn_turning(&here, &there) > PN_CORNER_ANGLE &&
                stress_across(point, other, stress, lattice->dimension) > least) {
                return true;
            }
        }
    }
    return false;
}
