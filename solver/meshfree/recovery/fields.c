/* The fields at the nodes: each node's own strain first, and then the fits near the surfaces. */
#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/search.h"
#include "solver/meshfree/conditions/volume_loads.h"
#include "solver/meshfree/recovery/recovery.h"
#include "solver/meshfree/recovery/results.h"
#include "solver/meshfree/recovery/singular.h"

/* The fit's radius, in the longest spacing. The skin's own error is a horizon deep, so a wide one
 * needs more. */
static const double RADIUS = 6;
static const double RADIUS_PER_RATIO = 2.0 / 3;
static const double USUAL_RATIO = 3;

/* A condition at a point carries force if that, over one face of a cell, is this much of the stress
 * there. Less is what the grid's error leaves on a support that only stops a rigid motion. */
static const double CARRIES = 0.1;

enum {
    GRAIN = 1024
};

/* The fraction of the node's bonds that cracks have cut. Bonds lost to a void do not count. */
static double find_damage(const pn_body *body, pn_node node) {
    if (body->cracks.count == 0 || !pn_body_has(body, node, PN_SKIN)) {
        return 0;
    }
    int64_t index[3];
    pn_box_index(&body->lattice.box, node, index);
    double from[3] = {(double)index[0], (double)index[1], (double)index[2]};
    int intact = 0;
    int cut = 0;
    for (int i = 0; i < 2 * body->family.count; i++) {
        const int *n = body->family.bonds[i / 2].offset;
        int sign = i % 2 ? -1 : 1;
        int64_t there[3] = {index[0] + sign * n[0], index[1] + sign * n[1], index[2] + sign * n[2]};
        double to[3] = {(double)there[0], (double)there[1], (double)there[2]};
        if (pn_body_bonded(body, node, i % 2, i / 2)) {
            intact++;
        } else if (pn_box_holds(&body->lattice.box, there) &&
                   body->solid.inside[pn_lattice_node(&body->lattice, there)]) {
            cut += pn_cracks_cut(&body->cracks, from, to) != PN_NO_FACET &&
                   pn_solid_joins(&body->solid, from, to);
        }
    }
    return (double)cut / (cut + intact);
}

static void derive_nodal(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    const pn_recovery *work = data;
    const pn_body *body = work->body;
    pn_values outside;
    for (int i = 0; i < 6 * PN_FIELD_COUNT; i++) {
        outside.of[i / 6][i % 6] = NAN;
    }
    pn_values values = {0};
    for (pn_node node = (pn_node)begin; node < end; node++) {
        if (!pn_body_has(body, node, PN_ACTIVE)) {
            pn_values_store(work->frame, node, &outside);
            continue;
        }
        double strain[6] = {0};
        pn_state_strain(work->state, node, strain);
        pn_values_set_strain(body, node, strain, &values);
        for (int c = 0; c < body->lattice.dimension; c++) {
            values.of[PN_FIELD_DISPLACEMENT][c] = work->state->u[c][node];
        }
        values.of[PN_FIELD_DAMAGE][0] = find_damage(body, node);
        work->dilatation[node] = values.of[PN_FIELD_DILATATION][0];
        pn_values_store(work->frame, node, &values);
    }
}

/* The nodes in the solid that carry no unknowns. */
static void fill_followers(void *data, int64_t begin, int64_t end, int worker) {
    const pn_recovery *work = data;
    const pn_body *body = work->body;
    for (pn_node node = (pn_node)begin; node < end; node++) {
        if (!body->solid.inside[node] || pn_body_has(body, node, PN_ACTIVE)) {
            continue;
        }
        double place[3];
        pn_lattice_node_place(&body->lattice, node, place);
        pn_node leader = pn_nearest_node(body, place, body->materials.of[node]);
        if (leader != PN_NO_NODE) {
            pn_values values = pn_values_by_fit(work, worker, leader, place);
            pn_values_store(work->frame, node, &values);
        }
    }
}

static void mark_point_forces(const pn_recovery *work) {
    const pn_lattice *lattice = &work->body->lattice;
    double face = lattice->cell_volume / pn_grid_largest_spacing(&lattice->grid);
    for (pn_point *point = work->points.at; point < work->points.at + work->points.count; point++) {
        if (point->kind == PN_POINT_CONDITION) {
            const double *force = work->report->conditions[point->conditions[0]].force;
            double least = CARRIES * face * pn_von_mises_at(work->frame, point->node);
            point->singularity = sqrt(pn_dot(force, force)) > least ? PN_STRONG : PN_REGULAR;
        }
    }
}

static pn_status spread_force(pn_recovery *work, const double *by_unknown, pn_error *error) {
    const pn_model *model = work->data->model;
    double **force = work->data->force;
    for (int c = 0; c < model->body.lattice.dimension; c++) {
        for (pn_node node = 0; node < model->body.lattice.size; node++) {
            if (!pn_body_has(&model->body, node, PN_ACTIVE) ||
                by_unknown[pn_model_unknown(model, node, c)] == 0) {
                continue;
            }
            if (!force[c] && !(force[c] = pn_allocate(model->body.lattice.size, sizeof(double)))) {
                return pn_fail_memory(error, "the stress");
            }
            force[c][node] = work->state->factor * by_unknown[pn_model_unknown(model, node, c)];
        }
    }
    return PN_OK;
}

/* Whatever the divergence of the fitted stress has to balance. */
static pn_status find_effective_force(pn_recovery *work, pn_context *context) {
    const pn_body *body = work->body;
    double *force = pn_allocate((int64_t)body->count * body->lattice.dimension, sizeof *force);
    if (!force) {
        return pn_fail_memory(&context->error, "the stress");
    }
    pn_status status =
        pn_find_body_force(body, &work->data->model->boundary.rules.scope, force, context);
    if (status == PN_OK) {
        status = spread_force(work, force, &context->error);
    }
    free(force);
    return status;
}

static bool allocate_fits(pn_recovery *work, int workers) {
    const pn_lattice *lattice = &work->body->lattice;
    work->dilatation = pn_allocate(lattice->size, sizeof *work->dilatation);
    pn_fit_data *data = work->data = pn_allocate(1, sizeof *work->data);
    if (!work->dilatation || !data) {
        return false;
    }
    data->model = work->state->op->model;
    data->points = &work->points;
    data->u = work->state->u;
    data->dilatation = work->dilatation;
    double ratio = work->body->level->delta / pn_grid_largest_spacing(&lattice->grid);
    data->radius = fmin(PN_WIDEST_VIEW, RADIUS + RADIUS_PER_RATIO * fmax(0, ratio - USUAL_RATIO));
    pn_monomials_init(&data->monomials, lattice->dimension);
    if (!pn_sight_init(&data->sight, work->body, data->radius)) {
        return false;
    }
    for (int i = 0; i < workers; i++) {
        work->fitters[i] = pn_fitter_create(data);
        if (!work->fitters[i]) {
            return false;
        }
    }
    return true;
}

static bool allocate_frame(const pn_model *model, pn_frame *frame) {
    const pn_lattice *lattice = &model->body.lattice;
    frame->basis = PN_BASIS_NODAL;
    frame->volumes = pn_allocate(lattice->size, sizeof *frame->volumes);
    for (pn_node node = 0; frame->volumes && node < lattice->size; node++) {
        frame->volumes[node] = (float)model->cells.volumes[node];
    }
    return frame->volumes && pn_values_allocate(frame, lattice->size);
}

static pn_status prepare(pn_recovery *work, pn_context *context) {
    const pn_model *model = work->state->op->model;
    if (!allocate_frame(model, work->frame) || !allocate_fits(work, pn_team_size(context->team))) {
        return pn_fail_memory(&context->error, "the fields");
    }
    pn_status status = find_effective_force(work, context);
    if (status == PN_OK) {
        status = pn_points_init(&work->points, model, work->state->factor, context);
    }
    if (status == PN_OK) {
        status = pn_mark_singular_points(&work->points, work->body, context);
    }
    return status;
}

static pn_status derive(pn_recovery *work, pn_context *context) {
    pn_node size = work->body->lattice.size;
    pn_status status = pn_context_for(context, size, GRAIN, derive_nodal, work);
    if (status == PN_OK) {
        mark_point_forces(work);
        status = pn_fit_surfaces(work, context);
    }
    if (status == PN_OK) {
        status = pn_context_for(context, size, GRAIN, fill_followers, work);
    }
    if (status == PN_OK) {
        status = pn_find_peak(work, context);
    }
    if (status == PN_OK) {
        status = pn_find_probes(work, context);
    }
    return status;
}

static void clear(pn_recovery *work) {
    for (int i = 0; i < PN_MAX_THREADS; i++) {
        free(work->fitters[i]);
    }
    if (work->data) {
        for (int c = 0; c < 3; c++) {
            free(work->data->force[c]);
        }
        pn_sight_clear(&work->data->sight);
    }
    free(work->data);
    free(work->dilatation);
    pn_points_clear(&work->points);
}

pn_status pn_find_fields(const pn_state *state, pn_frame *frame, pn_report *report,
                         pn_context *context) {
    pn_recovery work = {
        .state = state, .body = &state->op->model->body, .frame = frame, .report = report};
    pn_status status = prepare(&work, context);
    if (status == PN_OK) {
        status = derive(&work, context);
    }
    clear(&work);
    return status;
}
