/* What the levels of a study say about the limit of the displacement as a whole. */
#include <math.h>

#include "solver/analysis/figures.h"
#include "solver/analysis/study.h"

/* Both relative to the displacement. Below the first a number is rounding. Up to the second times
 * the residual, the linear solve is the likely cause of a lost order. */
constexpr double ROUNDING = 1e-11;
constexpr double RESIDUAL_GAIN = 1e3;

/* Errors have stalled if the levels are this many times closer to each other than to `exact`. */
constexpr double STALLED = 4;

static pn_trend trend_of(const pn_study *study, bool of_errors) {
    double values[3] = {NAN, NAN, NAN};
    for (int back = 0; back < 3 && back < study->count; back++) {
        const pn_study_level *level = &study->levels[study->count - 1 - back];
        values[back] = of_errors ? level->report.errors.l2 : level->difference;
    }
    return pn_trend_of(values);
}

static double solver_noise(const pn_study_level *level) {
    double residual = level->report.solver.relative_residual;
    return fmin(RESIDUAL_GAIN * residual, sqrt(residual));
}

static bool is_noise(const pn_trend *trend, const pn_study_level *last) {
    bool order_is_lost = !isnan(trend->order) && !pn_trend_is_settled(trend);
    return trend->value <= last->norm * fmax(ROUNDING, order_is_lost ? solver_noise(last) : 0);
}

static bool has_stalled(const pn_trend *errors, const pn_trend *differences) {
    return errors->order < PN_LEAST_ORDER && differences->order >= PN_LEAST_ORDER &&
           differences->value < errors->value / STALLED;
}

static void warn(pn_study *study, const pn_trend *shown, const pn_trend *differences) {
    pn_notes *notes = &study->warnings;
    const pn_study_level *last = &study->levels[study->count - 1];
    const char *name = last->report.errors.known ? "errors" : "differences between levels";
    if (is_noise(shown, last)) {
        pn_notes_add(notes, "/study",
                     "the %s (%.2g) are at the level of rounding or of the solver's tolerance, so "
                     "the observed order means nothing",
                     name, shown->value);
    } else if (isnan(shown->order)) {
        pn_notes_add(notes, "/study",
                     "the levels cannot be shown to be in the asymptotic range: without `exact`, "
                     "an order and an error estimate need three levels");
    } else if (has_stalled(shown, differences)) {
        pn_notes_add(notes, "/study",
                     "the errors stall at %.2g, outside the asymptotic range, while the levels "
                     "approach each other at order %.2f: `exact` does not solve this problem. "
                     "Check the body force, which needs its nonlocal part at a fixed horizon",
                     shown->value, differences->order);
    } else if (!pn_trend_is_settled(shown) && isnan(shown->order_before)) {
        pn_notes_add(notes, "/study",
                     "the levels are not yet in the asymptotic range: the %s give one order, %.2f, "
                     "which is near neither 1 nor 2. Add levels before trusting the estimates",
                     name, shown->order);
    } else if (!pn_trend_is_settled(shown)) {
        pn_notes_add(notes, "/study",
                     "the levels are not yet in the asymptotic range: the %s give the orders %.2f "
                     "and then %.2f. Add levels before trusting the estimates",
                     name, shown->order_before, shown->order);
    }
}

bool pn_study_assess(pn_study *study) {
    study->error_estimate = NAN;
    study->extrapolation_order = NAN;
    pn_notes_clear(&study->warnings);
    if (study->count < 2) {
        return true;
    }
    pn_study_level *last = &study->levels[study->count - 1];
    bool has_errors = last->report.errors.known;
    pn_trend differences = trend_of(study, false);
    pn_trend shown = trend_of(study, has_errors);
    last->order = shown.order;

    /* The differences come first, since they hold even if `exact` is not the limit. */
    const pn_trend *basis = isnan(differences.order) ? &shown : &differences;
    double noise = fmax(ROUNDING, solver_noise(last));
    if (is_noise(&differences, last)) {
        study->error_estimate = last->difference;
        noise = INFINITY;
    } else if (basis->order >= PN_LEAST_ORDER) {
        pn_extrapolation rule = pn_extrapolation_for(basis, study->count);
        study->error_estimate = rule.error_gain * last->difference;
        study->extrapolation_order = rule.order;
    }
    warn(study, &shown, &differences);
    return pn_follow_figures(study, noise, has_errors ? &shown : nullptr) &&
           !study->warnings.incomplete;
}
