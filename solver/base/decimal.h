/* Numbers as text, with a decimal point whatever the locale of the program. */
#ifndef PN_BASE_DECIMAL_H
#define PN_BASE_DECIMAL_H

#include <stddef.h>

typedef struct pn_decimal {
    char text[32];
} pn_decimal;

/* Reads the unsigned number, such as 12, .5 or 1E-3, that the text starts with, and returns its
 * length: 0 if there is none. One that is too large reads as infinity. */
size_t pn_decimal_scan(const char *text, double *value);

/* True if the text is one finite number, with or without a sign and surrounding blanks. */
bool pn_decimal_parse(const char *text, double *value);

/* Text that reads back as the same double. */
pn_decimal pn_decimal_of(double value);

#endif
