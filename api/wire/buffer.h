/* Bytes that grow as they are appended to. */
#ifndef PN_WIRE_BUFFER_H
#define PN_WIRE_BUFFER_H

#include <stdint.h>

#include "solver/base/error.h"

/* Starts zeroed. Once it has failed, appending does nothing. */
typedef struct pn_buffer {
    char *bytes;
    size_t size;
    size_t capacity;
    bool failed;
} pn_buffer;

void pn_buffer_clear(pn_buffer *buffer);
void pn_buffer_append(pn_buffer *buffer, const void *bytes, size_t size);
void pn_buffer_print(pn_buffer *buffer, const char *format, ...) PN_PRINTF(2, 3);

/* Appends text that reads back as the same double, or `missing` if it is not finite; then `end`. */
void pn_buffer_number(pn_buffer *buffer, double value, const char *missing, char end);

/* The same for a whole number that is not negative. */
void pn_buffer_index(pn_buffer *buffer, uint64_t value, char end);

#endif
