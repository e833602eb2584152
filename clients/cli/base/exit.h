/* The exit codes. A function that returns any but PN_EXIT_OK has already told the user why. */
#ifndef PN_CLI_BASE_EXIT_H
#define PN_CLI_BASE_EXIT_H

#include "solver/base/error.h"

#define PN_EXITS(X)                                                        \
    X(OK, 0, "success")                                                    \
    X(FAILED, 1, "the job ran and failed")                                 \
    X(USAGE, 2, "the command line is wrong")                               \
    X(REFUSED, 3, "the job or the request is invalid, or exceeds a limit") \
    X(MISSING, 4, "there is no such job, example or result")               \
    X(UNAVAILABLE, 5, "the server cannot be reached, is full, or failed")  \
    X(DENIED, 6, "the token is missing or wrong, or access is forbidden")  \
    X(CANCELLED, 7, "the job was cancelled")                               \
    X(LOCAL, 8, "a local file cannot be read or written, or memory ran out")

typedef enum pn_exit {
#define X(name, code, meaning) PN_EXIT_##name = (code),
    PN_EXITS(X)
#undef X
} pn_exit;

/* Writes "perinav: " and one line to standard error. */
void pn_warn(const char *format, ...) PN_PRINTF(1, 2);

/* Prints the message and yields the code. A macro, so that analysers see which code it is. */
#define pn_fail_with(code, ...) (pn_warn(__VA_ARGS__), code)

/* Returns the pointer, or ends the program if it is null because memory ran out. */
void *pn_need(void *pointer) __attribute__((returns_nonnull));

/* Text for free(). Ends the program if memory runs out. */
char *pn_format(const char *format, ...) PN_PRINTF(1, 2) __attribute__((returns_nonnull));

#endif
