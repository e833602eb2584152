/* A figure is a number, a vector or a tensor. Its order comes from the lengths of its own
 * successive differences, and counts only while those point the same way. */
#include "solver/analysis/figures.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/result/frame.h"

enum {
    MOST_COMPONENTS = 9,
    LEVELS_USED = 4,
    MOST_NAMED = 4 /* figures in the warning */
};

/* The least cosine between two differences that point the same way. */
constexpr double ALIGNED = 0.9;

/* An error of second order levels off on grids that are far too coarse, and then looks like one of
 * first order. So a lone order below this is believed only after a change of at most that. */
constexpr double LOW_ORDER = 1.5;
constexpr double ASYMPTOTIC_CHANGE = 0.1;

/* A figure with no settled order gets a warning if it last moved by more than this. */
constexpr double NOTABLE_CHANGE = 0.03;

/* Where a figure's numbers lie in a report. nullptr if that report lacks it. */
typedef double *locator(pn_report *report, size_t index);

static double *probe_displacement(pn_report *report, size_t index) {
    return report->probes[index].displacement;
}

static double *probe_dilatation(pn_report *report, size_t index) {
    return &report->probes[index].dilatation;
}

static double *probe_stress(pn_report *report, size_t index) {
    return (double *)report->probes[index].stress;
}

static double *strain_energy(pn_report *report, [[maybe_unused]] size_t index) {
    return &report->strain_energy;
}

static double *max_displacement(pn_report *report, [[maybe_unused]] size_t index) {
    return &report->max_displacement;
}

static double *peak(pn_report *report, [[maybe_unused]] size_t index) {
    return &report->peak_von_mises;
}

static double *regular_peak(pn_report *report, [[maybe_unused]] size_t index) {
    return report->has_regular_peak ? &report->regular_von_mises : nullptr;
}

static double *tip_k1(pn_report *report, size_t index) {
    return &report->tips[index].k1;
}

static double *tip_k2(pn_report *report, size_t index) {
    return &report->tips[index].k2;
}

typedef enum owner {
    OF_REPORT,
    OF_REGULAR_PEAK,
    OF_PROBE,
    OF_TIP,
} owner;

typedef struct figure_kind {
    const char *key;
    locator *locate;
    owner owner;
    int components;
    bool is_displacement;
    bool may_warn;
} figure_kind;

/* A dilatation says nothing that the stress does not, and the regular peak may be at another place
 * on each grid, so neither is worth a warning. */
static const figure_kind KINDS[] = {
    {"displacement", probe_displacement, OF_PROBE, 3, true, true},
    {"dilatation", probe_dilatation, OF_PROBE, 1, false, false},
    {"stress", probe_stress, OF_PROBE, 9, false, true},
    {"strain_energy", strain_energy, OF_REPORT, 1, false, true},
    {"max_displacement/value", max_displacement, OF_REPORT, 1, false, true},
    {"peak/von_mises", peak, OF_REPORT, 1, false, true},
    {"peak/regular/von_mises", regular_peak, OF_REGULAR_PEAK, 1, false, false},
    {"k1", tip_k1, OF_TIP, 1, false, true},
    {"k2", tip_k2, OF_TIP, 1, false, true},
};

typedef struct following {
    pn_study *study;
    pn_report *last;
    double noise;
    const pn_trend *errors;
    int unsettled;
    char names[MOST_NAMED * sizeof(pn_figure)];
} following;

static double dot(const double *a, const double *b) {
    double sum = 0;
    for (int c = 0; c < MOST_COMPONENTS; c++) {
        sum += a[c] * b[c];
    }
    return sum;
}

/* The figure `back` levels before the last, or nullptr. A coarse level may lack a tip. */
static const double *earlier(const following *work, const figure_kind *kind, size_t index,
                             int back) {
    if (back >= work->study->count) {
        return nullptr;
    }
    pn_report *report = &work->study->levels[work->study->count - 1 - back].report;
    if (kind->owner != OF_TIP) {
        return kind->locate(report, index);
    }
    const pn_tip *tip = pn_report_find_tip(report, &work->last->tips[index]);
    return tip ? kind->locate(report, (size_t)(tip - report->tips)) : nullptr;
}

/* Changes are relative to the largest figure of their kind, so that one near zero is no alarm. */
static double scale_of(const following *work, const figure_kind *kind, size_t count) {
    double scale = kind->is_displacement ? work->last->max_displacement : 0;
    for (size_t index = 0; index < count; index++) {
        const double *values = kind->locate(work->last, index);
        double length = 0;
        for (int c = 0; c < kind->components; c++) {
            length = hypot(length, values[c]);
        }
        if (kind->owner == OF_TIP) {
            length = hypot(work->last->tips[index].k1, work->last->tips[index].k2);
        }
        scale = fmax(scale, length);
    }
    return scale;
}

/* The differences over `scale`, the latest first. */
typedef struct history {
    double steps[LEVELS_USED - 1][MOST_COMPONENTS];
    pn_trend trend;
    bool is_steady; /* they point the same way, and are not levelling off */
} history;

static history history_of(const following *work, const figure_kind *kind, size_t index,
                          double scale) {
    history past = {.is_steady = true};
    double lengths[LEVELS_USED - 1] = {NAN, NAN, NAN};
    for (int back = 0; back < LEVELS_USED - 1; back++) {
        const double *fine = earlier(work, kind, index, back);
        const double *coarse = earlier(work, kind, index, back + 1);
        if (!fine || !coarse) {
            break;
        }
        for (int c = 0; c < kind->components; c++) {
            past.steps[back][c] = scale > 0 ? (fine[c] - coarse[c]) / scale : 0;
        }
        lengths[back] = sqrt(dot(past.steps[back], past.steps[back]));
        if (back > 0 && !(dot(past.steps[back], past.steps[back - 1]) >=
                          ALIGNED * lengths[back] * lengths[back - 1])) {
            past.is_steady = false;
        }
    }
    past.trend = pn_trend_of(lengths);
    if (isnan(past.trend.order_before) && past.trend.order < LOW_ORDER &&
        lengths[1] > ASYMPTOTIC_CHANGE) {
        past.is_steady = false;
    }
    return past;
}

static void name_figure(const pn_report *report, const figure_kind *kind, size_t index,
                        pn_figure *figure) {
    if (kind->owner == OF_PROBE) {
        snprintf(figure->path, sizeof figure->path, "probes/%zu/%s", index, kind->key);
    } else if (kind->owner == OF_TIP) {
        size_t crack = report->tips[index].crack;
        size_t first = index;
        while (first > 0 && report->tips[first - 1].crack == crack) {
            first--;
        }
        snprintf(figure->path, sizeof figure->path, "cracks/%zu/tips/%zu/%s", crack, index - first,
                 kind->key);
    } else {
        snprintf(figure->path, sizeof figure->path, "%s", kind->key);
    }
}

static void note_unsettled(following *work, const pn_figure *figure) {
    size_t length = strlen(work->names);
    if (work->unsettled++ < MOST_NAMED) {
        snprintf(work->names + length, sizeof work->names - length, "%s%s (%.1f%%)",
                 length ? ", " : "", figure->path, 100 * figure->change);
    }
}

static void follow(following *work, const figure_kind *kind, size_t index, double scale) {
    pn_study *study = work->study;
    history past = history_of(work, kind, index, scale);
    pn_trend trend = past.trend;
    if (kind->is_displacement && study->count == 2 && work->errors) {
        trend = *work->errors;
    }
    bool moves = past.trend.value > work->noise;
    bool has_limit = kind->locate != peak || !work->last->peak_is_singular;
    pn_figure figure = {
        .change = past.trend.value,
        .order = moves ? trend.order : NAN,
        .is_extrapolated = has_limit && moves && past.is_steady && pn_trend_is_settled(&trend) &&
                           !isnan(study->error_estimate),
    };
    name_figure(work->last, kind, index, &figure);
    pn_list_push(&study->figures, figure);
    if (figure.is_extrapolated) {
        pn_extrapolation rule = pn_extrapolation_for(&trend, study->count);
        double *limit = kind->locate(&study->limit, index);
        for (int c = 0; c < kind->components; c++) {
            limit[c] +=
                scale * (rule.gains[0] * past.steps[0][c] + rule.gains[1] * past.steps[1][c]);
        }
    } else if (kind->may_warn && has_limit && moves && figure.change > NOTABLE_CHANGE) {
        note_unsettled(work, &figure);
    }
}

/* The limit starts as the last level's figures. */
static bool copy_figures(const pn_report *last, pn_report *limit) {
    pn_report_clear(limit);
    limit->probes = pn_allocate((int64_t)last->probe_count, sizeof *limit->probes);
    limit->tips = pn_allocate((int64_t)last->tip_count, sizeof *limit->tips);
    if (!limit->probes || !limit->tips) {
        return false;
    }
    for (; limit->probe_count < last->probe_count; limit->probe_count++) {
        limit->probes[limit->probe_count] = last->probes[limit->probe_count];
    }
    for (; limit->tip_count < last->tip_count; limit->tip_count++) {
        limit->tips[limit->tip_count] = last->tips[limit->tip_count];
    }
    limit->scheme = last->scheme;
    limit->grid = last->grid;
    limit->crack_count = last->crack_count;
    limit->strain_energy = last->strain_energy;
    limit->max_displacement = last->max_displacement;
    limit->peak_von_mises = last->peak_von_mises;
    limit->has_regular_peak = last->has_regular_peak;
    limit->regular_von_mises = last->regular_von_mises;
    return true;
}

/* Von Mises stress follows from the stress, and J from K. */
static void derive_figures(const pn_report *last, pn_report *limit) {
    for (pn_probe *probe = limit->probes; probe < limit->probes + limit->probe_count; probe++) {
        double tensor[6];
        for (int c = 0; c < 6; c++) {
            tensor[c] = probe->stress[pn_tensor_axes[c][0]][pn_tensor_axes[c][1]];
        }
        probe->von_mises = pn_von_mises(tensor, 3);
    }
    for (size_t i = 0; i < limit->tip_count; i++) {
        double before = hypot(last->tips[i].k1, last->tips[i].k2);
        double ratio = before > 0 ? hypot(limit->tips[i].k1, limit->tips[i].k2) / before : 1;
        limit->tips[i].j *= ratio * ratio;
    }
}

bool pn_follow_figures(pn_study *study, double noise, const pn_trend *errors) {
    following work = {study, &study->levels[study->count - 1].report, noise, errors};
    pn_list_clear(&study->figures);
    if (!copy_figures(work.last, &study->limit)) {
        return false;
    }
    const size_t counts[] = {
        [OF_REPORT] = 1,
        [OF_REGULAR_PEAK] = work.last->has_regular_peak,
        [OF_PROBE] = work.last->probe_count,
        [OF_TIP] = work.last->tip_count,
    };
    for (const figure_kind *kind = KINDS; kind < KINDS + PN_COUNT(KINDS); kind++) {
        double scale = scale_of(&work, kind, counts[kind->owner]);
        for (size_t index = 0; index < counts[kind->owner]; index++) {
            follow(&work, kind, index, scale);
        }
    }
    derive_figures(work.last, &study->limit);
    if (work.unsettled > 0 && study->count > 2 && !pn_notes_any(&study->warnings)) {
        pn_notes_add(&study->warnings, "/study",
                     "these figures still move and have no settled order, so they are not "
                     "extrapolated: %s%s. Add levels, or start from a finer grid",
                     work.names, work.unsettled > MOST_NAMED ? " and more" : "");
    }
    return !study->figures.incomplete;
}
