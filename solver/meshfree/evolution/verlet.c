/* Work is summed by the trapezoidal rule. For a fixed operator, that of the internal forces is
 * exactly the change in strain energy; while bonds soften, the difference is what they release. */
#include "solver/meshfree/evolution/verlet.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/properties.h"
#include "solver/meshfree/body/search.h"
#include "solver/meshfree/evolution/half_step.h"
#include "solver/meshfree/evolution/stability.h"
#include "solver/meshfree/mechanics/plain.h"

/* A body that holds this many times the energy that it was ever given has become unstable. */
constexpr double RUNAWAY = 100;

static const pn_dynamics *settings_of(const pn_verlet *verlet) {
    return &verlet->simulation.model->body.level->problem->dynamics;
}

double pn_verlet_time(const pn_verlet *verlet) {
    return settings_of(verlet)->duration * ((double)verlet->done / (double)verlet->steps);
}

static pn_status find_loads(pn_verlet *verlet) {
    pn_model *model = verlet->simulation.model;
    if (!model->loads.has_timed) {
        return PN_OK;
    }
    pn_loads_copy(&verlet->loads, &model->loads);
    return pn_loads_add(&verlet->loads, true, verlet->simulation.context);
}

/* Moves the rules on to the present time, and finds where the pins are to be. */
static pn_status set_time(pn_verlet *verlet, double *targets) {
    pn_model *model = verlet->simulation.model;
    pn_error *error = &verlet->simulation.context->error;
    const pn_pin *pins = model->boundary.pins.items;
    pn_status status = pn_rules_set_time(&model->boundary.rules, pn_verlet_time(verlet), error);
    for (int64_t i = 0; status == PN_OK && i < model->boundary.pins.count; i++) {
        status = pn_pin_value(&model->boundary, &model->body.lattice, &pins[i], &targets[i], error);
    }
    return status;
}

static pn_status find_forces(pn_simulation *simulation, bool *softened) {
    pn_team *team = simulation->context->team;
    pn_status status = PN_OK;
    *softened = false;
    pn_state_impose_pins(simulation->state);
    pn_state_find_strains(simulation->state, team);
    if (simulation->can_break) {
        status = pn_fracture_soften(&simulation->fracture, simulation->state, 1, softened,
                                    simulation->context);
    }
    if (status == PN_OK && *softened) {
        pn_plain_correct_strains(simulation->state, false, team);
    }
    if (status == PN_OK) {
        pn_state_find_forces(simulation->state, team);
    }
    return status;
}

static pn_status check_energies(pn_verlet *verlet) {
    pn_energies *energy = &verlet->simulation.energy;
    pn_error *error = &verlet->simulation.context->error;
    double held = energy->strain + energy->kinetic;
    energy->largest = fmax(energy->largest, energy->initial + energy->work);
    if (held <= RUNAWAY * energy->largest || (energy->largest == 0 && isfinite(held))) {
        return PN_OK;
    }
    if (verlet->done <= 1) {
        return pn_fail(
            error, PN_INVALID, "",
            "the energy leaves the range of double precision; give the job in other units");
    }
    return pn_fail(error, PN_INVALID, "/dynamics/step",
                   "the motion became unstable at t = %g with the step %g; give a shorter one",
                   pn_verlet_time(verlet), verlet->step);
}

pn_status pn_verlet_advance(pn_verlet *verlet) {
    pn_simulation *simulation = &verlet->simulation;
    double *targets = verlet->pin_loads + simulation->model->boundary.pins.count;
    pn_step_sums sums = {};
    bool softened = false;
    verlet->done++;
    pn_status status = set_time(verlet, targets);
    if (status == PN_OK) {
        pn_first_half_step(verlet, targets, &sums);
        status = find_loads(verlet);
    }
    if (status == PN_OK) {
        status = find_forces(simulation, &softened);
    }
    if (status != PN_OK) {
        return status;
    }
    pn_second_half_step(verlet, &sums);
    pn_energies *energy = &simulation->energy;
    double prescribed = simulation->model->loads.has_timed
                            ? pn_work_meter_advance(&simulation->meter, simulation->state, 1)
                            : 0;
    double strain = sums.strain + pn_state_prescribed_energy(simulation->state);
    if (softened) {
        energy->fracture += sums.internal_work + prescribed - (strain - energy->strain);
    }
    energy->strain = strain;
    energy->kinetic = sums.kinetic;
    energy->damping += sums.damped;
    energy->work += sums.loads_work + prescribed;
    return check_energies(verlet);
}

/* `arrays` are by node. */
static pn_status sample_vector(const pn_body *body, const pn_expression *vector,
                               double *const arrays[3], pn_error *error) {
    pn_status status = PN_OK;
    for (int c = 0; status == PN_OK && c < body->lattice.dimension; c++) {
        pn_formula *formula = nullptr;
        status = pn_formula_compile(&vector[c], &body->level->scope, &formula, error);
        pn_walk at = pn_walk_over(&body->lattice, body->lattice.box);
        for (; status == PN_OK && at.more; pn_walk_on(&at)) {
            double point[3];
            pn_grid_point(&body->lattice.grid, at.index, point);
            if (pn_body_has(body, at.node, PN_ACTIVE)) {
                status = pn_formula_evaluate(formula, point, &arrays[c][at.node], error);
            }
        }
        pn_formula_free(formula);
    }
    return status;
}

pn_status pn_verlet_start(pn_verlet *verlet) {
    pn_simulation *simulation = &verlet->simulation;
    const pn_body *body = &simulation->model->body;
    pn_error *error = &simulation->context->error;
    const pn_dynamics *settings = settings_of(verlet);
    bool softened = false;
    pn_status status =
        sample_vector(body, settings->initial_displacement, simulation->state->u, error);
    if (status == PN_OK) {
        status = sample_vector(body, settings->initial_velocity, verlet->velocity, error);
    }
    if (status == PN_OK) {
        status = find_loads(verlet);
    }
    if (status != PN_OK) {
        return status;
    }
    pn_energies *energy = &simulation->energy;
    for (int c = 0; c < body->lattice.dimension; c++) {
        for (pn_node node = 0; node < body->lattice.size; node++) {
            energy->kinetic +=
                verlet->mass[node] * verlet->velocity[c][node] * verlet->velocity[c][node] / 2;
        }
    }
    pn_state_impose_pins(simulation->state);
    pn_state_evaluate(simulation->state, simulation->context->team);
    energy->strain = pn_state_energy(simulation->state);
    energy->initial = energy->strain + energy->kinetic;
    if (simulation->can_break) {
        status = find_forces(simulation, &softened);
    }
    if (status == PN_OK && softened) {
        energy->fracture = energy->strain - pn_state_energy(simulation->state);
        energy->strain -= energy->fracture;
    }
    pn_work_meter_advance(&simulation->meter, simulation->state, 1);
    return status == PN_OK ? check_energies(verlet) : status;
}

pn_status pn_verlet_transfer(pn_verlet *verlet, pn_archive *archive) {
    pn_simulation *simulation = &verlet->simulation;
    const pn_lattice *lattice = &simulation->model->body.lattice;
    size_t bytes = (size_t)lattice->size * sizeof(double);
    PN_TRANSFER(archive, verlet->done);
    for (int c = 0; c < lattice->dimension; c++) {
        pn_archive_bytes(archive, simulation->state->u[c], bytes);
        pn_archive_bytes(archive, simulation->state->force[c], bytes);
        pn_archive_bytes(archive, verlet->velocity[c], bytes);
    }
    pn_simulation_transfer(simulation, archive);
    if (!archive->is_reading || archive->failed) {
        return PN_OK;
    }
    pn_status status = set_time(verlet, verlet->pin_loads);
    return status == PN_OK ? find_loads(verlet) : status;
}

static pn_status find_masses(pn_verlet *verlet) {
    const pn_model *model = verlet->simulation.model;
    pn_status status = pn_find_property(&model->body, PN_PROPERTY_DENSITY, verlet->mass, nullptr,
                                        &verlet->simulation.context->error);
    for (pn_node node = 0; node < model->body.lattice.size; node++) {
        verlet->mass[node] *= model->cells.volumes[node] * model->body.lattice.cell_volume;
    }
    return status;
}

pn_status pn_verlet_init(pn_verlet *verlet, const pn_level *level, pn_context *context) {
    *verlet = (pn_verlet){};
    pn_simulation *simulation = &verlet->simulation;
    pn_status status = pn_simulation_init(simulation, level, context);
    if (status != PN_OK) {
        return status;
    }
    const pn_model *model = simulation->model;
    int64_t size = model->body.lattice.size;
    verlet->mass = pn_allocate((1 + level->grid.dimension) * size, sizeof *verlet->mass);
    verlet->pin_loads = pn_allocate(2 * model->boundary.pins.count, sizeof *verlet->pin_loads);
    verlet->sums = pn_allocate(pn_half_step_pieces(size), sizeof *verlet->sums);
    if (!verlet->mass || !verlet->pin_loads || !verlet->sums) {
        return pn_fail_memory(&context->error, "the velocities");
    }
    for (int c = 0; c < level->grid.dimension; c++) {
        verlet->velocity[c] = verlet->mass + (1 + c) * size;
    }
    status = find_masses(verlet);
    if (status == PN_OK) {
        status = pn_count_steps(simulation->state, verlet->mass, &verlet->steps, context);
        verlet->step = level->problem->dynamics.duration / (double)verlet->steps;
    }
    if (status == PN_OK && model->loads.has_timed) {
        status = pn_loads_init(&verlet->loads, &model->body, &model->cells, &model->boundary,
                               &context->error);
        simulation->state->loads = &verlet->loads;
    }
    simulation->state->factor = 1;
    simulation->state->mass = verlet->mass;
    return status;
}

void pn_verlet_clear(pn_verlet *verlet) {
    pn_loads_clear(&verlet->loads);
    pn_simulation_clear(&verlet->simulation);
    free(verlet->mass);
    free(verlet->pin_loads);
    free(verlet->sums);
    *verlet = (pn_verlet){};
}

/* A node of the body that carries no unknowns moves with the nearest that does. */
pn_status pn_verlet_observe(pn_verlet *verlet, pn_frame *frame, pn_report *report,
                            pn_history *history) {
    const pn_body *body = &verlet->simulation.model->body;
    int64_t d = body->lattice.dimension;
    pn_status status = pn_simulation_observe(&verlet->simulation, frame, report, history);
    if (status != PN_OK) {
        return status;
    }
    double *velocity = frame->arrays[PN_FIELD_VELOCITY] =
        pn_allocate(d * body->lattice.size, sizeof *velocity);
    if (!velocity) {
        return pn_fail_memory(&verlet->simulation.context->error, "the fields");
    }
    for (pn_node node = 0; node < body->lattice.size; node++) {
        pn_node source = pn_body_has(body, node, PN_ACTIVE) ? node : PN_NO_NODE;
        if (source == PN_NO_NODE && !isnan(frame->arrays[PN_FIELD_DILATATION][node])) {
            double place[3];
            pn_lattice_node_place(&body->lattice, node, place);
            source = pn_nearest_node(body, place, PN_ANY_MATERIAL);
        }
        for (int c = 0; c < d; c++) {
            velocity[d * node + c] = source == PN_NO_NODE ? NAN : verlet->velocity[c][source];
        }
    }
    history->dynamics.step = verlet->step;
    history->dynamics.steps = verlet->done;
    return PN_OK;
}
