/* ω² is the largest eigenvalue of M^-½ A M^-½, which Lanczos' iteration approaches from below. */
#include "solver/meshfree/evolution/stability.h"

#include <stdlib.h>

#include "solver/base/memory.h"

/* Shares of the stable step: the one that is chosen, and the most that a job may ask for. */
constexpr double CHOSEN_STEP = 0.9;
constexpr double LONGEST_STEP = 0.98;

/* γ Δt for a chosen step. The energy that damping takes is then right to 1%. */
constexpr double MOST_DAMPING = 0.2;

constexpr double MOST_STEPS = 1e15;

enum {
    /* Enough to bring out one mode among 10⁷ that lies a tenth above the rest. */
    ITERATIONS = 16,
    HALVINGS = 50
};

/* Of a symmetric tridiagonal matrix, by bisection on the signs of its pivots. */
static double largest_eigenvalue(const double *diagonal, const double *beside, int size) {
    double low = 0;
    double high = 0;
    for (int i = 0; i < size; i++) {
        high = fmax(high, diagonal[i] + beside[i] + beside[i + 1]);
    }
    for (int halving = 0; halving < HALVINGS; halving++) {
        double middle = (low + high) / 2;
        double pivot = 1;
        for (int i = 0; i < size && pivot > 0; i++) {
            pivot = middle - diagonal[i] - beside[i] / pivot * beside[i];
        }
        if (pivot > 0) {
            high = middle;
        } else {
            low = middle;
        }
    }
    return high;
}

/* A number from -1 to 1 that looks random, by the mixing function of SplitMix64. */
static double noise(uint64_t index) {
    uint64_t bits = (index + 1) * UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return ldexp((double)(int64_t)(bits ^ bits >> 31), -63);
}

/* Scales u to Σ m u² = 1 with the pins at rest, and returns the norm that it had. */
static double normalise(pn_state *state, const double *mass) {
    const pn_lattice *lattice = &state->op->model->body.lattice;
    double square = 0;
    pn_state_impose_pins(state);
    for (int c = 0; c < lattice->dimension; c++) {
        for (pn_node node = 0; node < lattice->size; node++) {
            square += mass[node] * state->u[c][node] * state->u[c][node];
        }
    }
    double scale = square > 0 ? 1 / sqrt(square) : 0;
    for (int c = 0; c < lattice->dimension; c++) {
        for (pn_node node = 0; node < lattice->size; node++) {
            state->u[c][node] *= scale;
        }
    }
    return sqrt(square);
}

/* u becomes M⁻¹ A u - α u - β before, and `before` what u was. Returns α. */
static double advance(pn_state *state, const double *mass, double beta, double *before,
                      pn_team *team) {
    const pn_lattice *lattice = &state->op->model->body.lattice;
    pn_state_evaluate(state, team);
    double alpha = 2 * pn_state_energy(state);
    for (int c = 0; c < lattice->dimension; c++, before += lattice->size) {
        for (pn_node node = 0; node < lattice->size; node++) {
            double u = state->u[c][node];
            if (mass[node] > 0) {
                state->u[c][node] =
                    state->force[c][node] / mass[node] - alpha * u - beta * before[node];
            }
            before[node] = u;
        }
    }
    return alpha;
}

/* The plain energy is at most ½ V max(c, d (dλ + 2μ)) Σ W v_j s², whatever bonds are left. */
static double bound_for_damage(const pn_state *state, const double *mass) {
    const pn_operator *op = state->op;
    const pn_body *body = &op->model->body;
    int d = body->lattice.dimension;
    double sums[3] = {};
    for (const pn_bond *bond = body->family.bonds; bond < body->family.bonds + body->family.count;
         bond++) {
        for (int c = 0; c < 3; c++) {
            sums[c] += 2 * bond->share * bond->pull[c] * bond->pull[c];
        }
    }
    double stiffest = 0;
    for (pn_node node = 0; node < body->lattice.size; node++) {
        if (mass[node] > 0) {
            double stiffness = op->shear[node] + d * d * fmax(0, op->volumetric[node]);
            stiffest = fmax(stiffest, stiffness / mass[node]);
        }
    }
    return 4 * stiffest * fmax(sums[0], fmax(sums[1], sums[2]));
}

static pn_status find_stable_step(pn_state *state, const double *mass, double *step,
                                  pn_context *context) {
    const pn_lattice *lattice = &state->op->model->body.lattice;
    double *before = pn_allocate((int64_t)lattice->dimension * lattice->size, sizeof *before);
    if (!before) {
        return pn_fail_memory(&context->error, "the time step");
    }
    state->factor = 0;
    for (int c = 0; c < lattice->dimension; c++) {
        for (pn_node node = 0; node < lattice->size; node++) {
            state->u[c][node] =
                mass[node] > 0 ? noise(3 * (uint64_t)node + c) / sqrt(mass[node]) : 0;
        }
    }
    normalise(state, mass);
    double alphas[ITERATIONS] = {};
    double betas[ITERATIONS + 1] = {};
    pn_status status = PN_OK;
    for (int i = 0; status == PN_OK && i < ITERATIONS; i++) {
        alphas[i] = advance(state, mass, betas[i], before, context->team);
        betas[i + 1] = normalise(state, mass);
        status = pn_context_poll(context);
    }
    free(before);
    double square = largest_eigenvalue(alphas, betas, ITERATIONS);
    *step = 2 / sqrt(state->damage ? fmax(square, bound_for_damage(state, mass)) : square);
    return status;
}

static double damped_step(const pn_dynamics *settings, double stable) {
    double most = settings->step > 0 ? 2 : MOST_DAMPING;
    return settings->damping > 0 ? fmin(stable, most / settings->damping) : stable;
}

double pn_steps_within(const pn_dynamics *settings, double stable) {
    double intervals = settings->step > 0 ? 1 : fmax(1, settings->frames - 1);
    double longest =
        settings->step > 0 ? settings->step : CHOSEN_STEP * damped_step(settings, stable);
    return intervals * ceil(settings->duration / intervals / longest * (1 - 1e-12));
}

pn_status pn_count_steps(pn_state *state, const double *mass, int64_t *count, pn_context *context) {
    const pn_dynamics *settings = &state->op->model->body.level->problem->dynamics;
    double stable = 0;
    pn_status status = find_stable_step(state, mass, &stable, context);
    if (status != PN_OK) {
        return status;
    }
    stable = damped_step(settings, stable);
    if (settings->step > LONGEST_STEP * stable) {
        return pn_fail(&context->error, PN_INVALID, "/dynamics/step",
                       "the step %g is not stable on this grid; it must be below %.3g. Leave it "
                       "out, and the solver chooses one",
                       settings->step, LONGEST_STEP * stable);
    }
    double steps = pn_steps_within(settings, stable);
    if (!(steps >= 1 && steps <= MOST_STEPS)) {
        return pn_fail(&context->error, PN_INVALID, "/dynamics/duration",
                       "the duration would take %g steps of %g; check the units of the density",
                       steps, settings->step > 0 ? settings->step : CHOSEN_STEP * stable);
    }
    *count = (int64_t)steps;
    return PN_OK;
}
