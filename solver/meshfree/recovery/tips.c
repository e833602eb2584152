/* Stress intensity factors by the interaction integral with Williams' fields (primed), over a disc
 * about the tip in which the weight q falls from 1 to 0:
 *
 *   2K/E' = ∫ (σ_ij u'_i,1 + σ'_ij u_i,1 - σ:ε' δ_1j) q,j dA - ∫ f·u',1 q dA - ∫_faces t·u',1 q ds
 *
 * The disc is as large as the other surfaces, the materials and the crack's own bends allow. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/search.h"
#include "solver/meshfree/conditions/volume_loads.h"
#include "solver/meshfree/recovery/results.h"
#include "solver/meshfree/recovery/williams.h"

static const double PLATEAU = 0.4;       /* of the radius, within which q is 1 */
static const double LEAST_RADIUS = 3;    /* spacings */
static const double LEAST_CLEARANCE = 6; /* spacings; less earns a warning */
static const double DISC_SHARE = 0.8;    /* of the clearance, that the disc takes */
static const double ON_INTERFACE = 1.5;  /* spacings: a tip this near to another material */
static const double OVERLAP = 0.1;       /* -K_I over |K_II|, beyond which the faces overlap */

/* A crack counts as straight while it strays from its tangent by less than this many spacings, plus
 * this slope. Its own faces are looked for in a wedge behind the tip, with a wider slope. */
static const double STRAY = 0.25;
static const double STRAY_SLOPE = 0.01;
static const double WAKE_SLOPE = 0.2;

enum {
    FACE_POINTS = 48
};

typedef struct tip {
    const pn_state *state;
    const pn_body *body;
    const double *body_force; /* by unknown */
    const double *dilatation; /* by node */
    size_t crack;
    double at[3];
    double axes[2][3]; /* the first points ahead of the tip, and the second to its left */
    double h;
    double radius;
    pn_node node; /* nearest to the tip */
    pn_lame lame;
    double integrals[2];
} tip;

static void to_local(const tip *at, const double vector[3], double local[2]) {
    local[0] = pn_dot(vector, at->axes[0]);
    local[1] = pn_dot(vector, at->axes[1]);
}

/* Returns the distance from the tip. */
static double locate(const tip *at, const double point[3], double local[2]) {
    double away[3];
    pn_difference(point, at->at, away);
    to_local(at, away, local);
    return sqrt(local[0] * local[0] + local[1] * local[1]);
}

static double locate_node(const tip *at, pn_node node, double local[2]) {
    double place[3];
    double point[3];
    pn_lattice_node_place(&at->body->lattice, node, place);
    pn_lattice_point(&at->body->lattice, place, point);
    return locate(at, point, local);
}

static pn_box disc_of(const tip *at, double radius) {
    const pn_lattice *lattice = &at->body->lattice;
    double low[3];
    double high[3];
    pn_lattice_place(lattice, (double[]){at->at[0] - radius, at->at[1] - radius, 0}, low);
    pn_lattice_place(lattice, (double[]){at->at[0] + radius, at->at[1] + radius, 0}, high);
    return pn_lattice_window(lattice, low, high, 0);
}

/* How far the crack runs back from the tip before it ends or strays from its tangent. */
static double straight_length(const tip *at, const pn_crack *crack, int end) {
    double length = 0;
    for (size_t i = 1; i < crack->point_count; i++) {
        double local[2];
        locate(at, crack->points[end ? crack->point_count - 1 - i : i], local);
        if (-local[0] < length || fabs(local[1]) > STRAY * at->h + STRAY_SLOPE * -local[0]) {
            break;
        }
        length = -local[0];
    }
    return length;
}

/* The distance to the nearest node of another material, or `limit` if that is less. */
static double interface_distance(const tip *at, double limit) {
    double local[2];
    pn_walk near = pn_walk_over(&at->body->lattice, disc_of(at, limit));
    for (; at->body->level->problem->region_count > 0 && near.more; pn_walk_on(&near)) {
        if (pn_body_has(at->body, near.node, PN_ACTIVE) &&
            !pn_body_alike(at->body, at->node, near.node)) {
            limit = fmin(limit, locate_node(at, near.node, local));
        }
    }
    return limit;
}

/* The distance to the nearest other surface, point condition or material. */
static double clearance_of(const tip *at, double clearance) {
    const pn_model *model = at->state->op->model;
    const pn_problem *problem = at->body->level->problem;
    double local[2];
    for (const pn_cell *cell = model->cells.cut; cell < model->cells.cut + model->cells.count;
         cell++) {
        double distance = locate_node(at, cell->node, local);
        bool behind = local[0] < 2 * at->h && fabs(local[1]) < 2 * at->h + WAKE_SLOPE * distance;
        for (int f = 0; distance < clearance && f < cell->face_count; f++) {
            int32_t facet = cell->faces[f].facet;
            if (facet == PN_NO_FACET || at->body->cracks.facets[facet].crack != at->crack ||
                !behind) {
                clearance = distance;
            }
        }
    }
    for (size_t i = 0; i < problem->condition_count; i++) {
        if (!problem->conditions[i].surfaces) {
            clearance = fmin(clearance, locate(at, problem->conditions[i].at, local));
        }
    }
    return interface_distance(at, clearance);
}

/* q, a smooth step, and its derivative along the radius. */
static double weight_at(const tip *at, double r, double *slope) {
    double width = (1 - PLATEAU) * at->radius;
    double t = fmin(1, fmax(0, (at->radius - r) / width));
    *slope = -6 * t * (1 - t) / width;
    return t * t * (3 - 2 * t);
}

/* The polar angle, with its jump moved from the tangent onto the crack itself. */
static double angle_of(const tip *at, pn_node node, const double local[2]) {
    const pn_body *body = at->body;
    double angle = atan2(local[1], local[0]);
    if (local[0] >= 0 || fabs(local[1]) > 3 * at->h - WAKE_SLOPE * local[0]) {
        return angle;
    }
    double side = angle < 0 ? -1 : 1;
    double from[3];
    double to[3];
    pn_lattice_node_place(&body->lattice, node, from);
    for (int axis = 0; axis < 3; axis++) {
        double aside = side * (at->h - WAKE_SLOPE * local[0]) * at->axes[1][axis];
        to[axis] = axis < 2 ? from[axis] + aside / body->lattice.h[axis] : 0;
    }
    for (int32_t i = 0; i < body->cracks.count; i++) {
        const pn_facet *facet = &body->cracks.facets[i];
        if (facet->crack == at->crack && pn_facet_cuts(facet, from, to)) {
            return angle - 2 * M_PI * side;
        }
    }
    return angle;
}

static void find_stress(pn_lame lame, double gradient[2][2], double dilatation,
                        double stress[2][2]) {
    double pressure = lame.lambda * dilatation;
    for (int ij = 0; ij < 4; ij++) {
        int i = ij / 2;
        int j = ij % 2;
        stress[i][j] = lame.mu * (gradient[i][j] + gradient[j][i]) + (i == j ? pressure : 0);
    }
}

static void local_gradient(const tip *at, pn_node node, double gradient[2][2]) {
    double g[9];
    pn_cell_gradient(at->state, node, g);
    for (int i = 0; i < 2; i++) {
        const double *along = at->axes[i];
        double change[3] = {g[0] * along[0] + g[1] * along[1], g[2] * along[0] + g[3] * along[1]};
        gradient[0][i] = pn_dot(change, at->axes[0]);
        gradient[1][i] = pn_dot(change, at->axes[1]);
    }
}

static void add_node(tip *at, pn_node node) {
    const pn_model *model = at->state->op->model;
    double local[2];
    double r = locate_node(at, node, local);
    if (r >= at->radius || r < at->h / 4) {
        return;
    }
    double slope = 0;
    double q = weight_at(at, r, &slope);
    double angle = angle_of(at, node, local);
    double volume = model->cells.volumes[node] * at->body->lattice.cell_volume;
    const double *f = at->body_force + pn_model_unknown(model, node, 0);
    double force[2];
    double gradient[2][2];
    double stress[2][2];
    to_local(at, (double[]){f[0], f[1], 0}, force);
    local_gradient(at, node, gradient);
    /* The scheme restrains θ, not tr g, and a large λ would magnify the difference. */
    find_stress(at->lame, gradient, at->dilatation[node], stress);
    for (int mode = 0; mode < 2; mode++) {
        double singular[2][2];
        double singular_stress[2][2];
        pn_williams_gradient(at->lame, mode, r, angle, singular);
        find_stress(at->lame, singular, singular[0][0] + singular[1][1], singular_stress);
        double flux = 0;
        for (int ij = 0; ij < 4; ij++) {
            int i = ij / 2;
            int j = ij % 2;
            flux += (stress[i][j] * singular[i][0] + singular_stress[i][j] * gradient[i][0]) *
                        local[j] -
                    stress[i][j] * singular[i][j] * local[0];
        }
        double work = force[0] * singular[0][0] + force[1] * singular[1][0];
        at->integrals[mode] += volume * (flux * slope / r - work * q);
    }
}

/* The loads on the true faces, with r = radius s² to take out the singularity. */
static pn_status add_faces(tip *at, pn_rules *rules, bool *held, pn_error *error) {
    for (int i = 0; i < 2 * FACE_POINTS; i++) {
        int step = i / 2;
        double side = i % 2 ? -1 : 1;
        double s = (step + 0.5) / FACE_POINTS;
        double r = at->radius * s * s;
        double point[3] = {at->at[0] - r * at->axes[0][0], at->at[1] - r * at->axes[0][1]};
        double normal[3] = {-side * at->axes[1][0], -side * at->axes[1][1]};
        double traction[3] = {0};
        int winners[3];
        pn_status status = pn_rules_match(rules, 1U << PN_SURFACE_CRACKS, point, winners, error);
        for (int c = 0; !status && c < 2; c++) {
            const pn_rule *rule = winners[c] == PN_NO_CONDITION ? NULL : &rules->of[winners[c]];
            if (rule && rule->condition->kind == PN_CONDITION_DISPLACEMENT) {
                *held = true;
            } else if (rule) {
                status = pn_rule_value(rule, c, point, normal, &traction[c], error);
            }
        }
        if (status) {
            return status;
        }
        double slope = 0;
        double length = weight_at(at, r, &slope) * 2 * at->radius * s / FACE_POINTS;
        double load[2];
        to_local(at, traction, load);
        for (int mode = 0; mode < 2; mode++) {
            double singular[2][2];
            pn_williams_gradient(at->lame, mode, r, side * M_PI, singular);
            at->integrals[mode] -= length * (load[0] * singular[0][0] + load[1] * singular[1][0]);
        }
    }
    return PN_OK;
}

static void warn(const tip *at, const pn_tip *result, const char *problem, pn_notes *warnings) {
    char path[32];
    snprintf(path, sizeof path, "/cracks/%zu", at->crack);
    pn_notes_add(warnings, path, "at the tip (%.6g, %.6g) of crack %zu, %s", result->at[0],
                 result->at[1], at->crack, problem);
}

static void warn_if_unreliable(const tip *at, const pn_tip *result, bool held, double clearance,
                               pn_notes *warnings) {
    if (held) {
        warn(at, result, "the faces are held, so K and J do not apply", warnings);
    } else if (interface_distance(at, 2 * at->h) < ON_INTERFACE * at->h) {
        warn(at, result,
             "K and J are unreliable: they assume one material, and the tip is on or beside an "
             "interface. More cells help only if it is beside it",
             warnings);
    } else if (clearance < LEAST_CLEARANCE * at->h) {
        warn(at, result,
             "K and J are unreliable: a surface, a bend, another tip, a point condition or another "
             "material lies within six cells. Use more cells",
             warnings);
    } else if (result->k1 < -OVERLAP * fabs(result->k2)) {
        warn(at, result, "K_I is negative: the faces overlap, since contact is not modelled",
             warnings);
    }
}

static pn_status measure(tip *at, int end, pn_rules *rules, pn_tip *result, pn_context *context) {
    const pn_body *body = at->body;
    const pn_crack *crack = &body->level->problem->cracks[at->crack];
    const double *behind = crack->points[end ? crack->point_count - 2 : 1];
    double length = hypot(at->at[0] - behind[0], at->at[1] - behind[1]);
    at->axes[0][0] = at->axes[1][1] = (at->at[0] - behind[0]) / length;
    at->axes[0][1] = (at->at[1] - behind[1]) / length;
    at->axes[1][0] = -at->axes[0][1];
    at->h = pn_grid_largest_spacing(&body->lattice.grid);
    at->lame = pn_body_lame(body, at->node);
    double clearance = clearance_of(at, straight_length(at, crack, end));
    at->radius = fmax(DISC_SHARE * clearance, LEAST_RADIUS * at->h);
    pn_walk disc = pn_walk_over(&body->lattice, disc_of(at, at->radius));
    for (; disc.more; pn_walk_on(&disc)) {
        if (body->pieces[disc.node] == body->pieces[at->node]) {
            add_node(at, disc.node);
        }
    }
    bool held = false;
    pn_status status = add_faces(at, rules, &held, &context->error);
    if (status != PN_OK) {
        return status;
    }
    double modulus = pn_plane_modulus(at->lame);
    *result = (pn_tip){.crack = at->crack, .at = {at->at[0], at->at[1]}};
    result->k1 = modulus * at->integrals[0] / 2;
    result->k2 = modulus * at->integrals[1] / 2;
    result->j = (result->k1 * result->k1 + result->k2 * result->k2) / modulus;
    warn_if_unreliable(at, result, held, clearance, &context->warnings);
    return pn_context_poll(context);
}

pn_status pn_find_tips(const pn_state *state, pn_rules *rules, pn_frame *frame, pn_report *report,
                       pn_context *context) {
    const pn_body *body = &state->op->model->body;
    const pn_problem *problem = body->level->problem;
    if (problem->crack_count == 0) {
        return PN_OK;
    }
    report->tips = pn_allocate(2 * (int64_t)problem->crack_count, sizeof *report->tips);
    double *force = pn_allocate(2 * (int64_t)body->count, sizeof *force);
    pn_status status = report->tips && force
                           ? pn_find_body_force(body, &rules->scope, force, context)
                           : pn_fail_memory(&context->error, "the tips");
    for (int32_t i = 0; !status && i < 2 * body->cracks.count; i++) {
        const pn_facet *facet = &body->cracks.facets[i / 2];
        const pn_crack *crack = &problem->cracks[facet->crack];
        tip at = {.state = state, .body = body, .body_force = force, .crack = facet->crack};
        at.dilatation = frame->arrays[PN_FIELD_DILATATION];
        memcpy(at.at, crack->points[i % 2 ? crack->point_count - 1 : 0], sizeof at.at);
        at.node = facet->corners[i % 2].is_front ? pn_node_at(body, at.at, 1, true) : PN_NO_NODE;
        if (at.node != PN_NO_NODE) {
            status = measure(&at, i % 2, rules, &report->tips[report->tip_count++], context);
        }
    }
    free(force);
    return status;
}
