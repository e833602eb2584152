/* The fields at the nodes: each node's own strain first, and then the fits near the surfaces. */
#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/search.h"
#include "solver/meshfree/recovery/balance.h"
#include "solver/meshfree/recovery/results.h"
#include "solver/meshfree/recovery/singular.h"
#include "solver/meshfree/recovery/smoothing.h"

/* The fit's radius, in the longest spacing. The skin's own error is a horizon deep, so a wide one
 * needs more. */
constexpr double WIDEST_RADIUS = 8.8;
constexpr double BEYOND_HORIZON = 3;

/* A condition at a point carries force if that, over one face of a cell, is this much of the stress
 * there. Less is what the grid's error leaves on a support that only stops a rigid motion. */
constexpr double CARRIES = 0.1;

enum {
    GRAIN = 1024
};

/* The fraction of the node's bonds that cracks have cut or that has softened. Bonds lost to a void
 * do not count. */
static double find_damage(const pn_state *state, pn_node node) {
    const pn_body *body = &state->op->model->body;
    const pn_damaged_node *record = pn_damage_of(state->damage, node);
    if (!record && (body->cracks.count == 0 || !pn_body_has(body, node, PN_SKIN))) {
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
    double softened = 0;
    for (int64_t i = 0; record && i < record->bonds.count; i++) {
        const pn_soft_bond *bond = &pn_soft_bonds(record)[i];
        softened += 1 - bond->integrity;
        intact += !pn_link_is_bonded(body, node, bond->link);
    }
    return (cut + softened) / (cut + intact);
}

static void derive_nodal(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const pn_recovery *work = data;
    const pn_body *body = work->body;
    pn_values outside;
    for (int i = 0; i < 6 * PN_FIELD_COUNT; i++) {
        outside.of[i / 6][i % 6] = NAN;
    }
    pn_values values = {};
    for (pn_node node = (pn_node)begin; node < end; node++) {
        if (!pn_body_has(body, node, PN_ACTIVE)) {
            pn_values_store(work->frame, node, &outside);
            continue;
        }
        double strain[6] = {};
        pn_state_strain(work->state, node, strain);
        pn_values_set_strain(body, pn_medium_of(work->state, node), strain, &values);
        for (int c = 0; c < body->lattice.dimension; c++) {
            values.of[PN_FIELD_DISPLACEMENT][c] = work->state->u[c][node];
        }
        values.of[PN_FIELD_DAMAGE][0] = find_damage(work->state, node);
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

static bool allocate_fits(pn_recovery *work, int workers) {
    const pn_lattice *lattice = &work->body->lattice;
    pn_fit_data *data = work->data = pn_allocate(1, sizeof *work->data);
    if (!data) {
        return false;
    }
    data->model = work->state->op->model;
    data->points = &work->points;
    data->state = work->state;
    data->dilatation = work->dilatation;
    double ratio = work->body->level->delta / pn_grid_largest_spacing(&lattice->grid);
    data->radius = fmin(WIDEST_RADIUS, fmax(PN_USUAL_RADIUS, ratio + BEYOND_HORIZON));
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

/* The state's fields are released as early as can be, since the frame's are as large. */
static pn_status find_nodal_fields(pn_recovery *work, pn_context *context) {
    pn_state_release(work->state, false);
    if (!allocate_frame(work->state->op->model, work->frame)) {
        return pn_fail_memory(&context->error, "the fields");
    }
    pn_status status = pn_context_for(context, work->body->lattice.size, GRAIN, derive_nodal, work);
    pn_state_release(work->state, true);
    return status;
}

static pn_status prepare_fits(pn_recovery *work, pn_context *context) {
    if (!allocate_fits(work, pn_team_size(context->team))) {
        return pn_fail_memory(&context->error, "the fields");
    }
    const pn_state *state = work->state;
    pn_status status = pn_points_init(&work->points, state->op->model, state->factor, context);
    if (status == PN_OK) {
        status = pn_mark_singular_points(&work->points, work->body, context);
    }
    if (status == PN_OK) {
        mark_point_forces(work);
        status = pn_find_balance(work, context);
    }
    return status;
}

/* The coarse grid of a check needs the stress only for K, in 2D. */
static pn_status fit_fields(pn_recovery *work, pn_context *context) {
    const pn_level *level = work->body->level;
    pn_status status = PN_OK;
    if (!level->is_check || level->grid.dimension == 2) {
        status = pn_fit_surfaces(work, context);
    }
    if (status == PN_OK) {
        status = pn_context_for(context, work->body->lattice.size, GRAIN, fill_followers, work);
    }
    if (status == PN_OK && !level->is_check) {
        status = pn_find_peak(work, context);
    }
    if (status == PN_OK && !level->is_check && !pn_problem_has_history(level->problem)) {
        status = pn_find_smoothing(work, &context->error);
    }
    return status == PN_OK ? pn_find_probes(work, context) : status;
}

static void clear(pn_recovery *work) {
    for (int i = 0; i < PN_MAX_THREADS; i++) {
        free(work->fitters[i]);
    }
    if (work->data) {
        for (int c = 0; c < 3; c++) {
            free(work->data->force[c]);
        }
        free(work->data->flaws);
        pn_sight_clear(&work->data->sight);
    }
    free(work->data);
    pn_points_clear(&work->points);
}

pn_status pn_find_fields(const pn_state *state, pn_frame *frame, pn_report *report,
                         pn_context *context) {
    pn_recovery work = {.state = state,
                        .body = &state->op->model->body,
                        .frame = frame,
                        .report = report,
                        .dilatation = state->dilatation};
    pn_status status = find_nodal_fields(&work, context);
    if (status == PN_OK) {
        status = prepare_fits(&work, context);
    }
    if (status == PN_OK) {
        status = fit_fields(&work, context);
    }
    clear(&work);
    return status;
}
