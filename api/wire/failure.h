/* Problem documents (RFC 9457). One table gives each kind its `type`, status and title. */
#ifndef PN_WIRE_FAILURE_H
#define PN_WIRE_FAILURE_H

#include "solver/base/error.h"

#define PN_FAILURE_KINDS(X)                                                   \
    X(SYNTAX, "syntax", 400, "The body cannot be read")                       \
    X(BAD_REQUEST, "bad-request", 400, "The request is malformed")            \
    X(UNAUTHORIZED, "unauthorized", 401, "A valid token is needed")           \
    X(FORBIDDEN, "forbidden", 403, "The request is not allowed")              \
    X(NOT_FOUND, "not-found", 404, "There is no such resource")               \
    X(METHOD, "method-not-allowed", 405, "The route has no such method")      \
    X(NOT_READY, "not-ready", 409, "The result is not there")                 \
    X(CONFLICT, "conflict", 409, "The request conflicts with an earlier one") \
    X(PRECONDITION, "precondition", 412, "The request's condition fails")     \
    X(TOO_LARGE, "too-large", 413, "The body is too large")                   \
    X(RANGE, "range", 416, "The range is outside the file")                   \
    X(INVALID, "invalid-job", 422, "The job is not valid")                    \
    X(INVALID_FILE, "invalid-file", 422, "The file is not valid")             \
    X(OVER_LIMIT, "over-limit", 422, "The request exceeds a limit")           \
    X(NOT_CONVERGED, "not-converged", 422, "The solve missed its tolerance")  \
    X(TIME_LIMIT, "time-limit", 422, "The job ran out of time")               \
    X(BUSY, "busy", 429, "The server is full")                                \
    X(NO_MEMORY, "out-of-memory", 500, "Memory ran out")                      \
    X(CRASHED, "crashed", 500, "The job's process died")                      \
    X(INTERNAL, "internal", 500, "The server failed")                         \
    X(UNAVAILABLE, "unavailable", 503, "The server cannot take this now")     \
    X(STORAGE, "storage", 507, "The data could not be stored")

typedef enum pn_failure_kind {
    PN_FAILURE_NONE,
#define X(name, type, status, title) PN_FAILURE_##name,
    PN_FAILURE_KINDS(X)
#undef X
    PN_FAILURE_KIND_COUNT,
} pn_failure_kind;

/* Starts zeroed. */
typedef struct pn_failure {
    pn_failure_kind kind;
    char detail[768];
    pn_notes faults; /* the document's `errors` */
    int line;        /* of a syntax error, from 1; else 0 */
    int column;
} pn_failure;

/* Sets the kind and the detail, and keeps the faults. */
void pn_failure_set(pn_failure *failure, pn_failure_kind kind, const char *format, ...)
    PN_PRINTF(3, 4);
void pn_failure_from_error(pn_failure *failure, const pn_error *error);
void pn_failure_clear(pn_failure *failure);

int pn_failure_status(const pn_failure *failure);

/* The document, for free(); nullptr if memory runs out. Its `type` is "urn:perinav:problem:" and
 * the table's name. */
char *pn_failure_json(const pn_failure *failure);

#endif
