#include "clients/cli/show/columns.h"

#include <stdlib.h>

#include "clients/cli/base/exit.h"
#include "clients/cli/base/table.h"

static const cJSON *cell(const cJSON *row, const pn_column *column) {
    const cJSON *value = pn_value_at(row, column->path);
    return value && cJSON_IsString(value) && !value->valuestring[0] ? nullptr : value;
}

static bool is_used(const pn_column *column, const cJSON *rows) {
    const cJSON *row = nullptr;
    cJSON_ArrayForEach(row, rows) {
        if (cell(row, column)) {
            return true;
        }
    }
    return false;
}

void pn_show_record(const cJSON *document, const pn_column *columns) {
    pn_table table = {.columns = 2};
    for (const pn_column *column = columns; column->title; column++) {
        const cJSON *value = cell(document, column);
        if (value) {
            pn_table_add(&table, column->title);
            pn_table_take(&table, column->format(value));
        }
    }
    pn_table_flush(&table);
}

void pn_show_rows(const cJSON *rows, const pn_column *columns, int indent) {
    size_t count = 0;
    while (columns[count].title) {
        count++;
    }
    pn_column *used = pn_need(calloc(count + 1, sizeof *used));
    pn_table table = {.indent = indent};
    for (size_t i = 0; i < count; i++) {
        if (is_used(&columns[i], rows)) {
            used[table.columns++] = columns[i];
            pn_table_add(&table, columns[i].title);
        }
    }
    const cJSON *row = nullptr;
    cJSON_ArrayForEach(row, rows) {
        for (const pn_column *column = used; column->title; column++) {
            pn_table_take(&table, column->format(cell(row, column)));
        }
    }
    pn_table_flush(&table);
    free(used);
}
