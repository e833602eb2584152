#include "clients/cli/base/table.h"

#include <stdlib.h>

#include "clients/cli/base/exit.h"
#include "clients/cli/base/text.h"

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
        int width = pn_show_text(nullptr, table->cells[i]);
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
    table->cells = nullptr;
    table->count = 0;
}
