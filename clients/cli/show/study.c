#include "clients/cli/show/study.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clients/cli/base/exit.h"
#include "clients/cli/base/table.h"
#include "clients/cli/show/value.h"

/* The size of a number, or of the largest in a list. */
static double size_of(const cJSON *value) {
    double size = cJSON_IsNumber(value) ? fabs(value->valuedouble) : 0;
    const cJSON *item = nullptr;
    cJSON_ArrayForEach(item, value) {
        size = fmax(size, size_of(item));
    }
    return size;
}

/* A vector or a tensor would not fit a column, so its largest component stands for it. */
static char *path_of_number(const cJSON *level, const char *figure) {
    char *path = pn_format("%s", figure);
    for (const cJSON *list; cJSON_IsArray(list = pn_value_at(level, path));) {
        int index = 0;
        while (size_of(cJSON_GetArrayItem(list, index)) < size_of(list)) {
            index++;
        }
        char *longer = pn_format("%s/%d", path, index);
        free(path);
        path = longer;
    }
    return path;
}

static void add_row(pn_table *table, const cJSON *study, const cJSON *figure) {
    const cJSON *levels = pn_value_at(study, "levels");
    const cJSON *finest = cJSON_GetArrayItem(levels, cJSON_GetArraySize(levels) - 1);
    char *path = path_of_number(finest, pn_string_at(figure, "path"));
    bool is_singular =
        strcmp(path, "peak/von_mises") == 0 && cJSON_IsTrue(pn_value_at(finest, "peak/singular"));
    pn_table_take(table, pn_format("%s%s", path, is_singular ? " (singular)" : ""));
    const cJSON *level = nullptr;
    cJSON_ArrayForEach(level, levels) {
        pn_table_take(table, pn_format_plain(pn_value_at(level, path)));
    }
    bool has_limit = cJSON_IsTrue(pn_value_at(figure, "extrapolated"));
    const cJSON *limits = has_limit ? pn_value_at(study, "extrapolated") : nullptr;
    pn_table_take(table, pn_format_plain(pn_value_at(limits, path)));
    pn_table_take(table, pn_format_share(pn_value_at(figure, "change")));
    pn_table_take(table, pn_format_rough(pn_value_at(figure, "order")));
    free(path);
}

void pn_show_study_figures(const cJSON *study) {
    const cJSON *figures = pn_value_at(study, "figures");
    const cJSON *levels = pn_value_at(study, "levels");
    if (cJSON_GetArraySize(figures) == 0) {
        return;
    }
    puts("\nFigures of each level");
    pn_table table = {.indent = 2, .columns = (size_t)cJSON_GetArraySize(levels) + 4};
    pn_table_add(&table, "figure");
    const cJSON *item = nullptr;
    cJSON_ArrayForEach(item, levels) {
        pn_table_take(&table, pn_format_cells(pn_value_at(item, "cells")));
    }
    pn_table_add(&table, "extrapolated");
    pn_table_add(&table, "last change");
    pn_table_add(&table, "order");
    cJSON_ArrayForEach(item, figures) {
        add_row(&table, study, item);
    }
    pn_table_flush(&table);
}
