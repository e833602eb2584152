#include "clients/cli/show/table.h"

#include <stdlib.h>

#include "clients/cli/exit.h"
#include "clients/cli/show/text.h"

enum {
    GAP = 2
};

void pn_table_take(pn_table *table, char *text) {
    table->cells = pn_need(realloc(table->cells, (table->count + 1) * sizeof *table->cells));
    table->cells[table->count++] = text;
}

void pn_table_add(pn_table *table, const char *text) {
    pn_table_take(table, pn_format("%s", text));
}

void pn_table_flush(pn_table *table) {
    if (table->count == 0 || table->columns == 0) {
        return;
    }
    int *widths = pn_need(calloc(table->columns, sizeof *widths));
    for (size_t i = 0; i < table->count; i++) {
        int width = pn_show_text(NULL, table->cells[i]);
        int *widest = &widths[i % table->columns];
        *widest = width > *widest ? width : *widest;
    }
    int padding = table->indent;
    for (size_t i = 0; i < table->count; i++) {
        size_t column = i % table->columns;
        printf("%*s", padding, "");
        padding = widths[column] + GAP - pn_show_text(stdout, table->cells[i]);
        if (column + 1 == table->columns) {
            putchar('\n');
            padding = table->indent;
        }
        free(table->cells[i]);
    }
    free(widths);
    free(table->cells);
    table->cells = NULL;
    table->count = 0;
}

static const cJSON *cell(const cJSON *row, const pn_column *column) {
    const cJSON *value = pn_value_at(row, column->path);
    return value && cJSON_IsString(value) && !value->valuestring[0] ? NULL : value;
}

static bool is_used(const pn_column *column, const cJSON *rows) {
    const cJSON *row = NULL;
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
            pn_table_take(&table, column->wording(value));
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
    const cJSON *row = NULL;
    cJSON_ArrayForEach(row, rows) {
        for (const pn_column *column = used; column->title; column++) {
            pn_table_take(&table, column->wording(cell(row, column)));
        }
    }
    pn_table_flush(&table);
    free(used);
}
