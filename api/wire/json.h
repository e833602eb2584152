/* Writing JSON so that every number reads back as the same double, which cJSON's printer does not
 * ensure. Trees hold ordinary cJSON numbers; print them with pn_json_print only. */
#ifndef PN_WIRE_JSON_H
#define PN_WIRE_JSON_H

#include <cJSON.h>
#include <stdbool.h>
#include <stddef.h>

enum {
    PN_NUMBER_SIZE = 32
};

/* Writes short text for a finite number, with a zero byte, and returns its length. */
size_t pn_number_format(double value, char text[PN_NUMBER_SIZE]);

/* Text for free(), or NULL if memory runs out. A number that is not finite becomes null, raw items
 * are copied as they are, and bytes that are not UTF-8 become U+FFFD. */
char *pn_json_print(const cJSON *tree, bool indented);

/* Parses text that this program wrote. Unlike cJSON_Parse, it may be called from any thread. */
cJSON *pn_json_parse(const char *text);

#endif
