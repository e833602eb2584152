/* A job document, for people. */
#include <stdlib.h>

#include "clients/cli/base/text.h"
#include "clients/cli/show/collection.h"
#include "clients/cli/show/study.h"

static const pn_column listing[] = {
    {"id", "id", pn_format_plain},
    {"status", "status", pn_format_plain},
    {"done", "progress/fraction", pn_format_percent},
    PN_ORIGIN_COLUMNS,
    {"unknowns", "estimate/unknowns", pn_format_plain},
    {"name", "name", pn_format_brief},
    {0},
};

static const pn_column summary[] = {
    PN_ID_AND_NAME_COLUMNS,
    {"sweep", "sweep", pn_format_plain},
    {"status", "status", pn_format_plain},
    {"place in the queue", "progress/position", pn_format_plain},
    {"scheme", "result/scheme", pn_format_plain},
    {"cells", "result/grid/cells", pn_format_cells},
    {"unknowns", "result/unknowns", pn_format_plain},
    {"horizon", "result/horizon", pn_format_plain},
    {"solver", "result/solver/method", pn_format_plain},
    {"iterations", "result/solver/iterations", pn_format_plain},
    {"relative residual", "result/solver/relative_residual", pn_format_rough},
    {"l2 error", "result/errors/l2", pn_format_plain},
    {"relative l2 error", "result/errors/relative_l2", pn_format_plain},
    {"max error", "result/errors/max", pn_format_plain},
    {"estimated error", "result/study/error_estimate", pn_format_rough},
    {"strain energy", "result/strain_energy", pn_format_plain},
    {"peak von Mises", "result/peak/von_mises", pn_format_plain},
    {"peak at", "result/peak/at", pn_format_plain},
    {"peak is singular", "result/peak/singular", pn_format_plain},
    {"peak elsewhere", "result/peak/regular/von_mises", pn_format_plain},
    {"largest displacement", "result/max_displacement/value", pn_format_plain},
    {"displacement is singular", "result/max_displacement/singular", pn_format_plain},
    {"change from half the cells", "result/accuracy/change", pn_format_rough},
    {"frames", "result/frames", pn_format_count},
    {"steps", "result/dynamics/steps", pn_format_plain},
    {"step", "result/dynamics/step", pn_format_plain},
    {"first factor", "result/growth/first_factor", pn_format_plain},
    {"peak factor", "result/growth/peak_factor", pn_format_plain},
    {"ended by", "result/growth/ended", pn_format_plain},
    {"new crack area", "result/fracture/area", pn_format_plain},
    {"pieces", "result/fracture/pieces", pn_format_plain},
    {"time", "result/seconds/total", pn_format_seconds},
    {0},
};

static const pn_column progress_lines[] = {
    {"stage", "stage", pn_format_plain},
    {"done", "fraction", pn_format_percent},
    {"simulated time", "time", pn_format_plain},
    {"factor", "factor", pn_format_plain},
    {"remaining", "remaining_seconds", pn_format_seconds},
    {"iteration", "iteration", pn_format_plain},
    {"residual", "residual", pn_format_rough},
    {0},
};

static const pn_column energy_lines[] = {
    {"  initial", "initial", pn_format_plain},
    {"  work", "work", pn_format_plain},
    {"  strain", "strain", pn_format_plain},
    {"  kinetic", "kinetic", pn_format_plain},
    {"  fracture", "fracture", pn_format_plain},
    {"  damping", "damping", pn_format_plain},
    {0},
};

static const pn_column level_columns[] = {
    {"cells", "cells", pn_format_cells},        {"horizon", "horizon", pn_format_plain},
    {"l2 error", "errors/l2", pn_format_plain}, {"difference", "difference", pn_format_plain},
    {"order", "order", pn_format_rough},        {"iterations", "iterations", pn_format_plain},
    {"time", "seconds", pn_format_seconds},     {0},
};

static const pn_column probe_columns[] = {
    {"at", "at", pn_format_plain},
    {"displacement", "displacement", pn_format_plain},
    {"von Mises", "von_mises", pn_format_plain},
    {"stress", "stress", pn_format_plain},
    {0},
};

static const pn_column condition_columns[] = {
    {"total force", "force", pn_format_plain},
    {0},
};

static const pn_column tip_columns[] = {
    {"tip", "at", pn_format_plain},
    {"K_I", "k1", pn_format_plain},
    {"K_II", "k2", pn_format_plain},
    {"J", "j", pn_format_plain},
    {0},
};

static const struct {
    const char *title;
    const char *path;
    const pn_column *columns;
} sections[] = {
    {"Probes", "result/probes", probe_columns},
    {"Probes, extrapolated", "result/study/extrapolated/probes", probe_columns},
    {"Boundary conditions, in order", "result/boundary", condition_columns},
    {0},
};

static void show_section(const char *title, const cJSON *rows, const pn_column *columns) {
    if (cJSON_GetArraySize(rows) > 0) {
        printf("\n%s\n", title);
        pn_show_rows(rows, columns, 2);
    }
}

static void show(const cJSON *document) {
    pn_show_record(document, summary);
    if (pn_value_at(document, "started") && !pn_has_ended(document)) {
        putchar('\n');
        pn_show_record(pn_value_at(document, "progress"), progress_lines);
    }
    const cJSON *energy = pn_value_at(document, "result/energy");
    if (energy) {
        puts("\nEnergy");
        pn_show_record(energy, energy_lines);
    }
    show_section("Study", pn_value_at(document, "result/study/levels"), level_columns);
    pn_show_study_figures(pn_value_at(document, "result/study"));
    for (size_t i = 0; sections[i].title; i++) {
        show_section(sections[i].title, pn_value_at(document, sections[i].path),
                     sections[i].columns);
    }
    const cJSON *cracks = pn_value_at(document, "result/cracks");
    const cJSON *item = nullptr;
    int index = 0;
    cJSON_ArrayForEach(item, cracks) {
        char *title = pn_format("Crack %d", index++);
        show_section(title, pn_value_at(item, "tips"), tip_columns);
        free(title);
    }
    const cJSON *warnings = pn_value_at(document, "result/warnings");
    cJSON_ArrayForEach(item, warnings) {
        pn_show_line(stdout, "\nWarning: ", pn_string_at(item, ""));
    }
}

static void draw(pn_bar *bar, const cJSON *document) {
    const cJSON *progress = pn_value_at(document, "progress");
    if (pn_value_at(progress, "position")) {
        char *label = pn_format("number %.0f in the queue", pn_number_at(progress, "position"));
        pn_bar_draw(bar, 0, label);
        free(label);
        return;
    }
    pn_progress running = {
        .stage = pn_string_at(progress, "stage"),
        .fraction = pn_number_at(progress, "fraction"),
        .level = (int)pn_number_at(progress, "level"),
        .iteration = (int64_t)pn_number_at(progress, "iteration"),
        .residual = pn_number_at(progress, "residual"),
        .time = pn_number_at(progress, "time"),
        .factor = pn_number_at(progress, "factor"),
        .remaining_seconds = pn_number_at(progress, "remaining_seconds"),
    };
    pn_bar_draw_progress(bar, &running);
}

const pn_collection pn_jobs = {"job", "jobs", listing, show, draw};
