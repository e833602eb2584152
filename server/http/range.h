/* The Range header (RFC 9110, section 14). */
#ifndef PN_SERVER_RANGE_H
#define PN_SERVER_RANGE_H

#include <stdint.h>

/* As written: `first` is -1 in "-N", whose N is then `last`, and `last` is -1 in "N-". */
typedef struct pn_range {
    int64_t first;
    int64_t last;
} pn_range;

/* False for anything but one range of bytes; the whole file is then the right answer. */
bool pn_range_parse(const char *header, pn_range *range);

/* Turns the range into positions within a file. False if none of it lies there. */
bool pn_range_resolve(pn_range *range, int64_t size);

#endif
