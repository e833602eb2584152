#include "solver/meshfree/recovery/locate.h"

/* The normal comes from crossings on lines a hair apart. */
constexpr double HAIR = 1.0 / 256; /* of the range */
constexpr double STEEPEST = 8;     /* the largest slope between those crossings */
constexpr double PRECISION = HAIR / 128;

constexpr double START_RANGE = 0.75; /* cells */
constexpr double CORNER_SIZE = 0.25; /* cells: a curve that turns within this is a corner */
constexpr double SPLIT = 0.45;       /* not a half, which would land on a symmetric corner itself */

enum {
    MOST_SPLITS = 12
};

double pn_spacing_along(const pn_lattice *lattice, const double direction[3]) {
    double cells = 0;
    for (int axis = 0; axis < 3 && axis < lattice->dimension; axis++) {
        cells += direction[axis] * direction[axis] / (lattice->h[axis] * lattice->h[axis]);
    }
    return sqrt(pn_dot(direction, direction) / cells);
}

double pn_turning(const pn_tangent *a, const pn_tangent *b) {
    double chord[3];
    double change[3];
    pn_difference(b->position, a->position, chord);
    pn_difference(b->normal, a->normal, change);
    double angle = 2 * asin(fmin(1, sqrt(pn_dot(change, change)) / 2));
    return pn_dot(change, chord) < 0 ? angle : -angle;
}

static void step(const double from[3], double length, const double direction[3], double to[3]) {
    for (int axis = 0; axis < 3; axis++) {
        to[axis] = from[axis] + length * direction[axis];
    }
}

/* The nearest place in the box. Returns whether the position was in it. */
static bool place_of(const pn_lattice *lattice, const double position[3], double place[3]) {
    bool in_box = true;
    for (int axis = 0; axis < 3; axis++) {
        double given = axis < lattice->dimension ? position[axis] / lattice->h[axis] : 0;
        place[axis] = fmin(fmax(given, 0), (double)lattice->grid.cells[axis]);
        in_box = in_box && fabs(place[axis] - given) < PRECISION;
    }
    return in_box;
}

static bool is_inside(const pn_locator *locator, const double from[3], double length,
                      const double direction[3]) {
    const pn_body *body = locator->body;
    double position[3];
    double place[3];
    step(from, length, direction, position);
    place_of(&body->lattice, position, place);
    if (locator->material == PN_ANY_MATERIAL) {
        return pn_solid_holds(&body->solid, place);
    }
    return pn_material_at(&body->materials, place) == locator->material;
}

/* Moves the position along the direction, by at most `range`, to where that leads out. */
static bool bisect(const pn_locator *locator, const double direction[3], double range,
                   double tolerance, double position[3]) {
    bool starts_inside = is_inside(locator, position, 0, direction);
    if (is_inside(locator, position, starts_inside ? range : -range, direction) == starts_inside) {
        return false;
    }
    double in = starts_inside ? 0 : -range;
    double width = range;
    while (width > tolerance) {
        width /= 2;
        in += is_inside(locator, position, in + width, direction) ? width : 0;
    }
    double place[3];
    step(position, in + width / 2, direction, position);
    return place_of(&locator->body->lattice, position, place);
}

bool pn_locate_along(const pn_locator *locator, const double direction[3], double range,
                     double position[3]) {
    return bisect(locator, direction, range, PRECISION * range, position);
}

/* A vector along the boundary, from the crossing a hair to one side or else to the other. */
static bool find_tangent(const pn_locator *locator, const pn_tangent *at, const double aside[3],
                         double range, double tangent[3]) {
    for (int sign = 1; sign >= -1; sign -= 2) {
        step(at->position, sign * HAIR * range, aside, tangent);
        if (bisect(locator, at->normal, STEEPEST * HAIR * range, PRECISION * range, tangent)) {
            pn_difference(tangent, at->position, tangent);
            return true;
        }
    }
    return false;
}

bool pn_locate(const pn_locator *locator, double range, pn_tangent *guess) {
    pn_tangent found = *guess;
    const double *n = guess->normal;
    double asides[2][3];
    pn_cross(n,
             fabs(n[2]) < fmax(fabs(n[0]), fabs(n[1])) ? (double[]){0, 0, 1} : (double[]){1, 0, 0},
             asides[0]);
    pn_normalise(asides[0]);
    pn_cross(n, asides[0], asides[1]);
    double tangents[2][3] = {{0}, {0, 0, 1}};
    bool located = pn_locate_along(locator, n, range, found.position);
    for (int i = 0; located && i < 2 && i < locator->body->lattice.dimension - 1; i++) {
        located = find_tangent(locator, &found, asides[i], range, tangents[i]);
    }
    if (!located) {
        return false;
    }
    pn_cross(tangents[0], tangents[1], found.normal);
    bool flipped = pn_dot(found.normal, n) < 0;
    pn_cross(tangents[flipped], tangents[!flipped], found.normal);
    pn_normalise(found.normal);
    *guess = found;
    return true;
}

/* Starts half a chord further out, since a point that stands for a corner lies on neither side. */
static bool locate_ends(const pn_locator *locator, pn_tangent *a, pn_tangent *b) {
    double chord[3];
    pn_difference(b->position, a->position, chord);
    pn_tangent *ends[2] = {a, b};
    for (int i = 0; i < 2; i++) {
        pn_tangent wider = *ends[i];
        double range = START_RANGE * pn_spacing_along(&locator->body->lattice, wider.normal);
        step(wider.position, i == 0 ? -0.5 : 0.5, chord, wider.position);
        if (pn_locate(locator, range, &wider)) {
            *ends[i] = wider;
        } else if (!pn_locate(locator, range, ends[i])) {
            return false;
        }
    }
    return true;
}

/* Keeps the part that turns more. A curve's turning dwindles with the part; a corner's stays. */
bool pn_has_corner(const pn_locator *locator, pn_tangent a, pn_tangent b) {
    bool is_sharp = fabs(pn_turning(&a, &b)) > 2 * PN_CORNER_ANGLE;
    if (!locate_ends(locator, &a, &b)) {
        return is_sharp;
    }
    for (int i = 0; i < MOST_SPLITS && fabs(pn_turning(&a, &b)) > PN_CORNER_ANGLE; i++) {
        double chord[3];
        pn_difference(b.position, a.position, chord);
        double length = sqrt(pn_dot(chord, chord));
        if (!(length > CORNER_SIZE * pn_spacing_along(&locator->body->lattice, chord))) {
            return true;
        }
        pn_tangent middle;
        step(a.position, SPLIT, chord, middle.position);
        step(a.normal, 1, b.normal, middle.normal);
        if (pn_normalise(middle.normal) == 0 || !pn_locate(locator, length, &middle)) {
            return is_sharp;
        }
        if (fabs(pn_turning(&a, &middle)) > fabs(pn_turning(&middle, &b))) {
            b = middle;
        } else {
            a = middle;
        }
    }
    return fabs(pn_turning(&a, &b)) > PN_CORNER_ANGLE;
}
