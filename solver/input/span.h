/* Pieces of a file's text, which has no terminator and may hold any bytes. Nothing here depends on
 * the locale. Every control character counts as a blank, and a line ends at LF, CR or both. */
#ifndef PN_INPUT_SPAN_H
#define PN_INPUT_SPAN_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "solver/base/spelling.h"

typedef struct pn_span {
    const char *at, *end;
} pn_span;

static inline size_t pn_span_size(pn_span span) {
    return (size_t)(span.end - span.at);
}

static inline bool pn_span_is_empty(pn_span span) {
    return span.at == span.end;
}

static inline pn_span pn_span_of(const char *text) {
    return (pn_span){text, text + strlen(text)};
}

static inline char pn_ascii_lower(char c) {
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

static inline bool pn_ascii_is_blank(char c) {
    return (unsigned char)c <= ' ';
}

static inline bool pn_ascii_is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* These take a piece off the front of `rest`, and return it without blanks around it. */
static inline pn_span pn_span_word(pn_span *rest) {
    const char *at = rest->at;
    while (at < rest->end && pn_ascii_is_blank(*at)) {
        at++;
    }
    const char *end = at;
    while (end < rest->end && !pn_ascii_is_blank(*end)) {
        end++;
    }
    rest->at = end;
    return (pn_span){at, end};
}

pn_span pn_span_line(pn_span *rest);
pn_span pn_span_field(pn_span *rest, char separator); /* which double quotes hide */

pn_span pn_span_trim(pn_span span);

/* These two ignore the case of ASCII letters. */
bool pn_span_starts(pn_span span, const char *prefix);
bool pn_span_is(pn_span span, const char *word);

/* Where the text first occurs, or nullptr. */
const char *pn_span_find(pn_span span, const char *text);

/* True if the whole span is a finite number, which is read to within one unit in the last place.
 * Fortran's D and a decimal comma are understood. */
bool pn_span_number(pn_span span, double *value);
bool pn_span_integer(pn_span span, int64_t *value);

typedef struct pn_set_name {
    char text[512];
} pn_set_name;

/* Valid UTF-8 with no control characters. Bytes that are not UTF-8 are taken as Windows-1252. */
pn_set_name pn_span_name(pn_span span);

/* The same, cut short for a message. */
pn_excerpt pn_span_excerpt(pn_span span);

#endif
