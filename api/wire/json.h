/* Writing JSON so that every number reads back as the same double, which cJSON's printer does not
 * ensure. Trees hold ordinary cJSON numbers; print them with pn_json_print only. */
#ifndef PN_WIRE_JSON_H
#define PN_WIRE_JSON_H

#include <cJSON.h>
#include <stddef.h>

#include "solver/base/document.h"

enum {
    PN_NUMBER_SIZE = 32
};

/* Writes the shortest text for a finite number, with a zero byte, and returns its length. */
size_t pn_number_format(double value, char text[PN_NUMBER_SIZE]);

/* Text for free(), or nullptr if memory runs out. A number that is not finite becomes null, raw
 * items are copied as they are, and bytes that are not UTF-8 become U+FFFD. */
char *pn_json_print(const cJSON *tree, bool indented);

/* The same for a document, which it clears. nullptr if the document is incomplete. */
char *pn_json_of_document(pn_document *document);

/* The bytes of the UTF-8 character that the text starts with; 0 if they are not a valid one. */
size_t pn_utf8_length(const char *text, size_t size);

/* Parses text that this program wrote; nullptr for nullptr, or unless all of it is one JSON value.
 * Any thread may call it: cJSON is thread-safe as long as nobody asks it for its last error. */
cJSON *pn_json_parse(const char *text);

#endif
