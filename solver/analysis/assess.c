/* What the levels of a study say about the limit. If u_h = u + C h^p, then successive differences
 * fall by 2^p, and u = u_h + (u_h - u_2h) / (2^p - 1): Richardson's extrapolation. */
#include <math.h>

#include "solver/analysis/study.h"

static const double FORMAL_ORDER = 2;
static const double LEAST_ORDER = 0.25; /* below it nothing is extrapolated */
static const double ORDER_SLACK = 0.3;  /* orders this close count as the same */

/* Both relative to the displacement. Below the first a number is rounding. Up to the second times
 * the residual, the linear solve is the likely cause of a lost order. */
static const double ROUNDING = 1e-11;
static const double RESIDUAL_GAIN = 1e3;

/* How the errors or the differences fall at the end of the study. NaN stands for unknown. */
typedef struct trend {
    const char *name;
    double value;
    double order;
    double order_before;
} trend;

static double order_between(double coarse, double fine) {
    return coarse > 0 && fine > 0 ? log2(coarse / fine) : NAN;
}

static trend trend_of(const pn_study *study, bool of_errors) {
    double values[3] = {NAN, NAN, NAN}; /* the last level first */
    for (int back = 0; back < 3 && back < study->count; back++) {
        const pn_study_level *level = &study->levels[study->count - 1 - back];
        values[back] = of_errors ? level->report.errors.l2 : level->difference;
    }
    return (trend){
        .name = of_errors ? "errors" : "differences between levels",
        .value = values[0],
        .order = order_between(values[1], values[0]),
        .order_before = order_between(values[2], values[1]),
    };
}

/* Of those that the theory gives. */
static double nearest_whole_order(double order) {
    return order < 1.5 ? 1 : FORMAL_ORDER;
}

/* An order is believed if the one before agrees or, failing one, if the theory gives it. */
static bool is_settled(const trend *fall) {
    double expected =
        isnan(fall->order_before) ? nearest_whole_order(fall->order) : fall->order_before;
    return fall->order >= LEAST_ORDER && fabs(fall->order - expected) <= ORDER_SLACK;
}

static bool is_noise(const trend *fall, const pn_study_level *last) {
    double residual = last->report.solver.relative_residual;
    double solver_noise = fmin(RESIDUAL_GAIN * residual, sqrt(residual));
    bool order_is_lost = !isnan(fall->order) && !is_settled(fall);
    return fall->value <= last->norm * fmax(ROUNDING, order_is_lost ? solver_noise : 0);
}

/* limit += gain (fine - coarse) */
static void add_change(pn_probe *limit, const pn_probe *fine, const pn_probe *coarse, double gain) {
    limit->dilatation += gain * (fine->dilatation - coarse->dilatation);
    for (int a = 0; a < 3; a++) {
        limit->displacement[a] += gain * (fine->displacement[a] - coarse->displacement[a]);
        for (int b = 0; b < 3; b++) {
            limit->stress[a][b] += gain * (fine->stress[a][b] - coarse->stress[a][b]);
        }
    }
}

/* Adds to each probe of the last level its last `count` changes, the latest first, times gains. */
static void extrapolate(pn_study *study, const double *gains, int count) {
    const pn_study_level *last = &study->levels[study->count - 1];
    for (size_t i = 0; i < last->report.probe_count; i++) {
        pn_probe probe = last->report.probes[i];
        for (int back = 0; back < count; back++) {
            add_change(&probe, &last[-back].report.probes[i], &last[-back - 1].report.probes[i],
                       gains[back]);
        }
        double tensor[6] = {probe.stress[0][0], probe.stress[1][1], probe.stress[2][2],
                            probe.stress[0][1], probe.stress[1][2], probe.stress[0][2]};
        probe.von_mises = pn_von_mises(tensor, 3);
        study->extrapolated[i] = probe;
    }
}

/* An error C h^q + D h^(q+1) gives orders whose distance from q halves with each level. */
static bool tends_to_whole_order(const trend *fall) {
    double whole = nearest_whole_order(fall->order);
    double distance = fabs(fall->order - whole);
    return distance <= ORDER_SLACK && !(distance > 0.75 * fabs(fall->order_before - whole));
}

static double gain_of(double order) {
    return 1 / (exp2(order) - 1);
}

/* Coarse grids overshoot the formal order, and trusting them would understate the error. */
static void estimate_limit(pn_study *study, const trend *fall) {
    bool superconverges = fall->order > FORMAL_ORDER + 1 && is_settled(fall);
    double order = superconverges ? fall->order : fmin(fall->order, FORMAL_ORDER);
    study->error_estimate = gain_of(order) * study->levels[study->count - 1].difference;
    if (study->count < 3 || !tends_to_whole_order(fall)) {
        study->extrapolation_order = order;
        extrapolate(study, (double[]){gain_of(order)}, 1);
        return;
    }
    /* Extrapolating twice removes both terms. */
    study->extrapolation_order = nearest_whole_order(fall->order);
    double first = gain_of(study->extrapolation_order);
    double second = gain_of(study->extrapolation_order + 1);
    extrapolate(study, (double[]){first + second + first * second, -first * second}, 2);
}

static bool has_stalled(const trend *errors, const trend *differences) {
    return errors->order < LEAST_ORDER && differences->order >= LEAST_ORDER &&
           differences->value < errors->value / 4;
}

static void warn(pn_study *study, const trend *shown, const trend *differences) {
    pn_notes *notes = &study->warnings;
    if (is_noise(shown, &study->levels[study->count - 1])) {
        pn_notes_add(notes, "/study",
                     "the %s (%.2g) are at the level of rounding or of the solver's tolerance, so "
                     "the observed order means nothing",
                     shown->name, shown->value);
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
    } else if (!is_settled(shown) && isnan(shown->order_before)) {
        pn_notes_add(notes, "/study",
                     "the levels are not yet in the asymptotic range: the %s give one order, %.2f, "
                     "which is near neither 1 nor 2. Add levels before trusting the estimates",
                     shown->name, shown->order);
    } else if (!is_settled(shown)) {
        pn_notes_add(notes, "/study",
                     "the levels are not yet in the asymptotic range: the %s give the orders %.2f "
                     "and then %.2f. Add levels before trusting the estimates",
                     shown->name, shown->order_before, shown->order);
    }
}

void pn_study_assess(pn_study *study) {
    study->error_estimate = NAN;
    study->extrapolation_order = NAN;
    pn_notes_clear(&study->warnings);
    if (study->count < 2) {
        return;
    }
    pn_study_level *last = &study->levels[study->count - 1];
    trend differences = trend_of(study, false);
    trend shown = trend_of(study, last->report.errors.known);
    last->order = shown.order;

    /* The differences come first, since they hold even if `exact` is not the limit. */
    const trend *basis = isnan(differences.order) ? &shown : &differences;
    if (is_noise(&differences, last)) {
        study->error_estimate = last->difference;
        extrapolate(study, NULL, 0);
    } else if (basis->order >= LEAST_ORDER) {
        estimate_limit(study, basis);
    }
    warn(study, &shown, &differences);
}
