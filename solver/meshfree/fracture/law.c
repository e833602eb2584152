#include "solver/meshfree/fracture/law.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/properties.h"
#include "solver/meshfree/mechanics/plain.h"

/* r: the drive at which a bond has no stiffness left. With a smaller one the lattice traps a crack,
 * and the load swings by a tenth from cell to cell. A larger one breaks short cracks early. */
constexpr double RUPTURE = 1.8;

/* In 3D the bonds are made this much tougher, as measured. A crack there takes the lattice's
 * weakest planes, finds fewer bonds near surfaces, and is hardly trapped. Without this it would run
 * at a tenth less load than in 2D, and take only 0.83 to 0.9 G. */
constexpr double SPATIAL_TOUGHENING = 1.2;

/* An integrity below this is none. */
constexpr double LEAST_INTEGRITY = 1e-3;

/* Where λ < μ, pressure alone would drive a bond that is hardly stretched. So y² is at most this
 * many s² there. */
constexpr double MOST_DRIVE = 1.5;

/* In horizons: bonds this near to a point condition are guarded. */
constexpr double POINT_CLEARANCE = 2;

static double mean_cosine(int d) {
    return d == 2 ? M_2_PI : 0.5;
}

/* x² = c y² |ξ| times this, over G. */
static double energy_scale(int d) {
    return RUPTURE * mean_cosine(d) / (d == 2 ? 2 : 2 * SPATIAL_TOUGHENING);
}

static double length_of(const pn_bond *bond) {
    return 1 / sqrt(pn_dot(bond->pull, bond->pull));
}

/* A bond's ends, and the moduli that they give it: c/2 and λ-μ from each. */
typedef struct bond_ends {
    pn_node nodes[2];
    double shear;
    double volumetric[2];
} bond_ends;

static bond_ends ends_of(const pn_body *body, pn_node node, int link) {
    int d = body->lattice.dimension;
    bond_ends ends = {{node, pn_link_end(body, node, link)}};
    bool bonded = pn_link_is_bonded(body, node, link);
    for (int e = 0; e < 2; e++) {
        pn_lame lame = pn_body_lame(body, ends.nodes[e]);
        double factor = bonded ? 1 : pn_series_factor(body, ends.nodes[e], ends.nodes[1 - e]);
        ends.shear += factor * d * (d + 2) * lame.mu / 2;
        ends.volumetric[e] = factor * (lame.lambda - lame.mu);
    }
    return ends;
}

/* The largest c y²/s². */
static double most_release(const bond_ends *ends, int d) {
    bool is_soft_in_volume = ends->volumetric[0] < 0 || ends->volumetric[1] < 0;
    return ends->shear * (is_soft_in_volume ? MOST_DRIVE : 1) +
           d * d * (fmax(ends->volumetric[0], 0) + fmax(ends->volumetric[1], 0)) / 2;
}

/* `release` is c y² |ξ|. */
static pn_drive judge(const pn_law *law, const bond_ends *ends, double stretch, double release) {
    pn_drive drive = {};
    if ((law->flags[ends->nodes[0]] | law->flags[ends->nodes[1]]) & PN_UNBREAKABLE) {
        return drive;
    }
    double scale = energy_scale(law->body->lattice.dimension);
    for (int e = 0; e < 2; e++) {
        double limit = law->limits[ends->nodes[e]];
        if (limit > 0 && law->flags[ends->nodes[e]] & PN_SNAPS) {
            drive.snapping = fmax(drive.snapping, stretch / limit);
        } else if (limit > 0 && release > 0) {
            drive.softening = fmax(drive.softening, sqrt(release * scale / limit));
        }
    }
    return drive;
}

pn_drive pn_law_drive(const pn_law *law, const pn_state *state, pn_node node, int link) {
    const pn_body *body = law->body;
    int d = body->lattice.dimension;
    double s = pn_link_tension(state, node, link);
    if (!(s > 0)) {
        return (pn_drive){};
    }
    bond_ends ends = ends_of(body, node, link);
    double release = ends.shear * s * s;
    for (int e = 0; e < 2; e++) {
        double dilatation =
            state->dilatation[ends.nodes[e]] - d * pn_state_heat(state, ends.nodes[e]);
        release += ends.volumetric[e] * dilatation * (d * s - dilatation / 2);
    }
    release = fmin(release, most_release(&ends, d) * s * s);
    return judge(law, &ends, s, release * length_of(&body->family.bonds[link / 2]));
}

/* The inverse of the softening law. */
static double drive_borne(double integrity) {
    return RUPTURE / (1 + integrity * (RUPTURE - 1));
}

double pn_law_overload(pn_drive drive, double integrity) {
    return integrity > 0 ? fmax(drive.snapping, drive.softening / drive_borne(integrity)) : 0;
}

float pn_law_integrity(pn_drive drive, double scale) {
    double x = fmax(1, scale * drive.softening);
    double integrity = scale * drive.snapping > 1 ? 0 : (RUPTURE / x - 1) / (RUPTURE - 1);
    return integrity < LEAST_INTEGRITY ? 0 : (float)integrity;
}

double pn_law_spent(double integrity) {
    return (drive_borne(integrity) - 1) / (RUPTURE - 1);
}

double pn_law_fracture_energy(const pn_law *law, pn_node node, int link) {
    pn_node ends[] = {node, pn_link_end(law->body, node, link)};
    double least = INFINITY;
    for (int e = 0; e < 2; e++) {
        if (law->limits[ends[e]] > 0) {
            least = fmin(least, law->flags[ends[e]] & PN_SNAPS ? 0 : law->limits[ends[e]]);
        }
    }
    return law->body->lattice.dimension == 2 ? least : SPATIAL_TOUGHENING * least;
}

/* Those across a plane sum to its area, on average over the plane's directions. */
double pn_law_crack_area(const pn_operator *op, pn_node node, int link) {
    const pn_body *body = &op->model->body;
    const pn_bond *bond = &body->family.bonds[link / 2];
    double volumes = op->volume[node] * op->volume[pn_link_end(body, node, link)];
    return 2 * volumes * body->lattice.cell_volume * bond->share /
           (length_of(bond) * mean_cosine(body->lattice.dimension));
}

/* Under a unit stress, the longest bond along it has the stretch s, and every node the same θ. */
static double strength_at(const pn_law *law, pn_node node) {
    int d = law->body->lattice.dimension;
    pn_lame lame = pn_body_lame(law->body, node);
    double dilatation = 1 / (d * lame.lambda + 2 * lame.mu);
    double s = (1 - lame.lambda * dilatation) / (2 * lame.mu);
    if (law->flags[node] & PN_SNAPS) {
        return law->limits[node] / s;
    }
    double release = d * (d + 2) * lame.mu * s * s +
                     (lame.lambda - lame.mu) * dilatation * (2 * d * s - dilatation);
    return sqrt(law->limits[node] / (release * law->body->level->delta * energy_scale(d)));
}

/* G = K²/E' for a toughness. */
static void settle_limits(pn_law *law) {
    const pn_body *body = law->body;
    for (pn_node node = 0; node < body->lattice.size; node++) {
        if (!(law->limits[node] > 0)) {
            continue;
        }
        pn_breaking kind = pn_body_material(body, node)->breaking;
        if (kind == PN_BREAKS_AT_TOUGHNESS) {
            law->limits[node] *= law->limits[node] / pn_plane_modulus(pn_body_lame(body, node));
        }
        law->flags[node] |= kind == PN_BREAKS_AT_STRETCH ? PN_SNAPS : 0;
    }
}

static void mark_around(pn_law *law, pn_node centre, double horizons, uint8_t flag) {
    const pn_lattice *lattice = &law->body->lattice;
    double radius = horizons * law->body->level->delta;
    int64_t middle[3];
    pn_box_index(&lattice->box, centre, middle);
    pn_box window =
        pn_lattice_around(lattice, centre, radius / pn_grid_smallest_spacing(&lattice->grid));
    for (pn_walk at = pn_walk_over(lattice, window); at.more; pn_walk_on(&at)) {
        double away[3];
        for (int axis = 0; axis < 3; axis++) {
            away[axis] = (double)(at.index[axis] - middle[axis]) * lattice->h[axis];
        }
        law->flags[at.node] |= pn_dot(away, away) < radius * radius ? flag : 0;
    }
}

static void mark_conditions(pn_law *law, const pn_boundary *boundary) {
    const pn_support *supports = boundary->supports.items;
    for (int64_t i = 0; i < boundary->supports.count; i++) {
        law->flags[supports[i].node] |= PN_HELD;
    }
    const pn_list *points[] = {&boundary->pins, &boundary->point_loads};
    for (size_t list = 0; list < PN_COUNT(points); list++) {
        const pn_pin *pins = points[list]->items;
        for (int64_t i = 0; i < points[list]->count; i++) {
            if (pins[i].condition != PN_NO_CONDITION) {
                mark_around(law, pins[i].node, POINT_CLEARANCE, PN_GUARDED);
                mark_around(law, pins[i].node, PN_POINT_REACH, PN_BESIDE_POINT);
            }
        }
    }
}

static pn_status mark_unbreakable(pn_law *law, pn_error *error) {
    const pn_body *body = law->body;
    const pn_expression *expression = &body->level->problem->unbreakable;
    pn_formula *where = nullptr;
    pn_status status = expression->text
                           ? pn_formula_compile(expression, &body->level->scope, &where, error)
                           : PN_OK;
    bool holds_somewhere = false;
    pn_walk at = pn_walk_over(&body->lattice, body->lattice.box);
    for (; where && status == PN_OK && at.more; pn_walk_on(&at)) {
        double point[3];
        double holds = 0;
        pn_grid_point(&body->lattice.grid, at.index, point);
        if (pn_body_has(body, at.node, PN_ACTIVE)) {
            status = pn_formula_evaluate(where, point, &holds, error);
        }
        law->flags[at.node] |= holds != 0 ? PN_UNBREAKABLE : 0;
        holds_somewhere |= holds != 0;
    }
    pn_formula_free(where);
    if (status == PN_OK && expression->text && !holds_somewhere) {
        return pn_fail(error, PN_INVALID, expression->where,
                       "the condition holds at no node of the body, so it would protect nothing");
    }
    return status;
}

/* The most that x/s can be for the bond. */
static double bound_of(const pn_law *law, const bond_ends *ends) {
    int d = law->body->lattice.dimension;
    pn_drive most = judge(law, ends, 1, most_release(ends, d) * law->body->level->delta);
    return fmax(most.softening, most.snapping);
}

/* A node's bonds are all alike unless a property varies, or an interface is near. */
static double find_bound(const pn_law *law, pn_node node) {
    const pn_body *body = law->body;
    int d = body->lattice.dimension;
    pn_lame lame = pn_body_lame(body, node);
    double volumetric = lame.lambda - lame.mu;
    bond_ends alike = {{node, node}, d * (d + 2) * lame.mu, {volumetric, volumetric}};
    double bound = bound_of(law, &alike);
    bool varies =
        law->varies || (body->materials.region_count > 0 && pn_body_has(body, node, PN_SKIN));
    for (int link = 0; varies && link < 2 * body->family.count; link += 2) {
        if (pn_link_is_bonded(body, node, link)) {
            bond_ends ends = ends_of(body, node, link);
            bound = fmax(bound, bound_of(law, &ends));
        }
    }
    return bound;
}

static void find_bounds(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    pn_law *law = data;
    for (pn_node node = (pn_node)begin; node < end; node++) {
        if (pn_body_has(law->body, node, PN_ACTIVE)) {
            float bound = (float)(find_bound(law, node) * law->unit);
            law->bounds[node] = bound > 0 ? nextafterf(bound, INFINITY) : 0;
        }
    }
}

static void find_strength(pn_law *law) {
    law->strength = INFINITY;
    law->unit = 1;
    for (pn_node node = 0; node < law->body->lattice.size; node++) {
        double strength = law->limits[node] > 0 ? strength_at(law, node) : INFINITY;
        if (strength < law->strength) {
            law->strength = strength;
            law->unit = strength / pn_plane_modulus(pn_body_lame(law->body, node));
        }
    }
}

pn_status pn_law_init(pn_law *law, const pn_model *model, pn_context *context) {
    pn_node size = model->body.lattice.size;
    *law = (pn_law){.body = &model->body, .varies = model->body.moduli};
    law->flags = pn_allocate(size, 1);
    law->limits = pn_allocate(size, sizeof *law->limits);
    law->bounds = pn_allocate(size, sizeof *law->bounds);
    if (!law->flags || !law->limits || !law->bounds) {
        return pn_fail_memory(&context->error, "the fracture law");
    }
    pn_status status =
        pn_find_property(law->body, PN_PROPERTY_LIMIT, law->limits, &law->varies, &context->error);
    if (status == PN_OK) {
        status = mark_unbreakable(law, &context->error);
    }
    if (status != PN_OK) {
        return status;
    }
    settle_limits(law);
    mark_conditions(law, &model->boundary);
    find_strength(law);
    return pn_context_for(context, size, 4096, find_bounds, law);
}

void pn_law_clear(pn_law *law) {
    free(law->flags);
    free(law->limits);
    free(law->bounds);
    *law = (pn_law){};
}
