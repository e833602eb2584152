#include <math.h>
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
            u[pn_model_unknown(model, pins[i].node, pins[i].component)] = pins[i].value;
        }
    }
    pn_status status =
        pn_rigid_remove(&model->rigid, &model->body, &model->cells, u, &context->error);
    system->state.imposed = 1;
    pn_state_load(&system->state, u, context->team);
    pn_state_evaluate(&system->state, context->team);
    return status;
}

/* The energy is quadratic in u and ū together, so 2E = u·∂E/∂u + ū·∂E/∂ū. */
static pn_status find_forces_and_energy(const pn_state *state, pn_report *report, pn_error *error) {
    const pn_model *model = state->op->model;
    const pn_boundary *boundary = &model->boundary;
    double(*forces)[3] = pn_allocate(boundary->rules.count, sizeof *forces);
    if (!forces) {
        return pn_fail_memory(error, "the reactions");
    }
    report->condition_forces = forces;
    report->condition_count = (size_t)boundary->rules.count;
    memcpy(forces, boundary->totals, report->condition_count * sizeof *forces);
    double twice_energy = 0;
    for (int c = 0; c < model->body.lattice.dimension; c++) {
        for (pn_node node = 0; node < model->body.lattice.size; node++) {
            twice_energy += state->u[c][node] * state->force[c][node];
        }
    }
    const pn_support *supports = boundary->supports.items;
    for (int64_t i = 0; i < boundary->supports.count; i++) {
        double work = 0;
        forces[supports[i].condition][supports[i].component] +=
            pn_support_reaction(state, &supports[i], &work);
        twice_energy += work;
    }
    const pn_pin *pins = boundary->pins.items;
    for (int64_t i = 0; i < boundary->pins.count; i++) {
        pn_pin pin = pins[i];
        if (pin.condition != PN_NO_CONDITION) {
            forces[pin.condition][pin.component] +=
                state->force[pin.component][pin.node] -
                boundary->loads[pn_model_unknown(model, pin.node, pin.component)];
        }
    }
    report->strain_energy = twice_energy < 0 ? 0 : twice_energy / 2;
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
    status = status ? status : find_forces_and_energy(&own->state, report, &context->error);
    status = status ? status : pn_find_fields(&own->state, frame, report, context);
    if (!status && own->model.body.lattice.dimension == 2) {
        status = pn_find_tips(&own->state, &own->model.boundary.rules, frame, report, context);
    }
    return status;
}
