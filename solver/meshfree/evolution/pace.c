#include "solver/meshfree/evolution/pace.h"

#include <math.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/lattice.h"

/* Of ∫|f| dt, that straight lines between the steps may miss: a wave of eight steps does. */
constexpr double MOST_MISSED = 0.05;

enum {
    PLACES = 4,
    MOST_PARTS = 16, /* of a step */
    SAMPLES = 4096,  /* of a formula, unless two to a step are more */
};

typedef struct pacing {
    const pn_level *level;
    int64_t steps;
    pn_context *context;
    bool has_warned;
} pacing;

/* Sets the formula's values at some places of the box, and says whether it has the time in it. */
static pn_status sample(const pacing *work, const pn_expression *expression, double step,
                        double values[PLACES], bool *is_timed) {
    const pn_grid *grid = &work->level->grid;
    pn_scope scope = work->level->scope;
    scope.has_time = true;
    scope.time = work->level->problem->dynamics.duration * step / (double)work->steps;
    pn_formula *formula = nullptr;
    pn_status status = pn_formula_compile(expression, &scope, &formula, &work->context->error);
    *is_timed = formula && pn_formula_is_timed(formula);
    for (int i = 0; *is_timed && i < PLACES; i++) {
        double point[3];
        for (int axis = 0; axis < 3; axis++) {
            point[axis] =
                grid->min[axis] + pn_scatter(i, axis) * (grid->max[axis] - grid->min[axis]);
        }
        double value = pn_formula_value(formula, point);
        values[i] = isfinite(value) ? value : 0;
    }
    pn_formula_free(formula);
    return status;
}

static pn_status look_at(pacing *work, const pn_expression *expression) {
    if (!expression->text || work->has_warned) {
        return PN_OK;
    }
    int parts = (int)fmin(MOST_PARTS, fmax(2, SAMPLES / (double)work->steps));
    double ends[2][PLACES] = {{0}};
    double missed = 0;
    double whole = 0;
    bool is_timed = false;
    pn_status status = sample(work, expression, 0, ends[0], &is_timed);
    for (int64_t step = 0; status == PN_OK && is_timed && step < work->steps; step++) {
        const double *from = ends[step % 2];
        double *to = ends[1 - step % 2];
        status = sample(work, expression, (double)step + 1, to, &is_timed);
        for (int part = 1; status == PN_OK && part < parts; part++) {
            double share = (double)part / parts;
            double values[PLACES] = {};
            status = sample(work, expression, (double)step + share, values, &is_timed);
            for (int i = 0; i < PLACES; i++) {
                missed += fabs(values[i] - from[i] - share * (to[i] - from[i]));
                whole += fabs(values[i]);
            }
        }
        if (status == PN_OK && step % SAMPLES == 0) {
            status = pn_context_poll(work->context);
        }
    }
    work->has_warned = missed > MOST_MISSED * whole;
    if (work->has_warned) {
        pn_notes_add(&work->context->warnings, "/dynamics/step",
                     "%s changes too fast for the time step of %.3g, so the answer may be far off. "
                     "Give a shorter \"step\", and cells that its waves can cross",
                     expression->where,
                     work->level->problem->dynamics.duration / (double)work->steps);
    }
    return status;
}

pn_status pn_warn_of_fast_loads(const pn_level *level, int64_t steps, pn_context *context) {
    const pn_problem *problem = level->problem;
    pacing work = {level, steps, context};
    pn_status status = look_at(&work, &problem->temperature);
    for (int c = 0; status == PN_OK && c < 3; c++) {
        status = look_at(&work, &problem->body_force[c]);
    }
    for (size_t i = 0; i < problem->condition_count; i++) {
        const pn_condition *condition = &problem->conditions[i];
        for (size_t v = 0; status == PN_OK && v < PN_COUNT(condition->values); v++) {
            status = look_at(&work, &condition->values[v]);
        }
    }
    return status;
}
