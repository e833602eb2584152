/* Files compiled into a program by pn_embed (cmake/embed.cmake). */
#ifndef PN_WIRE_EMBEDDED_H
#define PN_WIRE_EMBEDDED_H

#include <stddef.h>

/* A table of these ends with a null name. */
typedef struct pn_embedded {
    const char *name;
    const char *bytes; /* followed by a zero byte */
    size_t size;
} pn_embedded;

#endif
