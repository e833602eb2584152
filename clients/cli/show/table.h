/* Aligned tables on standard output. */
#ifndef PN_CLI_SHOW_TABLE_H
#define PN_CLI_SHOW_TABLE_H

#include <stddef.h>

#include "clients/cli/show/value.h"

/* Starts zeroed but for `columns` and `indent`. Cells are added row by row. */
typedef struct pn_table {
    size_t columns;
    int indent;
    char **cells;
    size_t count;
} pn_table;

void pn_table_add(pn_table *table, const char *text);
void pn_table_take(pn_table *table, char *text); /* frees the text in the end */

/* Prints the table and empties it. */
void pn_table_flush(pn_table *table);

/* One value of a document. A list of these ends with a null title. */
typedef struct pn_column {
    const char *title;
    const char *path;
    pn_wording *wording;
} pn_column;

/* A line of title and value for each column that the document has. */
void pn_show_record(const cJSON *document, const pn_column *columns);

/* The titles, and a line for each row. Leaves out the columns that no row has. */
void pn_show_rows(const cJSON *rows, const pn_column *columns, int indent);

#endif
