/* Small conversions between text and values. */
#ifndef PN_SERVER_TEXT_H
#define PN_SERVER_TEXT_H

#include <stddef.h>
#include <stdint.h>

enum {
    PN_ID_SIZE = 17, /* of a job or a sweep: 64 random bits in hexadecimal */
    PN_USER_SIZE = 65,
    PN_SIZE_TEXT = 32,
};

bool pn_id_make(char id[PN_ID_SIZE]);

/* FNV-1a of a string and its end, continuing from `hash`; begin with 0. Not cryptographic. */
uint64_t pn_hash_text(uint64_t hash, const char *text);

/* Such as "1.5 GiB". Returns `text`. */
char *pn_size_format(double bytes, char text[PN_SIZE_TEXT]);

/* Reads a finite number that is not negative, and points `rest` at what follows it. */
bool pn_amount_parse(const char *text, double *value, const char **rest);

/* Whether a list, separated by commas or spaces, has this item in any letter case. */
bool pn_list_has(const char *list, const char *item, size_t length);

/* Writes as much as fits, with "%XX" for each byte but letters, digits, "-._~" and those of `kept`.
 * Returns `out`. */
char *pn_percent_encode(const char *text, const char *kept, char *out, size_t size);

bool pn_starts_with(const char *text, const char *prefix);

/* strcmp for qsort, bsearch and tsearch, on structures whose first member is a char array. */
int pn_compare_texts(const void *left, const void *right);

#endif
