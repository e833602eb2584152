#include "solver/meshfree/recovery/balance.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/conditions/volume_loads.h"

/* The body force, less the inertia and the damping, and what the medium adds; all over μ. */
static void find_force(const pn_recovery *work, const double *body_force, pn_node node,
                       double force[3]) {
    const pn_state *state = work->state;
    const pn_model *model = state->op->model;
    int d = work->body->lattice.dimension;
    double volume = model->cells.volumes[node] * work->body->lattice.cell_volume;
    for (int c = 0; c < d; c++) {
        int64_t unknown = pn_model_unknown(model, node, c);
        force[c] = state->factor * body_force[unknown];
        if (state->mass) {
            force[c] -= (state->loads->force[unknown] - state->force[c][node]) / volume;
        }
        force[c] /= pn_body_lame(work->body, node).mu;
    }
    if (pn_medium_varies(state)) {
        const double *stress = work->frame->arrays[PN_FIELD_STRESS] + (int64_t)node * 2 * d;
        pn_add_medium_force(state, node, stress, work->dilatation[node], force);
    }
}

/* False if memory ran out. */
static bool spread_forces(const pn_recovery *work, const double *body_force) {
    pn_node size = work->body->lattice.size;
    double **arrays = work->data->force;
    for (pn_node node = 0; node < size; node++) {
        double force[3] = {};
        if (pn_body_has(work->body, node, PN_ACTIVE)) {
            find_force(work, body_force, node, force);
        }
        for (int c = 0; c < 3; c++) {
            if (force[c] == 0) {
                continue;
            }
            arrays[c] = arrays[c] ? arrays[c] : pn_allocate(size, sizeof(double));
            if (!arrays[c]) {
                return false;
            }
            arrays[c][node] = force[c];
        }
    }
    return true;
}

/* False if memory ran out. */
static bool find_flaws(const pn_recovery *work) {
    const pn_state *state = work->state;
    if (!state->damage && !pn_medium_varies(state)) {
        return true;
    }
    uint8_t *flaws = work->data->flaws = pn_allocate(work->body->lattice.size, sizeof *flaws);
    if (!flaws) {
        return false;
    }
    if (pn_medium_varies(state)) {
        pn_mark_rough_medium(state, PN_FLAW_ROUGH, flaws);
    }
    for (int64_t i = 0; state->damage && i < state->damage->nodes.count; i++) {
        const pn_damaged_node *record = (const pn_damaged_node *)state->damage->nodes.items + i;
        flaws[record->node] |= record->worst > 0 ? PN_FLAW_SOFTENED : 0;
    }
    return true;
}

pn_status pn_find_balance(const pn_recovery *work, pn_context *context) {
    const pn_body *body = work->body;
    double *force = pn_allocate((int64_t)body->count * body->lattice.dimension, sizeof *force);
    if (!force) {
        return pn_fail_memory(&context->error, "the stress");
    }
    pn_status status =
        pn_find_body_force(body, &work->data->model->boundary.rules.scope, force, context);
    if (status == PN_OK && !(spread_forces(work, force) && find_flaws(work))) {
        status = pn_fail_memory(&context->error, "the stress");
    }
    free(force);
    return status;
}
