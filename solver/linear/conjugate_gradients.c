/* Preconditioned conjugate gradients. Where the system offers a product in single precision, the
 * steps use that, and the residual is computed afresh in double precision whenever it has fallen by
 * a few decades, before their rounding can matter (van der Vorst and Ye, 2000). */
#include <math.h>

#include "solver/linear/iteration.h"

enum {
    MAX_RESTARTS = 8
};

static const double REFRESH_DROP = 1e-4;

/* Under a constraint b is mostly the collar's, of size 1/h², and a good start can meet the
 * tolerance while its error is still the coarse grid's. So the steps must have become small too:
 * this many tolerances of the solution. */
static const double STEP_ALLOWANCE = 100;

static bool is_small(const pn_iteration *it) {
    return it->residual_norm <= it->stopping.tolerance * it->rhs_norm &&
           it->step_norm <= STEP_ALLOWANCE * it->stopping.tolerance * it->solution_norm;
}

typedef struct course {
    double rho;     /* r·z of the last step; 0 starts afresh */
    double highest; /* residual since the last refresh */
    double best;    /* fresh residual at which the recurrence claimed to be done */
    int restarts;
    bool rough; /* the steps are in single precision */
    bool fresh;
    bool done;
} course;

static void take_step(pn_iteration *it, course *state) {
    const pn_system_operations *operations = it->system->operations;
    operations->precondition(it->system, it->r, it->q);
    double rho = pn_iteration_dot(it, it->r, it->q);
    pn_iteration_blend(it, state->rho != 0 ? rho / state->rho : 0, it->p, 1, it->q);
    (state->rough ? operations->apply_roughly : operations->apply)(it->system, it->p, it->q);
    double curvature = pn_iteration_dot(it, it->p, it->q);
    state->rho = rho;
    state->done = !(rho > 0 && curvature > 0 && isfinite(rho / curvature));
    if (!state->done) {
        pn_iteration_step(it, rho / curvature);
        state->fresh = false;
    }
}

/* Refreshes the residual when that is due, and decides whether to go on. */
static void review(pn_iteration *it, course *state) {
    state->highest = fmax(state->highest, it->residual_norm);
    bool at_floor = it->residual_norm <= 0.1 * pn_iteration_floor(it);
    bool claimed = at_floor || is_small(it);
    bool drifted = state->rough && it->residual_norm < REFRESH_DROP * state->highest;
    if (!claimed && !drifted) {
        return;
    }
    double recurrence = it->residual_norm;
    pn_iteration_refresh(it);
    state->fresh = true;
    state->highest = it->residual_norm;
    if (it->residual_norm > 2 * recurrence) {
        state->rho = 0;
        state->rough = false;
    }
    state->done = state->done || is_small(it) || it->residual_norm <= pn_iteration_floor(it);
    if (claimed && !state->done) {
        state->restarts += it->residual_norm > 0.5 * state->best;
        state->best = fmin(state->best, it->residual_norm);
        state->done = state->restarts > MAX_RESTARTS;
    }
}

pn_status pn_conjugate_gradients(pn_iteration *it) {
    pn_status status = it->system->operations->prepare(it->system, it->x);
    if (status != PN_OK) {
        return status;
    }
    pn_iteration_blend(it, 0, it->x, it->scale, it->x);
    pn_iteration_refresh(it);
    course state = {.highest = it->residual_norm, .best = INFINITY, .fresh = true};
    state.rough = it->system->rough_is_enough;
    status = pn_iteration_record(it);
    while (status == PN_OK && !state.done &&
           it->convergence->iterations < it->stopping.max_iterations) {
        take_step(it, &state);
        review(it, &state);
        status = pn_iteration_record(it);
    }
    if (status == PN_OK && !state.fresh) {
        pn_iteration_refresh(it);
    }
    return status;
}
