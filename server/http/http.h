/* libmicrohttpd on the libuv loop. */
#ifndef PN_SERVER_HTTP_H
#define PN_SERVER_HTTP_H

#include "server/config/settings.h"
#include "server/http/request.h"

/* A client's connection. */
typedef struct pn_connection {
    int socket;
    char peer[64];
    pn_request *request; /* from its headers until its answer has been sent */
    double idle_since;
    double deadline; /* for the next request to have arrived in full; 0 once it has */
    bool surplus;    /* accepted beyond the limit, only to be answered 503 */
    bool dropped;    /* its socket has been shut down */
    LIST_ENTRY(pn_connection) entry;
} pn_connection;

enum {
    PN_HTTP_STATUS_END = 600
};

typedef struct pn_http {
    /* The caller fills in these five, then opens it. */
    struct pn_service *service;
    const pn_settings *settings;
    const pn_route *routes;
    pn_lane *lanes;
    pn_checker *checker;

    char url[320];
    pn_tokens *tokens; /* nullptr if there are none */
    char *tls_cert;
    char *tls_key;
    struct MHD_Daemon *daemon;
    uv_poll_t sockets;
    uv_timer_t timeout;
    uv_idle_t soon;
    uv_timer_t watchdog;
    LIST_HEAD(, pn_connection) connections;
    int connection_count; /* without the surplus and the dropped ones */
    LIST_HEAD(, pn_lingering) lingering;
    int lingering_count;
    int suspended;
    bool stopping;

    uint64_t answers[PN_HTTP_STATUS_END]; /* by status, since the start */
    double answer_seconds;
} pn_http;

pn_status pn_http_open(pn_http *http, pn_error *error);

/* Takes no more requests, and ends the waits. */
void pn_http_stop(pn_http *http);

/* Call this once no request is suspended. */
void pn_http_close(pn_http *http);

/* Reads the tokens again, and keeps the old ones if the file is wrong. */
void pn_http_reload(pn_http *http);

/* Polls the requests that wait for this job or sweep. */
void pn_http_notify(pn_http *http, const char *id);

/* Runs libmicrohttpd in the loop's next iteration. */
void pn_http_run_soon(pn_http *http);

#endif
