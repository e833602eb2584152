#include "api/wire/buffer.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/wire/json.h"

/* Where `size` more bytes may go, or nullptr. */
static char *reserve(pn_buffer *buffer, size_t size) {
    if (!buffer->failed && buffer->size + size >= buffer->capacity) {
        size_t capacity = 2 * (buffer->size + size) + 1;
        char *bytes = realloc(buffer->bytes, capacity);
        buffer->failed = !bytes;
        if (bytes) {
            buffer->bytes = bytes;
            buffer->capacity = capacity;
        }
    }
    return buffer->failed ? nullptr : buffer->bytes + buffer->size;
}

void pn_buffer_clear(pn_buffer *buffer) {
    free(buffer->bytes);
    *buffer = (pn_buffer){};
}

void pn_buffer_append(pn_buffer *buffer, const void *bytes, size_t size) {
    char *room = reserve(buffer, size);
    if (room) {
        memcpy(room, bytes, size);
        buffer->size += size;
    }
}

void pn_buffer_print(pn_buffer *buffer, const char *format, ...) {
    char *text = nullptr;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0) {
        buffer->failed = true;
        return;
    }
    pn_buffer_append(buffer, text, (size_t)length);
    free(text);
}

void pn_buffer_number(pn_buffer *buffer, double value, const char *missing, char end) {
    char *room = reserve(buffer, PN_NUMBER_SIZE + 1);
    if (room) {
        size_t length = isfinite(value) ? pn_number_format(value, room)
                                        : (size_t)(stpcpy(room, missing) - room);
        room[length] = end;
        buffer->size += length + 1;
    }
}

void pn_buffer_index(pn_buffer *buffer, uint64_t value, char end) {
    char text[24];
    char *first = text + sizeof text;
    *--first = end;
    do {
        *--first = (char)('0' + value % 10);
        value /= 10;
    } while (value > 0);
    pn_buffer_append(buffer, first, (size_t)(text + sizeof text - first));
}
