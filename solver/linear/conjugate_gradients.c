/* Preconditioned conjugate gradients:
 *
 *     z = M⁻¹ r,   ρ = r·z,   β = ρ / ρ_before,   p = z + β p
 *     q = A p,     α = ρ / p·q,   x += α p,   r -= α q
 *
 * Where the system offers A p in single precision, the steps use that. The residual is then
 * computed afresh in double precision whenever it has fallen by a few decades, before their
 * rounding can matter (van der Vorst and Ye, 2000). */
#include <math.h>

#include "solver/linear/iteration.h"

/* A stall is a claim to be done that the fresh residual refutes, with no gain on the last claim. */
enum {
    MAX_STALLS = 8
};
constexpr double GAIN = 0.5;

constexpr double REFRESH_DROP = 1e-4;

/* A fresh residual this many times the updated one shows that rounding has spoilt the directions.
 */
constexpr double SPOILT = 2;

/* The updated residual goes on falling below the floor, where the true one cannot follow. */
constexpr double BELOW_FLOOR = 0.1;

/* Under a constraint b is mostly the collar's, of size 1/h², and a good start can meet the
 * tolerance while its error is still the coarse grid's. So the steps must have become small too:
 * this many tolerances of the solution. */
constexpr double STEP_ALLOWANCE = 100;

typedef struct recurrence {
    double rho;     /* of the last step; 0 restarts from steepest descent */
    double highest; /* residual since the last refresh */
    double best;    /* the least fresh residual after a claim to be done */
    int stalls;
    bool single_precision;
    bool is_fresh; /* r is b - A x, and not an update of it */
    bool done;
} recurrence;

static bool meets_tolerance(const pn_iteration *it) {
    return it->norms.residual <= it->stopping.tolerance * it->rhs_norm &&
           it->norms.step <= STEP_ALLOWANCE * it->stopping.tolerance * it->norms.solution;
}

static pn_status take_step(pn_iteration *it, recurrence *state) {
    pn_system *system = it->solver->system;
    const pn_space *space = &it->solver->space;
    const double *r = it->solver->r;
    double *p = it->solver->p;
    double *q = it->solver->q;
    double *z = q; /* z is spent before q is needed */

    pn_status status = pn_iteration_precondition(it, r, z);
    if (status != PN_OK) {
        return status;
    }
    double rho = pn_vector_dot(space, r, z);
    if (state->rho == 0) {
        pn_vector_scale(space, 1, z, p);
    } else {
        double beta = rho / state->rho;
        pn_vector_axpby(space, 1, z, beta, p);
    }
    if (state->single_precision) {
        system->operations->apply_roughly(system, p, q);
    } else {
        system->operations->apply(system, p, q);
    }
    double curvature = pn_vector_dot(space, p, q);
    double alpha = rho / curvature;
    state->rho = rho;
    state->done = !(rho > 0 && curvature > 0 && isfinite(alpha));
    if (!state->done) {
        pn_iteration_step(it, alpha);
        state->is_fresh = false;
    }
    return PN_OK;
}

/* Refreshes the residual when that is due, and decides whether to go on. */
static void review(pn_iteration *it, recurrence *state) {
    double updated = it->norms.residual;
    state->highest = fmax(state->highest, updated);
    bool claims_done = updated <= BELOW_FLOOR * pn_iteration_floor(it) || meets_tolerance(it);
    bool may_drift = state->single_precision && updated < REFRESH_DROP * state->highest;
    if (!claims_done && !may_drift) {
        return;
    }
    pn_iteration_refresh(it);
    double fresh = it->norms.residual;
    state->is_fresh = true;
    state->highest = fresh;
    if (fresh > SPOILT * updated) {
        state->rho = 0;
        state->single_precision = false;
    }
    state->done = state->done || meets_tolerance(it) || fresh <= pn_iteration_floor(it);
    if (claims_done && !state->done) {
        state->stalls += fresh > GAIN * state->best;
        state->best = fmin(state->best, fresh);
        state->done = state->stalls > MAX_STALLS;
    }
}

pn_status pn_conjugate_gradients(pn_iteration *it) {
    recurrence state = {
        .highest = it->norms.residual,
        .best = INFINITY,
        .single_precision = it->solver->system->rough_is_enough,
        .is_fresh = true,
    };
    while (!state.done && it->convergence->iterations < it->stopping.max_iterations) {
        pn_status status = take_step(it, &state);
        if (status == PN_OK) {
            review(it, &state);
            status = pn_iteration_record(it);
        }
        if (status != PN_OK) {
            return status;
        }
    }
    if (!state.is_fresh) {
        pn_iteration_refresh(it);
    }
    return PN_OK;
}
