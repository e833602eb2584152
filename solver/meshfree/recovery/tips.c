/* K and J at the tips of 2D cracks. Each disc is as large as the other surfaces, the materials and
 * the crack's own bends allow. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/search.h"
#include "solver/meshfree/conditions/volume_loads.h"
#include "solver/meshfree/recovery/interaction.h"
#include "solver/meshfree/recovery/results.h"

constexpr double LEAST_RADIUS = 3;    /* spacings */
constexpr double LEAST_CLEARANCE = 6; /* spacings; less earns a warning */
constexpr double DISC_SHARE = 0.8;    /* of the clearance, that the disc takes */
constexpr double ON_INTERFACE = 1.5;  /* spacings: a tip this near to another material */
constexpr double OVERLAP = 0.1;       /* -K_I over |K_II|, beyond which the faces overlap */

/* A crack counts as straight while it strays from its tangent by less than this many spacings, plus
 * this slope. */
constexpr double STRAY = 0.25;
constexpr double STRAY_SLOPE = 0.01;

/* How far the crack runs back from the tip before it ends or strays from its tangent. */
static double straight_length(const pn_tip_disc *at, const pn_crack *crack, int end) {
    double length = 0;
    for (size_t i = 1; i < crack->point_count; i++) {
        double local[2];
        pn_tip_locate(at, crack->points[end ? crack->point_count - 1 - i : i], local);
        if (-local[0] < length || fabs(local[1]) > STRAY * at->h + STRAY_SLOPE * -local[0]) {
            break;
        }
        length = -local[0];
    }
    return length;
}

/* The distance to the nearest node of another material, or `limit` if that is less. */
static double interface_distance(const pn_tip_disc *at, double limit) {
    double local[2];
    pn_walk near = pn_walk_over(&at->body->lattice, pn_tip_window(at, limit));
    for (; at->body->level->problem->region_count > 0 && near.more; pn_walk_on(&near)) {
        if (pn_body_has(at->body, near.node, PN_ACTIVE) &&
            !pn_body_alike(at->body, at->node, near.node)) {
            limit = fmin(limit, pn_tip_locate_node(at, near.node, local));
        }
    }
    return limit;
}

/* The distance to the nearest other surface, point condition or material. */
static double clearance_of(const pn_tip_disc *at, double clearance) {
    const pn_model *model = at->state->op->model;
    const pn_problem *problem = at->body->level->problem;
    double local[2];
    for (const pn_cell *cell = model->cells.cut; cell < model->cells.cut + model->cells.count;
         cell++) {
        double distance = pn_tip_locate_node(at, cell->node, local);
        bool behind = local[0] < 2 * at->h && fabs(local[1]) < 2 * at->h + PN_WAKE_SLOPE * distance;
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
            clearance = fmin(clearance, pn_tip_locate(at, problem->conditions[i].at, local));
        }
    }
    return interface_distance(at, clearance);
}

static void warn(const pn_tip_disc *at, const pn_tip *result, const char *problem,
                 pn_notes *warnings) {
    char path[32];
    snprintf(path, sizeof path, "/cracks/%zu", at->crack);
    pn_notes_add(warnings, path, "at the tip (%.6g, %.6g) of crack %zu, %s", result->at[0],
                 result->at[1], at->crack, problem);
}

static void warn_if_unreliable(const pn_tip_disc *at, const pn_tip *result, bool held,
                               double clearance, pn_notes *warnings) {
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

static pn_status measure(pn_tip_disc *at, int end, pn_rules *rules, pn_tip *result,
                         pn_context *context) {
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
    bool held = false;
    pn_status status = pn_tip_integrate(at, rules, &held, &context->error);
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
    for (int32_t i = 0; status == PN_OK && i < 2 * body->cracks.count; i++) {
        const pn_facet *facet = &body->cracks.facets[i / 2];
        const pn_crack *crack = &problem->cracks[facet->crack];
        pn_tip_disc at = {.state = state, .body = body, .body_force = force, .crack = facet->crack};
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
