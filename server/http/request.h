/* A request, as the routes see it. A handler that returns without a reply leaves the connection
 * suspended, and a suspended request is never freed, so work in progress may keep a pointer to it
 * until it replies. */
#ifndef PN_SERVER_REQUEST_H
#define PN_SERVER_REQUEST_H

#include <microhttpd.h>
#include <stdlib.h>

#include "api/file/facts.h"
#include "api/wire/failure.h"
#include "server/base/lanes.h"
#include "server/check/checker.h"
#include "server/http/tokens.h"

enum {
    PN_LIMIT_WAIT_SECONDS = 3600,
    PN_LIMIT_DOWNLOADS = 64,       /* per user */
    PN_LIMIT_UPLOADS = 32,         /* of files, per user */
    PN_LIMIT_ANALYSES = 64,        /* per user */
    PN_LIMIT_UPLOADED_BODIES = 32, /* a user's open requests hold at most this times --max-body */
    PN_HOST_SIZE = 272,
};

typedef struct pn_request pn_request;
typedef void pn_handler(pn_request *request);

typedef enum pn_route_kind {
    PN_ROUTE_PLAIN,
    PN_ROUTE_PUBLIC, /* needs no token */
    PN_ROUTE_EVENTS,
    PN_ROUTE_DOWNLOAD,
    PN_ROUTE_UPLOAD,
    PN_ROUTE_ANALYSIS,
    PN_ROUTE_KIND_COUNT,
} pn_route_kind;

/* Takes a body as it arrives, instead of in one buffer. Both may reply, which drops the rest. */
typedef struct pn_receiver {
    pn_handler *begin; /* once the headers have passed */
    void (*receive)(pn_request *request, const char *bytes, size_t size);
} pn_receiver;

/* In a pattern, '*' stands for an id and a final '+' for the rest of the path. The first pattern
 * that matches decides. A table of routes ends with a null method. */
typedef struct pn_route {
    const char *method; /* GET also serves HEAD */
    const char *pattern;
    pn_handler *handle;
    const char *
        parameters; /* the query's names, with spaces between; nullptr if the handler checks them */
    pn_route_kind kind;
    const pn_receiver *receiver; /* may be nullptr */
} pn_route;

struct pn_request {
    struct pn_service *service;
    struct pn_http *http;
    struct MHD_Connection *connection;
    const char *method;
    const char *path;
    const char *version;
    char host[PN_HOST_SIZE]; /* from an absolute target, or else from Host; may be empty */
    const pn_route *route;
    pn_user user;
    char id[PN_FILE_ID_SIZE]; /* of the job, the sweep or the file that this is about */
    const char *rest;
    double wait; /* seconds, from the query */
    double arrived;
    double handled_at; /* when its handler was called; 0 before */

    double declared_size; /* -1 if the body comes in chunks */
    char *body;
    size_t body_size;
    size_t body_capacity; /* the size of the buffer */

    /* For the handler's own use. All are freed with the request, the state by `release`. */
    pn_failure failure;
    char *answer;
    void *state;
    void (*release)(void *state);

    /* If set, this is called whenever the job or sweep changes, and ten times a second. */
    pn_handler *poll;
    double deadline;
    bool must_end; /* the client has hung up, or the server is stopping */

    pn_handler *work;
    pn_handler *then;
    pn_work_item work_item;
    pn_check check;
    int status;
    struct MHD_Response *response;
    bool has_whole_body;
    bool suspended;
    bool sent;
};

/* Both are nullptr if there is none. */
const char *pn_request_header(const pn_request *request, const char *name);
const char *pn_request_parameter(const pn_request *request, const char *name);

/* The owner whose jobs the user may see; nullptr for everyone's. */
const char *pn_request_scope(const pn_request *request);

/* Replaces the state, and returns it. nullptr means that memory ran out, and gets that reply. */
void *pn_request_keep(pn_request *request, void *state, void (*release)(void *state));
#define pn_request_state(request, size, release) pn_request_keep(request, calloc(1, size), release)

/* Calls `work` in a lane, and `then` on the loop. */
void pn_request_offload(pn_request *request, pn_lane_kind lane, pn_handler *work, pn_handler *then);

/* True, with the request's failure set, if its client has gone or the server is stopping. */
bool pn_request_is_abandoned(pn_request *request);

/* Runs a check with this kind, path and body, and calls `then` with the request's `check.yield` if
 * it passes. Otherwise this replies, as it does if the client goes. */
void pn_request_check(pn_request *request, const pn_check *check, pn_handler *then);

/* A response's reader suspends the request when it has nothing to send. Its source resumes it. */
void pn_request_suspend(pn_request *request);
void pn_request_resume(pn_request *request);

#endif
