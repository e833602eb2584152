#ifndef PN_CLI_FILES_INPUT_H
#define PN_CLI_FILES_INPUT_H

#include "api/job/sources.h"
#include "clients/cli/base/exit.h"

typedef struct pn_bytes {
    char *data; /* for free(); followed by a zero byte */
    size_t size;
} pn_bytes;

/* Reads a whole file, or standard input for "-". The bytes are left empty on failure. */
pn_exit pn_input_read(const char *path, pn_bytes *bytes);

/* The folder of a job's file, for free(), against which the paths in it are read. It is empty for
 * the working folder, and so for standard input. */
char *pn_input_folder(const char *path);

/* Maps a part's or an array's file, for pn_file_unmap. */
pn_exit pn_input_map(const char *folder, const char *path, pn_file_place *place);

/* The last part of a path. */
const char *pn_input_name(const char *path);

#endif
