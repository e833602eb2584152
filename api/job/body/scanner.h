/* The pass over a body that precedes cJSON. cJSON gives no reason for a failure, and silently takes
 * duplicate keys, trailing text, 1e999 and \u0000. This pass names each fault with its place, and
 * leaves out the comments and trailing commas that people write. */
#ifndef PN_BODY_SCANNER_H
#define PN_BODY_SCANNER_H

#include "api/job/body/text.h"
#include "solver/problem/check/faults.h"

typedef struct pn_scanner {
    const char *text;
    const char *at;
    char *out;
    pn_failure *failure;
    size_t values; /* so far */
} pn_scanner;

/* These return false on failure. `path` is the value's JSON pointer. */
bool pn_scan_blanks(pn_scanner *scanner);
bool pn_scan_string(pn_scanner *scanner, const char *path);
bool pn_scan_plain_value(pn_scanner *scanner, const char *path);

/* Fails because of what stands at the position, where `wanted` should. */
bool pn_scan_refuse(pn_scanner *scanner, const char *wanted);

/* Fails for what is JSON, but has no place in any request. */
bool pn_scan_refuse_value(pn_scanner *scanner, const char *place, const char *path,
                          const char *cause);

#endif
