#ifndef PN_BASE_MEMORY_H
#define PN_BASE_MEMORY_H

#include <stddef.h>
#include <stdint.h>

#define PN_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Zeroed memory for free(). nullptr if there is none, or if count * size overflows; a count of zero
 * succeeds. Large blocks ask for huge pages, which spares most of their page faults. */
void *pn_allocate(int64_t count, size_t size);

/* Zeroes a part of such a block, and gives its whole huge pages back to the system. */
void pn_release(void *part, size_t bytes);

#endif
