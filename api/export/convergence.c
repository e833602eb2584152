/* A study's finished levels, as a table and as a plot. */
#include <errno.h>
#include <math.h>

#include "api/export/plot.h"
#include "api/export/source.h"
#include "api/job/job.h"
#include "solver/base/memory.h"

/* A number of a level. */
typedef struct quantity {
    const char *group; /* the object that holds it, or nullptr for the level itself */
    const char *name;
    const char *label; /* nullptr if it is not plotted */
} quantity;

static const quantity quantities[] = {
    {nullptr, "h", nullptr},
    {nullptr, "horizon", nullptr},
    {nullptr, "unknowns", nullptr},
    {"errors", "l2", "L² error"},
    {"errors", "relative_l2", nullptr},
    {"errors", "max", nullptr},
    {nullptr, "difference", "L² difference from the level before"},
    {nullptr, "order", nullptr},
    {nullptr, "iterations", nullptr},
    {nullptr, "seconds", nullptr},
};

/* NaN if the level has none. */
static double value_of(const cJSON *level, const char *group, const char *name) {
    const cJSON *object = group ? cJSON_GetObjectItemCaseSensitive(level, group) : level;
    return cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(object, name));
}

static void make_table(pn_source *source, [[maybe_unused]] int64_t piece, pn_buffer *out) {
    const cJSON *levels = source->state;
    int dimension = cJSON_GetArraySize(cJSON_GetObjectItemCaseSensitive(levels->child, "cells"));
    pn_buffer_print(out, "level,cells_x,cells_y%s", dimension == 3 ? ",cells_z" : "");
    for (size_t i = 0; i < PN_COUNT(quantities); i++) {
        pn_buffer_print(out, ",%s", quantities[i].name);
    }
    pn_buffer_print(out, "\n");
    uint64_t index = 0;
    const cJSON *level = nullptr;
    cJSON_ArrayForEach(level, levels) {
        pn_buffer_index(out, index++, ',');
        const cJSON *cells = nullptr;
        cJSON_ArrayForEach(cells, cJSON_GetObjectItemCaseSensitive(level, "cells")) {
            pn_buffer_number(out, cJSON_GetNumberValue(cells), "", ',');
        }
        for (size_t i = 0; i < PN_COUNT(quantities); i++) {
            pn_buffer_number(out, value_of(level, quantities[i].group, quantities[i].name), "",
                             i + 1 < PN_COUNT(quantities) ? ',' : '\n');
        }
    }
}

static void make_plot(pn_source *source, [[maybe_unused]] int64_t piece, pn_buffer *out) {
    const cJSON *levels = source->state;
    const char *name = source->index.texts[PN_STORED_TEXT_NAME];
    double spacings[PN_LIMIT_LEVELS];
    double values[PN_COUNT(quantities)][PN_LIMIT_LEVELS];
    pn_series series[PN_COUNT(quantities)];
    pn_plot plot = {.title = name[0] ? name : "Convergence", .h = spacings, .series = series};
    for (const cJSON *level = levels->child; level && plot.count < PN_LIMIT_LEVELS;
         level = level->next) {
        spacings[plot.count] = value_of(level, nullptr, "h");
        for (size_t i = 0; i < PN_COUNT(quantities); i++) {
            values[i][plot.count] = value_of(level, quantities[i].group, quantities[i].name);
        }
        plot.count++;
    }
    for (size_t i = 0; i < PN_COUNT(quantities); i++) {
        if (quantities[i].label) {
            series[plot.series_count++] = (pn_series){quantities[i].label, values[i]};
        }
    }
    bool has_errors = !isnan(value_of(levels->child, "errors", "l2"));
    plot.quantity = has_errors ? "error in displacement" : "difference in displacement";
    pn_plot_draw(&plot, out);
}

static void delete_levels(void *levels) {
    cJSON_Delete(levels);
}

static bool open_levels(pn_source *source, pn_failure *failure) {
    source->pieces = 1;
    errno = 0;
    source->state = pn_json_parse(source->index.texts[PN_STORED_TEXT_LEVELS]);
    source->free_state = delete_levels;
    if (!source->state) {
        pn_stored_refuse(failure);
    }
    return source->state;
}

bool pn_open_convergence_csv(pn_source *source, pn_failure *failure) {
    source->make = make_table;
    return open_levels(source, failure);
}

bool pn_open_convergence_svg(pn_source *source, pn_failure *failure) {
    source->make = make_plot;
    return open_levels(source, failure);
}
