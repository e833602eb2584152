#include "solver/meshfree/evolution/half_step.h"

enum {
    GRAIN = 8192
};

int64_t pn_half_step_pieces(int64_t size) {
    return size / GRAIN + 1;
}

static double damping_of(const pn_verlet *verlet) {
    return verlet->simulation.model->body.level->problem->dynamics.damping;
}

PN_SPECIALISED void take_half_step(const pn_verlet *verlet, int64_t begin, int64_t end,
                                   const bool is_first) {
    const pn_state *state = verlet->simulation.state;
    const pn_body *body = &verlet->simulation.model->body;
    int64_t d = body->lattice.dimension;
    double step = verlet->step;
    double damping = damping_of(verlet);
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
    pn_step_sums *sums = &verlet->sums[begin / GRAIN];
    sums->loads_work = loaded * step / 2;
    sums->internal_work = internal * step / 2;
    sums->damped = damping * damped * step / 2;
    sums->kinetic = kinetic / 2;
    sums->strain = strain / 2;
}

PN_VECTORISED static void kick_and_drift(void *data, int64_t begin, int64_t end,
                                         [[maybe_unused]] int worker) {
    take_half_step(data, begin, end, true);
}

PN_VECTORISED static void kick(void *data, int64_t begin, int64_t end,
                               [[maybe_unused]] int worker) {
    take_half_step(data, begin, end, false);
}

/* A pin's unknown gets the load that gives it the velocity it needs: in the first half step the one
 * that takes it to its next value, and in the second the one it has. */
static void run_pass(pn_verlet *verlet, pn_loop_body *pass, const double *targets,
                     pn_step_sums *totals) {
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
                verlet->mass[pin.node] * (2 * (wanted - v) / verlet->step + damping_of(verlet) * v);
    }
    pn_team_for(verlet->simulation.context->team, model->body.lattice.size, GRAIN, pass, verlet);
    for (int64_t i = 0; i < model->boundary.pins.count; i++) {
        loads[pn_model_unknown(model, pins[i].node, pins[i].component)] = verlet->pin_loads[i];
    }
    for (int64_t piece = 0; piece < pn_half_step_pieces(model->body.lattice.size); piece++) {
        const pn_step_sums *sums = &verlet->sums[piece];
        totals->loads_work += sums->loads_work;
        totals->internal_work += sums->internal_work;
        totals->damped += sums->damped;
        totals->kinetic += sums->kinetic;
        totals->strain += sums->strain;
    }
}

void pn_first_half_step(pn_verlet *verlet, const double *targets, pn_step_sums *sums) {
    run_pass(verlet, kick_and_drift, targets, sums);
}

void pn_second_half_step(pn_verlet *verlet, pn_step_sums *sums) {
    run_pass(verlet, kick, nullptr, sums);
}
