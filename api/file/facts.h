/* What the document of a user's file says of its content, for the server and the command line
 * alike. These functions are thread-safe. */
#ifndef PN_FILE_FACTS_H
#define PN_FILE_FACTS_H

#include "api/wire/failure.h"
#include "api/wire/json.h"

enum {
    PN_SHA256_SIZE = 65,  /* both as text, in hexadecimal */
    PN_FILE_ID_SIZE = 33, /* an id is the beginning of the SHA-256 */
};

void pn_file_sha256(const void *bytes, size_t size, char sha256[PN_SHA256_SIZE]);

/* Parses the file, in about `memory_limit` bytes at most, and returns its `id`, `name`, `bytes`,
 * `sha256`, `format`, `warnings` and measures. nullptr with a failure that names the file. */
cJSON *pn_file_facts(const char *name, const void *bytes, size_t size, size_t memory_limit,
                     pn_failure *failure);

#endif
