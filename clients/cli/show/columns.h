/* Prints chosen values of documents as tables. */
#ifndef PN_CLI_SHOW_COLUMNS_H
#define PN_CLI_SHOW_COLUMNS_H

#include "clients/cli/show/value.h"

/* One value of a document. A list of these ends with a null title. */
typedef struct pn_column {
    const char *title;
    const char *path;
    pn_formatter *format;
} pn_column;

/* A line of title and value for each column that the document has. */
void pn_show_record(const cJSON *document, const pn_column *columns);

/* The titles, and a line for each row. Leaves out the columns that no row has. */
void pn_show_rows(const cJSON *rows, const pn_column *columns, int indent);

#endif
