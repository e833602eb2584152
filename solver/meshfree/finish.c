/* From the solved displacement to the frame and the report. */
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/meshfree/recovery/results.h"
#include "solver/meshfree/system.h"

/* Beyond this λ/μ, which is ν = 0.49, the stress at surfaces earns a warning. */
static const double NEARLY_INCOMPRESSIBLE = 48.9;

/* Evaluates the state at the solution, with the pins exact and no free rigid motion. */
static pn_status adopt(pn_meshfree_system *system, double *u) {
    const pn_model *model = &system->model;
    pn_context *context = system->base.context;
    const pn_pin *pins = model->boundary.pins.items;
    for (int64_t i = 0; i < model->boundary.pins.count; i++) {
        if (pins[i].condition != PN_NO_CONDITION) {
            u[pn_model_unknown(model, pins[i].node, pins[i].component)] =
                model->loads.pin_values[i];
        }
    }
    pn_status status =
        pn_rigid_remove(&model->rigid, &model->body, &model->cells, u, &context->error);
    system->state.factor = 1;
    pn_state_load(&system->state, u, context->team);
    pn_state_evaluate(&system->state, context->team);
    return status;
}

static pn_status find_forces(const pn_state *state, pn_report *report, pn_error *error) {
    int count = state->op->model->boundary.rules.count;
    pn_resultant *resultants = pn_allocate(count, sizeof *resultants);
    report->condition_forces = pn_allocate(count, sizeof *report->condition_forces);
    if (!resultants || !report->condition_forces) {
        free(resultants);
        return pn_fail_memory(error, "the reactions");
    }
    report->condition_count = (size_t)count;
    pn_state_resultants(state, resultants);
    for (int i = 0; i < count; i++) {
        memcpy(report->condition_forces[i], resultants[i].force, sizeof resultants[i].force);
    }
    free(resultants);
    return PN_OK;
}

static void warn_of_materials(const pn_body *body, pn_notes *warnings) {
    for (size_t i = 0; i <= body->level->problem->region_count; i++) {
        if (body->materials.lame[i].lambda > NEARLY_INCOMPRESSIBLE * body->materials.lame[i].mu) {
            pn_notes_add(warnings, "/material",
                         "a material is nearly incompressible (Poisson's ratio 0.49 or more): its "
                         "mean stress can be several percent off at surfaces, and more at corners. "
                         "Displacements and von Mises stress are less affected; check by a study");
        }
    }
}

pn_status pn_meshfree_finish(pn_system *system, double *x, pn_frame *frame, pn_report *report) {
    pn_meshfree_system *own = (pn_meshfree_system *)system;
    pn_context *context = system->context;
    pn_truss_clear(&own->truss);
    warn_of_materials(&own->model.body, &context->warnings);
    report->crack_count = own->model.body.level->problem->crack_count;
    pn_status status = adopt(own, x);
    if (status == PN_OK) {
        report->strain_energy = pn_state_energy(&own->state);
        status = find_forces(&own->state, report, &context->error);
    }
    if (status == PN_OK) {
        status = pn_find_fields(&own->state, frame, report, context);
    }
    if (status == PN_OK && own->model.body.lattice.dimension == 2) {
        status = pn_find_tips(&own->state, &own->model.boundary.rules, frame, report, context);
    }
    return status;
}
