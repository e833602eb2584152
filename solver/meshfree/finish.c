/* From the solved displacement to the frame and the report. */
#include "solver/base/memory.h"
#include "solver/meshfree/recovery/results.h"
#include "solver/meshfree/system.h"

/* Beyond these λ/μ the stress at surfaces earns a warning: ν = 0.49, and -0.74 in plane stress. */
constexpr double NEARLY_INCOMPRESSIBLE = 48.9;
constexpr double NEARLY_WITHOUT_BULK = -0.85;

pn_status pn_meshfree_adopt(pn_meshfree_system *system, double *u, double factor) {
    const pn_model *model = &system->model;
    pn_context *context = system->base.context;
    const pn_pin *pins = model->boundary.pins.items;
    for (int64_t i = 0; i < model->boundary.pins.count; i++) {
        if (pins[i].condition != PN_NO_CONDITION) {
            u[pn_model_unknown(model, pins[i].node, pins[i].component)] =
                factor * model->loads.pin_values[i];
        }
    }
    pn_status status =
        pn_rigid_remove(&model->rigid, &model->body, &model->cells, u, &context->error);
    system->state.factor = factor;
    pn_state_load(&system->state, u, context->team);
    pn_state_evaluate(&system->state, context->team);
    return status;
}

static pn_status find_totals(const pn_state *state, pn_report *report, pn_error *error) {
    const pn_model *model = state->op->model;
    report->conditions = pn_allocate(model->boundary.rules.count, sizeof *report->conditions);
    if (!report->conditions) {
        return pn_fail_memory(error, "the reactions");
    }
    report->condition_count = (size_t)model->boundary.rules.count;
    pn_state_resultants(state, report->conditions);
    report->strain_energy = pn_state_energy(state);
    for (pn_node node = 0; node < model->body.lattice.size; node++) {
        report->volume += model->cells.volumes[node];
    }
    report->volume *= model->body.lattice.cell_volume;
    for (int c = 0; c < 3; c++) {
        report->body_force[c] = state->factor * state->loads->body_force[c];
    }
    return PN_OK;
}

static void warn_of_materials(const pn_body *body, pn_notes *warnings) {
    double lowest = 0;
    double highest = 0;
    for (pn_node node = 0; node < body->lattice.size; node++) {
        if (pn_body_has(body, node, PN_ACTIVE)) {
            pn_lame lame = pn_body_lame(body, node);
            lowest = fmin(lowest, lame.lambda / lame.mu);
            highest = fmax(highest, lame.lambda / lame.mu);
        }
    }
    if (lowest < NEARLY_WITHOUT_BULK) {
        pn_notes_add(warnings, "/material",
                     "a Poisson's ratio is near -1, so the stress at a notch can be 15%% too high. "
                     "Check it at a horizon ratio of 1.5");
    }
    if (highest > NEARLY_INCOMPRESSIBLE) {
        pn_notes_add(warnings, "/material",
                     "a material is nearly incompressible (Poisson's ratio 0.49 or more): its "
                     "mean stress can be several percent off at surfaces, and more at corners. "
                     "Displacements and von Mises stress are less affected; check by a study");
    }
}

pn_status pn_meshfree_observe(pn_meshfree_system *system, pn_frame *frame, pn_report *report) {
    pn_context *context = system->base.context;
    warn_of_materials(&system->model.body, &context->warnings);
    report->crack_count = system->model.body.level->problem->crack_count;
    pn_status status = find_totals(&system->state, report, &context->error);
    return status == PN_OK ? pn_find_fields(&system->state, frame, report, context) : status;
}

pn_status pn_meshfree_finish(pn_system *system, double *x, pn_frame *frame, pn_report *report) {
    pn_meshfree_system *own = (pn_meshfree_system *)system;
    pn_context *context = system->context;
    pn_truss_clear(&own->truss);
    pn_status status = pn_meshfree_adopt(own, x, 1);
    if (status == PN_OK) {
        status = pn_meshfree_observe(own, frame, report);
    }
    if (status == PN_OK && own->model.body.lattice.dimension == 2) {
        status = pn_find_tips(&own->state, &own->model.boundary.rules, frame, report, context);
    }
    return status;
}
