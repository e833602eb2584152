/* Each point is compared with those of its own node and of the nearest ones.
 *
 *   strong  a crack's front or kink; a re-entrant corner; a support that ends in mid-face; a jump
 *           in a prescribed displacement
 *   weak    the edge of a clamp; a jump in a shear load; an interface's corners, and its ends at
 *           a surface or at another interface
 *   jump    a jump in pressure
 *
 * A plane of symmetry or antisymmetry mirrors the body, so whatever meets it squarely is smooth. */
#include "solver/meshfree/recovery/singular.h"

constexpr double FRONT_RANGE = 1;  /* cells: a crack's point this near to its front is on it */
constexpr double SQUARE = 0.26;    /* the cosine of 75°: normals with less are at right angles */
constexpr double PARALLEL = 0.906; /* the cosine of 25° */
constexpr double ACUTE = -0.64;    /* a wedge under 50° is regular, however it is held */
constexpr double OBTUSE = 0.7;     /* a clamp's edge of over 135° is nearly one in mid-face */
constexpr double ALIGNED = 0.999;  /* a normal with such a component lies along that axis */
constexpr double JUMP_SPREADS = 4; /* values jump if they differ by this many spreads */
constexpr double SHEAR_JUMP = 0.5; /* of a jump in traction, for it to count as one in shear */

enum {
    GRAIN = 128
};

typedef struct marking {
    const pn_body *body;
    pn_points *points;
} marking;

static pn_singularity worse(pn_singularity a, pn_singularity b) {
    return a > b ? a : b;
}

static bool is_at_front(const pn_body *body, const pn_point *point) {
    const pn_facet *facet = &body->cracks.facets[point->facet];
    double place[3];
    pn_point_place(&body->lattice, point, place);
    for (int i = 0; i < facet->corner_count; i++) {
        const pn_corner *corner = &facet->corners[i];
        double away[3];
        pn_difference(place, corner->place, away);
        if (body->lattice.dimension == 3) {
            double edge[3];
            pn_difference(facet->corners[(i + 1) % facet->corner_count].place, corner->place, edge);
            double part = fmin(1, fmax(0, pn_dot(away, edge) / pn_dot(edge, edge)));
            for (int axis = 0; axis < 3; axis++) {
                away[axis] -= part * edge[axis];
            }
        }
        if (corner->is_front && pn_dot(away, away) < FRONT_RANGE * FRONT_RANGE) {
            return true;
        }
    }
    return false;
}

/* It holds the normal component alone, or all the others. */
static bool is_mirror(const pn_point *point, int dimension) {
    unsigned all = (1U << dimension) - 1;
    for (int axis = 0; axis < 3; axis++) {
        if (fabs(point->normal[axis]) > ALIGNED) {
            return point->held == 1U << axis || point->held == (all ^ 1U << axis);
        }
    }
    return false;
}

/* From one condition to another, by more than either varies within a cell. */
static bool value_jumps(const pn_point *a, const pn_point *b, int c) {
    return a->conditions[c] != b->conditions[c] &&
           fabs(a->values[c] - b->values[c]) > JUMP_SPREADS * (a->spreads[c] + b->spreads[c]);
}

static bool displacement_jumps(const pn_point *a, const pn_point *b) {
    for (int c = 0; c < 3; c++) {
        if ((a->held & b->held) >> c & 1 && value_jumps(a, b, c)) {
            return true;
        }
    }
    return false;
}

static pn_singularity judge_loads(const pn_point *a, const pn_point *b) {
    double jump[3] = {};
    double shear[3];
    bool jumps = false;
    for (int c = 0; c < 3; c++) {
        if (!(a->held >> c & 1)) {
            jump[c] = a->values[c] - b->values[c];
            jumps = jumps || value_jumps(a, b, c);
        }
    }
    if (!jumps) {
        return PN_REGULAR;
    }
    pn_cross(jump, a->normal, shear);
    return pn_dot(shear, shear) > SHEAR_JUMP * SHEAR_JUMP * pn_dot(jump, jump) ? PN_WEAK : PN_JUMP;
}

/* Two faces that meet in a convex edge. */
static pn_singularity judge_edge(const pn_body *body, const pn_point *a, const pn_point *b) {
    int d = body->lattice.dimension;
    double cosine = pn_dot(a->normal, b->normal);
    if (displacement_jumps(a, b)) {
        return PN_STRONG;
    }
    if (is_mirror(a, d) || is_mirror(b, d)) {
        return cosine > SQUARE ? PN_STRONG : PN_REGULAR;
    }
    bool contracts = pn_body_lame(body, a->node).lambda != 0;
    if (a->held == b->held || cosine < ACUTE || (!contracts && cosine < SQUARE)) {
        return PN_REGULAR;
    }
    return cosine > OBTUSE ? PN_STRONG : PN_WEAK;
}

static pn_singularity judge_surfaces(const pn_body *body, const pn_point *a, const pn_point *b) {
    if (pn_dot(a->normal, b->normal) > PARALLEL) {
        if (a->held != b->held || displacement_jumps(a, b)) {
            return PN_STRONG;
        }
        return judge_loads(a, b);
    }
    if (a->facet != PN_NO_FACET && b->facet != PN_NO_FACET) {
        pn_tangent here = pn_point_tangent(&body->lattice, a);
        pn_tangent there = pn_point_tangent(&body->lattice, b);
        return a->facet != b->facet && pn_turning(&here, &there) > 0 ? PN_STRONG : PN_REGULAR;
    }
    return a->node == b->node ? judge_edge(body, a, b) : PN_REGULAR;
}

static pn_singularity judge_interface_end(const pn_body *body, const pn_point *interface,
                                          const pn_point *surface) {
    double cosine = fabs(pn_dot(interface->normal, surface->normal));
    bool mirrored = is_mirror(surface, body->lattice.dimension) && cosine < SQUARE;
    return mirrored || cosine > PARALLEL ? PN_REGULAR : PN_WEAK;
}

static pn_singularity judge_pair(const pn_body *body, const pn_point *a, const pn_point *b) {
    if (a->kind == PN_POINT_SURFACE && b->kind == PN_POINT_SURFACE) {
        return judge_surfaces(body, a, b);
    }
    if (a->kind == PN_POINT_INTERFACE && b->kind == PN_POINT_SURFACE && a->node == b->node) {
        return judge_interface_end(body, a, b);
    }
    return PN_REGULAR;
}

/* `nodes` begins with the point's own. */
static bool joins_three_materials(const pn_body *body, const pn_node *nodes, int count) {
    pn_node second = PN_NO_NODE;
    for (int i = 1; i < count; i++) {
        if (pn_body_alike(body, nodes[0], nodes[i])) {
            continue;
        }
        if (second != PN_NO_NODE && !pn_body_alike(body, second, nodes[i])) {
            return true;
        }
        second = nodes[i];
    }
    return false;
}

static bool lies_on_the_shape(const pn_point *point) {
    return point->kind == PN_POINT_INTERFACE || point->surfaces == 1U << PN_SURFACE_DOMAIN;
}

/* A corner's turning is shared between two steps at most. Only the sharpest step is examined. The
 * nodes on the two sides of a notch's root need not be joined, but a slot's walls make no corner.
 */
static bool is_at_corner(const marking *work, const pn_point *point) {
    const pn_body *body = work->body;
    bool on_interface = point->kind == PN_POINT_INTERFACE;
    pn_tangent here = pn_point_tangent(&body->lattice, point);
    pn_tangent sharpest = here;
    double most = 0;
    pn_box window = pn_lattice_around(&body->lattice, point->node, 1);
    for (pn_walk at = pn_walk_over(&body->lattice, window); at.more; pn_walk_on(&at)) {
        const pn_point *end = pn_points_end(work->points, at.node);
        for (const pn_point *other = pn_points_begin(work->points, at.node); other < end; other++) {
            if (other->kind != point->kind || !lies_on_the_shape(other) ||
                (at.node != point->node && pn_dot(point->normal, other->normal) < -PARALLEL) ||
                pn_dot(point->normal, other->normal) > cos(PN_CORNER_ANGLE / 2) ||
                (on_interface && !pn_body_alike(body, point->node, other->node))) {
                continue;
            }
            pn_tangent there = pn_point_tangent(&body->lattice, other);
            double turning = pn_turning(&here, &there);
            turning = on_interface ? fabs(turning) : turning;
            if (turning > most) {
                most = turning;
                sharpest = there;
            }
        }
    }
    pn_locator locator = {body, on_interface ? body->materials.of[point->node] : PN_ANY_MATERIAL};
    return most > 0 && pn_has_corner(&locator, here, sharpest);
}

static pn_singularity judge_point(const marking *work, const pn_point *point) {
    const pn_body *body = work->body;
    pn_neighbour neighbours[PN_MAX_NEAR];
    int count = 1 + pn_body_neighbours(body, point->node, true, neighbours);
    pn_node nodes[1 + PN_MAX_NEAR];
    pn_singularity found = PN_REGULAR;
    for (int i = 0; i < count; i++) {
        nodes[i] = i == 0 ? point->node : neighbours[i - 1].node;
        const pn_point *end = pn_points_end(work->points, nodes[i]);
        for (const pn_point *other = pn_points_begin(work->points, nodes[i]); other < end;
             other++) {
            found = worse(found, judge_pair(body, point, other));
        }
    }
    if (point->facet != PN_NO_FACET) {
        return is_at_front(body, point) ? PN_STRONG : found;
    }
    bool at_corner = lies_on_the_shape(point) && is_at_corner(work, point);
    if (point->kind == PN_POINT_INTERFACE) {
        return at_corner || joins_three_materials(body, nodes, count) ? PN_WEAK : found;
    }
    return at_corner ? PN_STRONG : found;
}

static void mark_points(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const marking *work = data;
    for (pn_point *point = work->points->at + begin; point < work->points->at + end; point++) {
        if (point->kind != PN_POINT_CONDITION) {
            point->singularity = judge_point(work, point);
        }
    }
}

pn_status pn_mark_singular_points(pn_points *points, const pn_body *body, pn_context *context) {
    return pn_context_for(context, points->count, GRAIN, mark_points, &(marking){body, points});
}
