/* A stream that the state of a run is written to, or read back from. One function lists the state
 * for both directions, so they cannot disagree. The bytes are as this build holds them in memory:
 * whoever keeps an archive makes sure that it is whole, and is read by the same build and job. */
#ifndef PN_BASE_ARCHIVE_H
#define PN_BASE_ARCHIVE_H

#include "solver/base/list.h"

typedef struct pn_archive {
    /* Moves the next `size` bytes in or out. False if it could not. */
    bool (*transfer)(void *data, void *bytes, size_t size);
    void *data;
    bool is_reading;
    bool failed; /* from then on nothing is moved */
} pn_archive;

void pn_archive_bytes(pn_archive *archive, void *bytes, size_t size);

/* The list's items of `size` bytes, after their count. */
void pn_archive_list(pn_archive *archive, pn_list *list, size_t size);

#define PN_TRANSFER(archive, value) pn_archive_bytes(archive, &(value), sizeof(value))

#endif
