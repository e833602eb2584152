/* A mapped file whose loss fails only its reader.
 *
 * Touching a page that is gone, because the file has shrunk or its disk has failed, raises SIGBUS.
 * Between pn_mapping_enter and pn_mapping_leave a handler puts zeros in the mapping's place, so the
 * reader runs on unharmed. It must then ask pn_mapping_is_whole before it uses what it has read. */
#ifndef PN_RESULT_MAPPING_H
#define PN_RESULT_MAPPING_H

#include <signal.h>
#include <stddef.h>

/* Starts zeroed, and serves one thread at a time. It stays readable if the file is removed. */
typedef struct pn_mapping {
    char *bytes;
    size_t size;
    int file;
    volatile sig_atomic_t is_lost;
} pn_mapping;

/* Returns 0, and then owns the descriptor; or an errno value. */
int pn_mapping_open(pn_mapping *mapping, int file, size_t size);
void pn_mapping_close(pn_mapping *mapping);

void pn_mapping_enter(pn_mapping *mapping);
void pn_mapping_leave(void);

/* Whether all that has been read was the file's. True if nothing is mapped. */
bool pn_mapping_is_whole(const pn_mapping *mapping);

/* Takes the pages read so far out of the process's resident memory. They stay readable. */
void pn_mapping_release(const pn_mapping *mapping);

#endif
