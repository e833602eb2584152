/* The command line's options, from one table that also yields the help. */
#ifndef PN_CLI_OPTIONS_H
#define PN_CLI_OPTIONS_H

#include "clients/cli/base/exit.h"

#define PN_DEFAULT_URL "http://127.0.0.1:8080"

/* enumerator, name, letter, what its value is called, environment variable, help */
#define PN_OPTIONS(X)                                                                              \
    X(JSON, "json", 0, nullptr, nullptr, "print JSON, for scripts")                                \
    X(QUIET, "quiet", 'q', nullptr, nullptr, "show no progress")                                   \
    X(WAIT, "wait", 0, nullptr, nullptr, "wait until it ends")                                     \
    X(NO_WAIT, "no-wait", 0, nullptr, nullptr, "print the id and return at once")                  \
    X(KEY, "key", 0, "TEXT", nullptr, "an idempotency key, so that repeating the command is safe") \
    X(VARY, "vary", 0, "POINTER=A,B", nullptr,                                                     \
      "values for one setting of the job; may be repeated")                                        \
    X(THREADS, "threads", 0, "N", "PERINAV_THREADS", "threads to use; by default every core")      \
    X(FORCE, "force", 0, nullptr, nullptr,                                                         \
      "solve even if the estimate exceeds the memory or the disk")                                 \
    X(OUTPUT, "output", 'o', "FOLDER", nullptr, "write the result's files there")                  \
    X(FILE, "file", 0, "NAME", nullptr,                                                            \
      "write only this file, such as stress.csv; may be repeated")                                 \
    X(FORMAT, "format", 0, "KIND", nullptr, "of the fields: npy (default), csv, json, bin or png") \
    X(FRAME, "frame", 0, "K", nullptr, "the fields of this frame, from 0; by default the last")    \
    X(COMPONENT, "component", 0, "NAME", nullptr, "one component of a field, or `magnitude`")      \
    X(SLICE, "slice", 0, "AXIS:INDEX", nullptr, "one plane of a 3D field, such as z:12")           \
    X(STRIDE, "stride", 0, "N", nullptr, "every Nth node of a field")                              \
    X(MIN, "min", 0, "X", nullptr, "the low end of a picture's colours")                           \
    X(MAX, "max", 0, "X", nullptr, "the high end of a picture's colours")                          \
    X(STATUS, "status", 0, "STATUS", nullptr, "only those queued, running, succeeded and so on")   \
    X(SWEEP, "sweep", 0, "ID", nullptr, "only the members of this sweep")                          \
    X(LIMIT, "limit", 0, "N", nullptr, "how many to list")                                         \
    X(AFTER, "after", 0, "NEXT", nullptr, "go on from an earlier page")                            \
    X(URL, "url", 0, "URL", "PERINAV_URL", "the server; by default " PN_DEFAULT_URL)               \
    X(TOKEN, "token", 0, "TOKEN", "PERINAV_TOKEN", "your token, if the server wants one")          \
    X(CACERT, "cacert", 0, "FILE", "PERINAV_CACERT", "the certificates to trust for https")        \
    X(HELP, "help", 'h', nullptr, nullptr, "show this help")                                       \
    X(VERSION, "version", 0, nullptr, nullptr, "show the version")

typedef enum pn_option {
#define X(enumerator, ...) PN_OPTION_##enumerator,
    PN_OPTIONS(X)
#undef X
    PN_OPTION_COUNT,
} pn_option;

/* Sets of options are bit masks. */
#define PN_WITH(name) (1U << PN_OPTION_##name)
#define PN_FIELD_QUERY                                                                       \
    (PN_WITH(FRAME) | PN_WITH(COMPONENT) | PN_WITH(SLICE) | PN_WITH(STRIDE) | PN_WITH(MIN) | \
     PN_WITH(MAX))
#define PN_LIST_QUERY (PN_WITH(STATUS) | PN_WITH(SWEEP) | PN_WITH(LIMIT) | PN_WITH(AFTER))

typedef struct pn_words {
    const char **items;
    size_t count;
} pn_words;

/* The words point into argv. */
typedef struct pn_options {
    pn_words operands;
    pn_words values[PN_OPTION_COUNT]; /* one for each time that the option was given */
    unsigned given;
} pn_options;

/* Options may stand anywhere among the operands. Clear them whatever this returns. */
pn_exit pn_options_parse(int count, char **words, pn_options *options);
void pn_options_clear(pn_options *options);

/* The value given last, else that of the option's variable, else nullptr. A switch's is empty. */
const char *pn_option_value(const pn_options *options, pn_option option);
const char *pn_option_name(pn_option option);

/* The name of the first option in a set that is not empty. */
const char *pn_options_first(unsigned set);
void pn_options_print_help(unsigned set);

#endif
