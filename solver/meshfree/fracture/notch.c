#include "solver/meshfree/fracture/notch.h"

#include "solver/meshfree/fracture/law.h"

/* In horizons, in 2D and in 3D. From this length on, the load is within a few percent of
 * Griffith's. */
constexpr double LONG_ENOUGH[] = {5, 7};

/* In horizons: how near to the origin a surface must lie to be its cause. */
constexpr double NEAR = 1.5;

/* In cells: the steps in which a void is measured. */
constexpr double STEP = 0.5;

enum {
    SIDEWAYS = 8, /* directions in which the flanks of a notch are looked for, in 3D */
    RAYS = 400,   /* along which a void is sounded */
};

static double distance_between(const pn_lattice *lattice, const double a[3], const double b[3]) {
    double away[3];
    for (int axis = 0; axis < 3; axis++) {
        away[axis] = (a[axis] - b[axis]) * lattice->h[axis];
    }
    return sqrt(pn_dot(away, away));
}

/* The surfaces near a place: a crack among them, and the sums over the others' faces. */
typedef struct surroundings {
    int32_t facet;
    double normal[3];
    double place[3];
    double size;
} surroundings;

static surroundings look_around(const pn_model *model, const double origin[3]) {
    const pn_body *body = &model->body;
    surroundings found = {PN_NO_FACET};
    for (const pn_cell *cell = model->cells.cut; cell < model->cells.cut + model->cells.count;
         cell++) {
        double place[3];
        pn_lattice_node_place(&body->lattice, cell->node, place);
        bool is_near = distance_between(&body->lattice, place, origin) <= NEAR * body->level->delta;
        for (int f = 0; is_near && f < cell->face_count; f++) {
            pn_face_geometry face = pn_face_measure(body, cell, &cell->faces[f]);
            if (cell->faces[f].facet != PN_NO_FACET) {
                found.facet = cell->faces[f].facet;
            } else if (face.surfaces == 1U << PN_SURFACE_DOMAIN) {
                found.size += face.size;
                for (int axis = 0; axis < 3; axis++) {
                    found.normal[axis] += face.area[axis];
                    found.place[axis] += face.size * (place[axis] + face.centre[axis]);
                }
            }
        }
    }
    return found;
}

/* Half the length of a crack with two tips, and all of it with one. In 3D, its depth if the front
 * is one straight edge. Otherwise it counts as a disc, whose radius a is twice its area over the
 * length of its front, and whose K is that of a straight crack of the length (2/π)² a. */
static double crack_length(const pn_model *model, size_t crack) {
    const pn_body *body = &model->body;
    double area = 0;
    for (const pn_cell *cell = model->cells.cut; cell < model->cells.cut + model->cells.count;
         cell++) {
        for (const pn_face *face = cell->faces; face < cell->faces + cell->face_count; face++) {
            if (face->facet != PN_NO_FACET && body->cracks.facets[face->facet].crack == crack) {
                area += pn_face_measure(body, cell, face).size / 2;
            }
        }
    }
    bool is_planar = body->lattice.dimension == 2;
    double front = 0;
    int edges = 0;
    for (const pn_facet *facet = body->cracks.facets;
         facet < body->cracks.facets + body->cracks.count; facet++) {
        for (int i = 0; facet->crack == crack && i < facet->corner_count; i++) {
            const double *next = facet->corners[(i + 1) % facet->corner_count].place;
            if (facet->corners[i].is_front) {
                front +=
                    is_planar ? 1 : distance_between(&body->lattice, facet->corners[i].place, next);
                edges++;
            }
        }
    }
    return front > 0 ? (edges > 2 ? 2 * M_2_PI * M_2_PI : 1) * area / front : INFINITY;
}

static void step_from(const pn_lattice *lattice, const double from[3], const double direction[3],
                      double length, double to[3]) {
    for (int axis = 0; axis < 3; axis++) {
        to[axis] = from[axis] +
                   (axis < lattice->dimension ? length * direction[axis] / lattice->h[axis] : 0);
    }
}

/* How far the solid lies from a place in the void; INFINITY if not within `most`. */
static double distance_to_solid(const pn_body *body, const double from[3],
                                const double direction[3], double most) {
    double step = STEP * pn_grid_smallest_spacing(&body->lattice.grid);
    for (int64_t i = 1; (double)i * step <= most; i++) {
        double place[3];
        step_from(&body->lattice, from, direction, (double)i * step, place);
        if (pn_solid_holds(&body->solid, place)) {
            return (double)i * step;
        }
    }
    return INFINITY;
}

/* The least width of the void about a line along the normal; INFINITY unless the solid lies within
 * `width` on two opposite sides. */
static double width_at(const pn_body *body, const double place[3], const double normal[3],
                       double width) {
    double least = INFINITY;
    double across[2][3];
    pn_cross(normal, fabs(normal[2]) < 0.9 ? (double[]){0, 0, 1} : (double[]){1, 0, 0}, across[0]);
    pn_normalise(across[0]);
    pn_cross(normal, across[0], across[1]);
    for (int k = 0; k < (body->lattice.dimension == 2 ? 1 : SIDEWAYS); k++) {
        double sides[2][3];
        for (int axis = 0; axis < 3; axis++) {
            sides[0][axis] = cos(M_PI * k / SIDEWAYS) * across[0][axis] +
                             sin(M_PI * k / SIDEWAYS) * across[1][axis];
            sides[1][axis] = -sides[0][axis];
        }
        least = fmin(least, distance_to_solid(body, place, sides[0], width) +
                                distance_to_solid(body, place, sides[1], width));
    }
    return least;
}

/* Evenly over the circle, or over the sphere by the golden angle. */
static void find_ray(int dimension, int ray, double direction[3]) {
    double z = dimension == 2 ? 0 : 1 - (2.0 * ray + 1) / RAYS;
    double angle = ray * M_PI * (dimension == 2 ? 2.0 / RAYS : 3 - sqrt(5));
    direction[0] = sqrt(1 - z * z) * cos(angle);
    direction[1] = sqrt(1 - z * z) * sin(angle);
    direction[2] = z;
}

/* The way in which the void reaches farthest from a place in it: across a hole, or out of a slot.
 */
static void find_axis(const pn_body *body, const double start[3], double most, double axis[3]) {
    for (int ray = 0; ray < RAYS; ray++) {
        double direction[3];
        find_ray(body->lattice.dimension, ray, direction);
        double weight = pow(fmin(1, distance_to_solid(body, start, direction, most) / most), 4);
        for (int i = 0; i < 3; i++) {
            axis[i] += weight * direction[i];
        }
    }
    pn_normalise(axis);
}

/* The radius of a hole, or how deep a notch is flanked; INFINITY if that is long enough, or if the
 * surface is no notch. */
static double notch_length(const pn_body *body, surroundings *found) {
    const pn_lattice *lattice = &body->lattice;
    double enough = LONG_ENOUGH[lattice->dimension == 3] * body->level->delta;
    double step = pn_grid_largest_spacing(&lattice->grid);
    double root[3];
    if (pn_normalise(found->normal) == 0) {
        return 0; /* the faces all round a small hole cancel */
    }
    for (int i = 0; i < 3; i++) {
        root[i] = found->place[i] / found->size;
    }
    double start[3];
    int steps = 0;
    do { /* the centre of a convex surface lies in the solid */
        step_from(lattice, root, found->normal, ++steps * STEP * step, start);
    } while (pn_solid_holds(&body->solid, start) && steps * STEP * step < body->level->delta);
    double axis[3] = {};
    find_axis(body, start, 2 * enough, axis);
    double across = distance_to_solid(body, start, axis, 2 * enough);
    if (isfinite(across)) {
        return across / 2 + step;
    }
    int depth = 0;
    for (; depth * step < enough; depth++) {
        double place[3];
        step_from(lattice, start, axis, depth * step, place);
        double width = width_at(body, place, axis, 2 * enough);
        if (isinf(width)) {
            break;
        }
        if (width >= 2 * enough) {
            return INFINITY;
        }
    }
    return depth > 0 && depth * step < enough ? (depth + 1) * step : INFINITY;
}

static bool is_within(const pn_body *body, pn_node node, const double place[3], double horizons) {
    double own[3];
    pn_lattice_node_place(&body->lattice, node, own);
    return distance_between(&body->lattice, own, place) <= horizons * body->level->delta;
}

static void warn_of_supports(const pn_model *model, const double place[3], pn_notes *warnings) {
    const pn_boundary *boundary = &model->boundary;
    const pn_support *supports = boundary->supports.items;
    for (int64_t i = 0; i < boundary->supports.count; i++) {
        const pn_rule *rule = &boundary->rules.of[supports[i].condition];
        if (rule->where && is_within(&model->body, supports[i].node, place, NEAR)) {
            pn_notes_add(
                warnings, rule->path,
                "softening began beside the support of condition %d, which holds only part "
                "of a face. If its edge stands for a crack on a plane of symmetry, the load "
                "can be twice too high: model both sides",
                supports[i].condition);
            return;
        }
    }
}

static void warn_of_points(const pn_model *model, const double place[3], pn_notes *warnings) {
    const pn_boundary *boundary = &model->boundary;
    const pn_list *lists[] = {&boundary->point_loads, &boundary->pins};
    for (int list = 0; list < 2; list++) {
        const pn_pin *pins = lists[list]->items;
        for (int64_t i = 0; i < lists[list]->count; i++) {
            if (pins[i].condition != PN_NO_CONDITION &&
                is_within(&model->body, pins[i].node, place, PN_POINT_REACH)) {
                pn_notes_add(
                    warnings, boundary->rules.of[pins[i].condition].path,
                    "softening began beside the point of condition %d, so the load that "
                    "breaks the part depends on the grid. Spread the condition over a face, "
                    "or protect more of its surroundings with \"unbreakable\"",
                    pins[i].condition);
                return;
            }
        }
    }
}

/* The condition that acts on the site, if that is a crack's face near the place. */
static int find_face_load(const pn_model *model, const pn_face_site *site, const double place[3]) {
    const pn_cell *cell = &model->cells.cut[site->cut];
    if (cell->faces[site->face].facet != PN_NO_FACET &&
        is_within(&model->body, cell->node, place, NEAR)) {
        for (int c = 0; c < model->body.lattice.dimension; c++) {
            if (site->conditions[c] != PN_NO_CONDITION) {
                return site->conditions[c];
            }
        }
    }
    return PN_NO_CONDITION;
}

/* The faces next to a tip count most for its K, and the new ones there get no load. */
static void warn_of_face_loads(const pn_model *model, const double place[3], pn_notes *warnings) {
    const pn_boundary *boundary = &model->boundary;
    const pn_patch *patches = boundary->patches.items;
    const pn_face_site *sites = boundary->sites.items;
    int found = PN_NO_CONDITION;
    for (int64_t i = 0; found == PN_NO_CONDITION && i < boundary->patches.count; i++) {
        found = find_face_load(model, &patches[i].site, place);
    }
    for (int64_t i = 0; found == PN_NO_CONDITION && i < boundary->sites.count; i++) {
        found = find_face_load(model, &sites[i], place);
    }
    if (found != PN_NO_CONDITION) {
        pn_notes_add(
            warnings, boundary->rules.of[found].path,
            "condition %d acts on a crack's faces up to its tip, but does not follow the "
            "crack as it grows, so the load that breaks it can be a third too high. For "
            "a pressure in a crack, pull on the whole outside with the same stress instead",
            found);
    }
}

void pn_warn_of_origin(const pn_model *model, pn_node origin, pn_notes *warnings) {
    const pn_body *body = &model->body;
    double place[3];
    pn_lattice_node_place(&body->lattice, origin, place);
    surroundings found = look_around(model, place);
    bool is_crack = found.facet != PN_NO_FACET;
    double length = INFINITY;
    warn_of_points(model, place, warnings);
    if (is_crack) {
        warn_of_face_loads(model, place, warnings);
        length = crack_length(model, body->cracks.facets[found.facet].crack);
    } else {
        warn_of_supports(model, place, warnings);
        length = found.size > 0 ? notch_length(body, &found) : INFINITY;
    }
    double enough = LONG_ENOUGH[body->lattice.dimension == 3];
    if (length < enough * body->level->delta) {
        pn_notes_add(warnings, "/horizon",
                     "the %s near %s, where softening began, acts as one of only %.1f horizons, so "
                     "the load that breaks it depends on the horizon, and a crack's can be 15%% "
                     "low or more. Use more cells, until that is %g",
                     is_crack ? "crack" : "notch", pn_lattice_describe(&body->lattice, place).text,
                     length / body->level->delta, enough);
    }
}
