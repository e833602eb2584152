#include "solver/meshfree/system.h"

#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/mechanics/assemble.h"

/* The share of a level's progress that is done once the system is built. */
constexpr double BUILT = 0.1;

/* y = ∂E/∂u at the state's u, with the pins at what the factor prescribes. */
static void find_force(pn_meshfree_system *system, double factor, double *y) {
    pn_team *team = system->base.context->team;
    system->state.factor = factor;
    pn_state_impose_pins(&system->state);
    pn_state_evaluate(&system->state, team);
    pn_state_store(&system->state, y, team);
}

static void apply(pn_system *base, const double *x, double *y) {
    pn_meshfree_system *system = (pn_meshfree_system *)base;
    const pn_model *model = &system->model;
    const pn_pin *pins = model->boundary.pins.items;
    pn_state_load(&system->state, x, base->context->team);
    find_force(system, 0, y);
    for (int64_t i = 0; i < model->boundary.pins.count; i++) {
        int64_t unknown = pn_model_unknown(model, pins[i].node, pins[i].component);
        y[unknown] = pn_pin_stiffness(&model->body, pins[i].node) * x[unknown];
    }
}

static pn_status assemble(pn_system *base, pn_form form, pn_matrix *matrix) {
    const pn_meshfree_system *system = (pn_meshfree_system *)base;
    return pn_operator_assemble(&system->op, form == PN_FORM_LOWER, matrix, base->context);
}

static pn_status prepare(pn_system *base) {
    pn_meshfree_system *system = (pn_meshfree_system *)base;
    pn_truss_clear(&system->truss);
    return pn_truss_build(&system->truss, &system->model, system->state.damage, base->context);
}

static void precondition(pn_system *base, const double *r, double *z) {
    pn_truss_solve(&((pn_meshfree_system *)base)->truss, r, z, base->context->team);
}

static void free_system(pn_system *base) {
    pn_meshfree_system *system = (pn_meshfree_system *)base;
    pn_truss_clear(&system->truss);
    pn_state_clear(&system->state);
    pn_operator_clear(&system->op);
    pn_model_clear(&system->model);
    free(system);
}

/* b is the loads, less the force that the prescribed displacements make when all else is zero. */
pn_status pn_meshfree_load(pn_system *base, double *b) {
    pn_meshfree_system *system = (pn_meshfree_system *)base;
    const pn_model *model = &system->model;
    const pn_pin *pins = model->boundary.pins.items;
    pn_state_load(&system->state, b, base->context->team);
    find_force(system, 1, b);
    for (int64_t i = 0; i < base->size; i++) {
        b[i] = system->state.loads->force[i] - b[i];
    }
    for (const pn_pin *pin = pins; pin < pins + model->boundary.pins.count; pin++) {
        b[pn_model_unknown(model, pin->node, pin->component)] =
            pn_pin_stiffness(&model->body, pin->node) * system->state.u[pin->component][pin->node];
    }
    return PN_OK;
}

/* The stiffest modes are at the surfaces, where the cell gradient acts as in local elasticity. */
static double estimate_norm(const pn_body *body) {
    double modulus = 0;
    for (size_t i = 0; i <= body->level->problem->region_count; i++) {
        modulus = fmax(modulus, body->materials.lame[i].lambda + 2 * body->materials.lame[i].mu);
    }
    double h = pn_grid_smallest_spacing(&body->lattice.grid);
    return 2 * modulus * body->lattice.cell_volume / (h * h);
}

pn_status pn_meshfree_build(const pn_level *level, pn_context *context, pn_system **system) {
    static const pn_system_operations operations = {
        .apply = apply,
        .assemble = assemble,
        .prepare = prepare,
        .precondition = precondition,
        .free = free_system,
    };
    pn_meshfree_system *made = calloc(1, sizeof *made);
    if (!made) {
        return pn_fail_memory(&context->error, "the system");
    }
    made->base = (pn_system){.operations = &operations, .context = context};
    pn_status status = pn_model_build(&made->model, level, context);
    if (status == PN_OK) {
        status = pn_operator_init(&made->op, &made->model, &context->error);
    }
    if (status == PN_OK) {
        status = pn_state_init(&made->state, &made->op, &context->error);
    }
    if (status == PN_OK) {
        status = pn_context_stage(context, "assemble", BUILT);
    }
    if (status != PN_OK) {
        free_system(&made->base);
        return status;
    }
    made->base.size = (int64_t)level->grid.dimension * made->model.body.count;
    made->base.norm = estimate_norm(&made->model.body);
    *system = &made->base;
    return PN_OK;
}
