/* Requests to perinavd, through libcurl. */
#ifndef PN_CLI_REMOTE_SERVER_H
#define PN_CLI_REMOTE_SERVER_H

#include <cJSON.h>
#include <stdio.h>

#include "clients/cli/files/input.h"
#include "clients/cli/options.h"

typedef struct pn_server pn_server;

typedef struct pn_request {
    const char *method;   /* GET if null */
    const char *route[3]; /* the segments below /v1, up to the first null one */
    const char *file;     /* a further path, which is trusted and may hold slashes */
    unsigned query;       /* those of these options that were given go into the query */
    const char *wait;     /* seconds */
    const pn_bytes *body;
    const char *upload;  /* the name of the file that the body is; nullptr for JSON */
    bool may_be_missing; /* a 404 is PN_EXIT_MISSING with no message */
    const char *key;     /* Idempotency-Key */
} pn_request;

/* Checks the address and the token, but does not connect yet. The options must outlive it. */
pn_exit pn_server_open(const pn_options *options, pn_server **server);
void pn_server_close(pn_server *server);

/* Both print a refusal themselves. Once a server has been reached, they retry for a minute whenever
 * it is unavailable, so that they survive its restart. Every request must be safe to repeat. */
pn_exit pn_server_ask(pn_server *server, const pn_request *request, cJSON **answer);
pn_exit pn_server_download(pn_server *server, const pn_request *request, FILE *stream);

#endif
