/* Reads values out of a document, and formats them for people. Every function takes nullptr for a
 * value that is missing, and every text that is not const is for free(). */
#ifndef PN_CLI_SHOW_VALUE_H
#define PN_CLI_SHOW_VALUE_H

#include <cJSON.h>

/* Follows a path such as "result/probes/0/at". nullptr if it leads nowhere, or to null. */
const cJSON *pn_value_at(const cJSON *document, const char *path);

/* Empty if there is no string there. */
const char *pn_string_at(const cJSON *document, const char *path);

/* Zero if there is no number there. */
double pn_number_at(const cJSON *document, const char *path);

typedef char *pn_formatter(const cJSON *value);

/* Numbers to six digits, lists in round brackets, and "-" for nothing. */
pn_formatter pn_format_plain;
pn_formatter pn_format_rough; /* a number to three digits */
pn_formatter pn_format_cells;
pn_formatter pn_format_count; /* the length of a list */
pn_formatter pn_format_seconds;
pn_formatter pn_format_bytes;
pn_formatter pn_format_percent; /* whole, and rounded down, as for progress */
pn_formatter pn_format_share;   /* a percentage to three digits */
pn_formatter pn_format_time;
pn_formatter pn_format_brief; /* as plain, cut to fit a column */

char *pn_bytes_text(double bytes);

/* Writes indented JSON to standard output, with every control character escaped. */
void pn_show_json(const cJSON *document);

#endif
