/* Reading values out of a document, and wording them for people. Every function takes NULL for a
 * value that is missing, and every text that is not const is for free(). */
#ifndef PN_CLI_SHOW_VALUE_H
#define PN_CLI_SHOW_VALUE_H

#include <cJSON.h>

/* Follows a path such as "result/probes/0/at". NULL if it leads nowhere, or to null. */
const cJSON *pn_value_at(const cJSON *document, const char *path);

/* Empty if there is no string there. */
const char *pn_string_at(const cJSON *document, const char *path);

/* Zero if there is no number there. */
double pn_number_at(const cJSON *document, const char *path);

typedef char *pn_wording(const cJSON *value);

/* Numbers to six digits, lists in round brackets, and "-" for nothing. */
pn_wording pn_word_plain;
pn_wording pn_word_rough; /* a number to three digits */
pn_wording pn_word_cells;
pn_wording pn_word_seconds;
pn_wording pn_word_bytes;
pn_wording pn_word_percent;
pn_wording pn_word_time;
pn_wording pn_word_brief; /* as plain, cut to fit a column */

char *pn_bytes_text(double bytes);

#endif
