/* Work is summed by the trapezoidal rule. For a fixed operator, that of the internal forces is
 * exactly the change in strain energy; while bonds soften, the difference is what they release. */
#include "solver/meshfree/evolution/verlet.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/properties.h"
#include "solver/meshfree/body/search.h"
#include "solver/meshfree/evolution/stability.h"
#include "solver/meshfree/mechanics/plain.h"

/* Shares of the stable step: the one that is chosen, and the most that a job may ask for. */
static const double CHOSEN_STEP = 0.9;
static const double LONGEST_STEP = 0.98;

static const double MOST_STEPS = 1e15;

/* A body that holds this many times the energy that it was ever given has become unstable. */
static const double RUNAWAY = 100;

enum {
    GRAIN = 8192
};

/* What a pass sums, each over the half step that it makes. */
enum {
    LOADS_WORK,
    INTERNAL_WORK,
    DAMPED,
    KINETIC,
    STRAIN,
    SUM_COUNT
};

static const pn_dynamics *settings_of(const pn_verlet *verlet) {
    return &verlet->simulation.model->body.level->problem->dynamics;
}

double pn_verlet_time(const pn_verlet *verlet) {
    return settings_of(verlet)->duration * ((double)verlet->done / (double)verlet->steps);
}

static int64_t piece_count(const pn_verlet *verlet) {
    return verlet->simulation.model->body.lattice.size / GRAIN + 1;
}

PN_SPECIALISED void take_half_step(const pn_verlet *verlet, int64_t begin, int64_t end,
                                   const bool is_first) {
    const pn_state *state = verlet->simulation.state;
    const pn_body *body = &verlet->simulation.model->body;
    int64_t d = body->lattice.dimension;
    double step = verlet->step;
    double damping = settings_of(verlet)->damping;
    double loaded = 0;
    double internal = 0;
    double damped = 0;
    double kinetic = 0;
    double strain = 0;
    for (int c = 0; c < d; c++) {
        double *restrict u = state->u[c];
        double *restrict velocity = verlet->velocity[c];
        const double *forces = state->force[c];
        const double *loads = state->loads->force + c;
#pragma omp simd reduction(+ : loaded, internal, damped, kinetic, strain)
        for (int64_t node = begin; node < end; node++) {
            double mass = verlet->mass[node];
            double load = loads[d * (mass > 0 ? body->numbers[node] : 0)];
            double kick = (mass > 0 ? step / 2 : 0) * (load - forces[node]) / (mass > 0 ? mass : 1);
            double v = velocity[node];
            double whole = is_first ? v : (v + kick) * (1 / (1 + damping * step / 2));
            double half = is_first ? (1 - damping * step / 2) * v + kick : v;
            velocity[node] = is_first ? half : whole;
            loaded += load * half;
            internal += forces[node] * half;
            damped += mass * whole * half;
            if (is_first) {
                u[node] += step * half;
            } else {
                kinetic += mass * whole * whole;
                strain += u[node] * forces[node];
            }
        }
    }
    double *sums = verlet->sums[begin / GRAIN];
    sums[LOADS_WORK] = loaded * step / 2;
    sums[INTERNAL_WORK] = internal * step / 2;
    sums[DAMPED] = damping * damped * step / 2;
    sums[KINETIC] = kinetic / 2;
    sums[STRAIN] = strain / 2;
}

PN_VECTORISED static void kick_and_drift(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    take_half_step(data, begin, end, true);
}

PN_VECTORISED static void kick(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    take_half_step(data, begin, end, false);
}

/* A pin's unknown gets the load that gives it the velocity it needs: in the first half step the one
 * that takes it to its next value, and in the second the one it has. */
static void run_pass(pn_verlet *verlet, pn_loop_body *pass, const double *targets,
                     double totals[SUM_COUNT]) {
    const pn_model *model = verlet->simulation.model;
    const pn_state *state = verlet->simulation.state;
    const pn_pin *pins = model->boundary.pins.items;
    double *loads = state->loads->force;
    for (int64_t i = 0; i < model->boundary.pins.count; i++) {
        pn_pin pin = pins[i];
        double v = verlet->velocity[pin.component][pin.node];
        double wanted =
            targets ? (targets[i] - state->u[pin.component][pin.node]) / verlet->step : v;
        double *load = &loads[pn_model_unknown(model, pin.node, pin.component)];
        verlet->pin_loads[i] = *load;
        *load = state->force[pin.component][pin.node] +
                verlet->mass[pin.node] *
                    (2 * (wanted - v) / verlet->step + settings_of(verlet)->damping * v);
    }
    pn_team_for(verlet->simulation.context->team, model->body.lattice.size, GRAIN, pass, verlet);
    for (int64_t i = 0; i < model->boundary.pins.count; i++) {
        loads[pn_model_unknown(model, pins[i].node, pins[i].component)] = verlet->pin_loads[i];
    }
    for (int64_t piece = 0; piece < piece_count(verlet); piece++) {
        for (int i = 0; i < SUM_COUNT; i++) {
            totals[i] += verlet->sums[piece][i];
        }
    }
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
    double sums[SUM_COUNT] = {0};
    bool softened = false;
    verlet->done++;
    pn_status status = set_time(verlet, targets);
    if (status == PN_OK) {
        run_pass(verlet, kick_and_drift, targets, sums);
        status = find_loads(verlet);
    }
    if (status == PN_OK) {
        status = find_forces(simulation, &softened);
    }
    if (status != PN_OK) {
        return status;
    }
    run_pass(verlet, kick, NULL, sums);
    pn_energies *energy = &simulation->energy;
    double prescribed = simulation->model->loads.has_timed
                            ? pn_work_meter_advance(&simulation->meter, simulation->state, 1)
                            : 0;
    double strain = sums[STRAIN] + pn_state_prescribed_energy(simulation->state);
    if (softened) {
        energy->fracture += sums[INTERNAL_WORK] + prescribed - (strain - energy->strain);
    }
    energy->strain = strain;
    energy->kinetic = sums[KINETIC];
    energy->damping += sums[DAMPED];
    energy->work += sums[LOADS_WORK] + prescribed;
    return check_energies(verlet);
}

/* `arrays` are by node. */
static pn_status sample_vector(const pn_body *body, const pn_expression *vector,
                               double *const arrays[3], pn_error *error) {
    pn_status status = PN_OK;
    for (int c = 0; status == PN_OK && c < body->lattice.dimension; c++) {
        pn_formula *formula = NULL;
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

/* The steps fill the duration, and unless the job chose them, each interval between frames. */
static pn_status choose_step(pn_verlet *verlet) {
    pn_context *context = verlet->simulation.context;
    const pn_dynamics *settings = settings_of(verlet);
    double stable = 0;
    pn_status status =
        pn_find_stable_step(verlet->simulation.state, verlet->mass, &stable, context);
    if (status != PN_OK) {
        return status;
    }
    if (settings->step > LONGEST_STEP * stable) {
        return pn_fail(&context->error, PN_INVALID, "/dynamics/step",
                       "the step %g is not stable on this grid; it must be below %.3g. Leave it "
                       "out, and the solver chooses one",
                       settings->step, LONGEST_STEP * stable);
    }
    double intervals = settings->step > 0 ? 1 : fmax(1, settings->frames - 1);
    double longest = settings->step > 0 ? settings->step : CHOSEN_STEP * stable;
    double steps = intervals * ceil(settings->duration / intervals / longest * (1 - 1e-12));
    if (!(steps >= 1 && steps <= MOST_STEPS)) {
        return pn_fail(&context->error, PN_INVALID, "/dynamics/duration",
                       "the duration would take %g steps of %g; check the units of the density",
                       steps, longest);
    }
    verlet->steps = (int64_t)steps;
    verlet->step = settings->duration / steps;
    return PN_OK;
}

static pn_status find_masses(pn_verlet *verlet) {
    const pn_model *model = verlet->simulation.model;
    pn_status status = pn_find_property(&model->body, PN_PROPERTY_DENSITY, verlet->mass, NULL,
                                        &verlet->simulation.context->error);
    for (pn_node node = 0; node < model->body.lattice.size; node++) {
        verlet->mass[node] *= model->cells.volumes[node] * model->body.lattice.cell_volume;
    }
    return status;
}

pn_status pn_verlet_init(pn_verlet *verlet, const pn_level *level, pn_context *context) {
    *verlet = (pn_verlet){0};
    pn_simulation *simulation = &verlet->simulation;
    pn_status status = pn_simulation_init(simulation, level, context);
    if (status != PN_OK) {
        return status;
    }
    const pn_model *model = simulation->model;
    int64_t size = model->body.lattice.size;
    verlet->mass = pn_allocate((1 + level->grid.dimension) * size, sizeof *verlet->mass);
    verlet->pin_loads = pn_allocate(2 * model->boundary.pins.count, sizeof *verlet->pin_loads);
    verlet->sums = pn_allocate(piece_count(verlet), sizeof *verlet->sums);
    if (!verlet->mass || !verlet->pin_loads || !verlet->sums) {
        return pn_fail_memory(&context->error, "the velocities");
    }
    for (int c = 0; c < level->grid.dimension; c++) {
        verlet->velocity[c] = verlet->mass + (1 + c) * size;
    }
    status = find_masses(verlet);
    if (status == PN_OK) {
        status = choose_step(verlet);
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
    *verlet = (pn_verlet){0};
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
