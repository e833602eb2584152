#include "solver/analysis/accuracy.h"

#include <stdio.h>
#include <string.h>

#include "solver/analysis/edges.h"
#include "solver/analysis/solve.h"
#include "solver/base/memory.h"
#include "solver/base/rates.h"
#include "solver/meshfree/body/phrases.h"

/* A larger change gets a warning. */
constexpr double MOST_CHANGE = 0.05;

/* Across fewer cells than this a coarse grid's error stops growing, so half the change will do. */
enum {
    FEWEST_TELLING_CELLS = 3
};

/* So does a larger error from the horizon's smoothing: in the whole body, and at the peak. */
constexpr double MOST_SMOOTHING = 0.06;
constexpr double MOST_SMOOTHING_AT_PEAK = 0.09;
constexpr double PEAK_ERROR = 0.04;     /* that the advice aims at */
constexpr double CHANGE_OVER_ERROR = 3; /* at second order */

/* Heat that stores less than this share of what a restraint would has no stress to speak of. */
constexpr double LEAST_STORED = 1e-3;

/* The edge of a support gets a warning if it holds more of the energy in one cell. The opening
 * beside it is then off by up to three times that. */
constexpr double MOST_EDGE_SHARE = 0.02;

/* The advice aims at this share of a limit, as if the excess fell only as fast as the spacing. */
constexpr double ADVISED_SHARE = 0.8;
constexpr double MOST_ADVISED_REFINEMENT = 8;
constexpr double ADVISED_RATIO = 2;

/* The coarse solve stops once its error is about this share of the energy, or at this residual. */
constexpr double ENERGY_PRECISION = 1e-5;
constexpr double LOOSEST_TOLERANCE = 1e-4;

/* What a grid may say that it cannot model, and the name of each. */
static const struct {
    const char *words;
    const char *name;
} FEATURES[] = {{PN_SAYS_LAYER, "a thin layer"}, {PN_SAYS_NO_LOAD, "a narrow load"}};

/* Half of an odd count is rounded up. Below this that would be too like the fine grid. */
enum {
    FEW_CELLS = 8
};

typedef struct phrase {
    char text[200];
} phrase;

bool pn_is_checked(const pn_problem *problem) {
    return problem->scheme == PN_SCHEME_MESHFREE && problem->is_checked &&
           !pn_problem_has_history(problem);
}

double pn_check_share(const pn_problem *problem) {
    if (!pn_is_checked(problem) || problem->levels > 1) {
        return 0;
    }
    return PN_CHECK_SHARES[problem->grid.dimension - 2];
}

static double ratio_of(const pn_report *report) {
    return report->horizon / pn_grid_largest_spacing(&report->grid);
}

static double most_change(const pn_grid *coarse) {
    for (int axis = 0; axis < coarse->dimension; axis++) {
        if (coarse->cells[axis] < FEWEST_TELLING_CELLS) {
            return MOST_CHANGE / 2;
        }
    }
    return MOST_CHANGE;
}

static phrase name_figure(const pn_change *change) {
    phrase name = {"the strain energy"};
    if (change->figure == PN_FIGURE_LARGEST_DISPLACEMENT) {
        name = (phrase){"the largest displacement"};
    } else if (change->figure == PN_FIGURE_PROBE) {
        snprintf(name.text, sizeof name.text, "the displacement at probe %zu", change->index);
    } else if (change->figure == PN_FIGURE_STRESS_INTENSITY) {
        snprintf(name.text, sizeof name.text, "K at crack %zu", change->index);
    }
    return name;
}

/* Whether the job gives the spacing of the grid that is judged. */
static bool has_spacing(const pn_problem *problem) {
    return problem->spacing > 0 && problem->levels <= 1;
}

/* Cells of equal spacings, and no fewer than now along any axis. The horizon follows the largest
 * spacing, so long cells waste the short ones. */
static phrase advise(const pn_problem *problem, const pn_report *report, double excess) {
    double refinement = fmin(excess / ADVISED_SHARE, MOST_ADVISED_REFINEMENT);
    double spacing = pn_grid_largest_spacing(&report->grid) / refinement;
    pn_grid finer = report->grid;
    for (int axis = 0; axis < finer.dimension; axis++) {
        int64_t cells = 2 * llround(ceil((finer.max[axis] - finer.min[axis]) / spacing / 2));
        finer.cells[axis] = cells > finer.cells[axis] ? cells : finer.cells[axis];
    }
    phrase horizon = {""};
    if (!problem->horizon.has_ratio) {
        snprintf(horizon.text, sizeof horizon.text, " and a horizon of %.3g",
                 ratio_of(report) * pn_grid_largest_spacing(&finer));
    } else if (problem->horizon.ratio > ADVISED_RATIO && problem->crack_count == 0) {
        snprintf(horizon.text, sizeof horizon.text, ", or %s with a horizon ratio of %g",
                 has_spacing(problem) ? "more" : "fewer", ADVISED_RATIO);
    }
    phrase advice;
    if (has_spacing(problem)) {
        snprintf(advice.text, sizeof advice.text, "Use a spacing of %s %.2g%.60s",
                 refinement < MOST_ADVISED_REFINEMENT ? "about" : "at most", spacing, horizon.text);
        return advice;
    }
    snprintf(advice.text, sizeof advice.text, "Use %s %s cells%.60s",
             refinement < MOST_ADVISED_REFINEMENT ? "about" : "at least",
             pn_grid_cells_text(&finer).text, horizon.text);
    return advice;
}

static void warn_of_change(const pn_problem *problem, const pn_change *change, pn_report *report) {
    pn_notes_add(&report->warnings, "/grid/cells",
                 "the grid is too coarse: %s changes by %.1f%% between %s and %s cells, and may be "
                 "as far from the truth. %s%s",
                 name_figure(change).text, 100 * change->size,
                 pn_grid_cells_text(&report->accuracy.grid).text,
                 pn_grid_cells_text(&report->grid).text,
                 advise(problem, report, change->size / most_change(&report->accuracy.grid)).text,
                 change->has_point_support
                     ? ". A support at a point sinks further on every finer grid: hold a patch of "
                       "the surface instead"
                     : "");
}

/* From the share of the energy that is missed, which overstates the error once that is large. */
static double smoothing_error(double share) {
    return share / (1 + share);
}

typedef struct softness {
    double share;
    const double *at;
} softness;

/* That of the body or of the arm that moves most, whichever is worse. */
static softness find_softness(const pn_report *report, double energy) {
    if (!(energy > 0)) {
        return (softness){};
    }
    softness body = {report->smoothing.energy / energy, report->smoothing.at};
    softness arm = {report->smoothing.motion / report->max_displacement,
                    report->max_displacement_at};
    return arm.share > body.share ? arm : body;
}

static void warn_of_smoothing(const pn_problem *problem, softness soft, pn_report *report) {
    pn_notes_add(&report->warnings, "/grid/cells",
                 "the grid is too coarse: the strain varies within a horizon, most of all near %s, "
                 "as where a thin wall, neck or layer bends. The part may be %.0f%% too soft. %s",
                 pn_point_text(report->grid.dimension, soft.at).text,
                 100 * smoothing_error(soft.share),
                 advise(problem, report, sqrt(CHANGE_OVER_ERROR * soft.share / MOST_CHANGE)).text);
}

static void warn_of_smoothed_peak(const pn_problem *problem, double energy, pn_report *report) {
    double share = report->smoothing.at_peak;
    if (smoothing_error(share) <= MOST_SMOOTHING_AT_PEAK ||
        report->strain_energy < LEAST_STORED * energy) {
        return;
    }
    bool regular = report->has_regular_peak;
    pn_notes_add(
        &report->warnings, "/grid/cells",
        "the %s stress, at %s, may be %.0f%% off: the strain there varies within a "
        "horizon, as where a thin wall or layer bends. %s",
        regular ? "regular peak" : "peak",
        pn_point_text(report->grid.dimension, regular ? report->regular_at : report->peak_at).text,
        100 * smoothing_error(share), advise(problem, report, sqrt(share / PEAK_ERROR)).text);
}

static pn_status warn_of_edges(const pn_level *level, const pn_frame *frame, double whole,
                               pn_report *report, pn_error *error) {
    const pn_problem *problem = level->problem;
    for (size_t i = 0; i < problem->condition_count; i++) {
        double energy = 0;
        pn_status status = pn_edge_energy(level, frame, &problem->conditions[i], &energy, error);
        if (status != PN_OK) {
            return status;
        }
        double share = energy / whole;
        if (share > MOST_EDGE_SHARE) {
            pn_notes_add(
                &report->warnings, "/grid/cells",
                "the grid is too coarse: it places the edge of condition %zu to within a "
                "cell, and moving that by one changes the strain energy by about %.0f%%. %s",
                i, 100 * share, advise(problem, report, share / MOST_EDGE_SHARE).text);
        }
    }
    return PN_OK;
}

static bool says(const pn_report *report, const char *words) {
    for (size_t i = 0; i < report->warnings.count; i++) {
        if (strstr(report->warnings.items[i].text, words)) {
            return true;
        }
    }
    return false;
}

/* The name of a feature that only the fine grid models, or nullptr. */
static const char *find_lost_feature(const pn_report *coarse, const pn_report *fine) {
    for (size_t i = 0; i < PN_COUNT(FEATURES); i++) {
        if (says(coarse, FEATURES[i].words) && !says(fine, FEATURES[i].words)) {
            return FEATURES[i].name;
        }
    }
    return nullptr;
}

/* `lost` is the feature that is to blame, or nullptr. */
static void warn_unchecked(pn_report *report, const char *lost) {
    pn_grid finer = report->grid;
    for (int axis = 0; axis < finer.dimension; axis++) {
        finer.cells[axis] *= 2;
    }
    pn_notes_add(&report->warnings, "/grid/cells",
                 "the grid is too coarse to be checked: half its cells cannot model %s, so "
                 "the error is not known. Use %s cells or more",
                 lost ? lost : "the body or its conditions", pn_grid_cells_text(&finer).text);
}

static pn_status require_warnings(const pn_report *report, pn_error *error) {
    return report->warnings.incomplete ? pn_fail_memory(error, "a warning") : PN_OK;
}

pn_status pn_judge_accuracy(const pn_level *level, pn_answer coarse, const pn_frame *frame,
                            pn_report *report, pn_error *error) {
    pn_change change = pn_measure_change(level, coarse, (pn_answer){frame, report});
    double limit = most_change(&coarse.report->grid);
    /* A large change is then the coarse grid's own error, and may hide one of the fine grid. */
    const char *lost = change.size > limit ? find_lost_feature(coarse.report, report) : nullptr;
    report->accuracy =
        (pn_accuracy){!isnan(change.size) && !lost, change.size, coarse.report->grid};
    softness soft = find_softness(report, change.energy);
    pn_status status = PN_OK;
    if (isnan(change.size) || lost) {
        warn_unchecked(report, lost);
    } else if (smoothing_error(soft.share) > fmax(MOST_SMOOTHING, change.size)) {
        warn_of_smoothing(level->problem, soft, report);
    } else if (change.size > limit) {
        warn_of_change(level->problem, &change, report);
    } else if (change.energy > 0) {
        warn_of_smoothed_peak(level->problem, change.energy, report);
        status = warn_of_edges(level, frame, change.energy, report, error);
    }
    /* The check settles whether a slender part is too soft, unless the horizon stayed fixed. */
    if (change.size <= limit && coarse.report->horizon > report->horizon) {
        pn_notes_remove(&report->warnings, PN_SAYS_SLENDER);
    }
    return status == PN_OK ? require_warnings(report, error) : status;
}

/* Half the cells and the same ratio. Formulas keep the h and δ of the fine grid, so
 * that they describe the same part. False if an axis cannot be halved. */
static bool halve(pn_level *level) {
    double spacing = pn_grid_largest_spacing(&level->grid);
    for (int axis = 0; axis < level->grid.dimension; axis++) {
        if (level->grid.cells[axis] < 2) {
            return false;
        }
        int64_t cells = level->grid.cells[axis];
        level->grid.cells[axis] = (cells < FEW_CELLS ? cells : cells + 1) / 2;
    }
    level->delta *= pn_grid_largest_spacing(&level->grid) / spacing;
    return true;
}

/* The error that a solve leaves in the energy is about its residual squared, times the bound. */
static double coarse_tolerance(const pn_level *level, pn_answer fine) {
    double share = fine.report->strain_energy / pn_energy_bound(level, fine);
    return fmin(fmax(sqrt(ENERGY_PRECISION * share), level->problem->tolerance), LOOSEST_TOLERANCE);
}

/* To the caller, the coarse solve is the rest of the stage "evaluate". */
static bool pass_progress_on(void *data, const pn_progress *progress) {
    return pn_context_stage(data, "evaluate", progress->fraction) == PN_OK;
}

/* The coarse grid's own warnings are not passed on, nor its error unless it concerns the job. */
static pn_status solve_coarse(const pn_level *level, pn_context *context, pn_frame *frame,
                              pn_report *report) {
    context->level_start = context->progress.fraction;
    context->level_share = 1 - context->level_start;
    pn_context inner = {context->team, pass_progress_on, context, .level_share = 1};
    pn_status status = pn_solve_at(level, &inner, frame, report);
    pn_notes_clear(&inner.warnings);
    if (status == PN_NO_MEMORY || status == PN_INTERNAL) {
        context->error = inner.error;
    }
    return status;
}

pn_status pn_check_accuracy(const pn_problem *problem, const pn_frame *frame, pn_report *report,
                            pn_context *context) {
    pn_level level;
    pn_status status = pn_level_init(&level, problem, 0, &context->error);
    if (status != PN_OK) {
        return status;
    }
    pn_problem loose = *problem; /* shares all that the problem owns */
    loose.method = report->solver.method;
    loose.tolerance = coarse_tolerance(&level, (pn_answer){frame, report});
    pn_level half = level;
    half.problem = &loose;
    half.is_check = true;
    pn_frame coarse_frame = {};
    pn_report coarse_report = {};
    status =
        halve(&half) ? solve_coarse(&half, context, &coarse_frame, &coarse_report) : PN_INVALID;
    if (status == PN_OK) {
        pn_answer coarse = {&coarse_frame, &coarse_report};
        status = pn_judge_accuracy(&level, coarse, frame, report, &context->error);
    } else if (status == PN_INVALID || status == PN_NOT_CONVERGED) {
        warn_unchecked(report, nullptr);
        status = require_warnings(report, &context->error);
    }
    pn_frame_clear(&coarse_frame);
    pn_report_clear(&coarse_report);
    return status;
}
