/* Aligned tables on standard output. */
#ifndef PN_CLI_BASE_TABLE_H
#define PN_CLI_BASE_TABLE_H

#include <stddef.h>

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

#endif
