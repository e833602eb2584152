#ifndef PN_CLI_FILES_INPUT_H
#define PN_CLI_FILES_INPUT_H

#include "clients/cli/base/exit.h"

typedef struct pn_bytes {
    char *data; /* for free(); followed by a zero byte */
    size_t size;
} pn_bytes;

/* Reads a whole file, or standard input for "-". The bytes are left empty on failure. */
pn_exit pn_input_read(const char *path, pn_bytes *bytes);

#endif
