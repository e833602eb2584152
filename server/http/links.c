#include "server/http/links.h"

#include <netdb.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "server/http/reply.h"
#include "solver/base/context.h"

enum {
    PATROL_MILLISECONDS = 100
};

/* How long a connection may say nothing while the server is full. */
static const double crowded_seconds = 1;

static void cut(pn_http *http, pn_link *link) {
    http->connections -= !link->surplus && !link->cut;
    link->cut = true;
    shutdown(link->socket, SHUT_RDWR);
}

/* Idle and stalled connections give way to new ones, so they alone cannot fill the server. */
static bool make_room(pn_http *http) {
    if (http->connections < http->settings->max_connections) {
        return true;
    }
    pn_link *idlest = NULL;
    double since = pn_now() - crowded_seconds;
    pn_link *link = NULL;
    LIST_FOREACH(link, &http->links, link) {
        if (link->deadline > 0 && !link->cut && !link->surplus && link->idle_since < since) {
            idlest = link;
            since = link->idle_since;
        }
    }
    if (idlest) {
        cut(http, idlest);
    }
    return idlest != NULL;
}

bool pn_link_has_place(pn_link *link, pn_http *http) {
    if (link->surplus && !link->cut && make_room(http)) {
        link->surplus = false;
        http->connections++;
    }
    return !link->surplus;
}

void pn_link_rest(pn_link *link, const pn_http *http) {
    link->request = NULL;
    link->idle_since = pn_now();
    link->deadline =
        link->idle_since + (link->surplus ? crowded_seconds : http->settings->client_timeout);
}

static pn_link *open_link(pn_http *http, struct MHD_Connection *connection) {
    pn_link *link = calloc(1, sizeof *link);
    if (!link) {
        return NULL;
    }
    link->socket =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    const struct sockaddr *peer =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
    socklen_t size =
        peer->sa_family == AF_INET6 ? sizeof(struct sockaddr_in6) : sizeof(struct sockaddr_in);
    getnameinfo(peer, size, link->peer, sizeof link->peer, NULL, 0, NI_NUMERICHOST);
    link->surplus = true;
    pn_link_has_place(link, http);
    pn_link_rest(link, http);
    if (LIST_EMPTY(&http->links)) {
        uv_timer_start(&http->patrol, pn_links_patrol, PATROL_MILLISECONDS, PATROL_MILLISECONDS);
    }
    LIST_INSERT_HEAD(&http->links, link, link);
    return link;
}

void pn_links_notice(void *data, struct MHD_Connection *connection, void **context,
                     enum MHD_ConnectionNotificationCode event) {
    pn_http *http = data;
    pn_link *link = *context;
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        *context = open_link(http, connection);
    } else if (link) {
        http->connections -= !link->surplus && !link->cut;
        LIST_REMOVE(link, link);
        free(link);
        if (LIST_EMPTY(&http->links)) {
            uv_timer_stop(&http->patrol);
        }
    }
}

pn_link *pn_link_of(struct MHD_Connection *connection) {
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

static bool has_hung_up(const pn_link *link) {
    return poll(&(struct pollfd){.fd = link->socket, .events = POLLRDHUP}, 1, 0) > 0;
}

void pn_links_patrol(uv_timer_t *patrol) {
    pn_http *http = patrol->data;
    double now = pn_now();
    pn_link *link = NULL;
    LIST_FOREACH(link, &http->links, link) {
        pn_request *request = link->request;
        if (link->deadline > 0 && now > link->deadline && !link->cut) {
            cut(http, link);
        } else if (request && request->poll) {
            request->must_end = http->stopping || (request->suspended && has_hung_up(link));
            request->poll(request);
        }
    }
}

typedef struct usage {
    int requests;
    int waiters;
    int by_kind[PN_ROUTE_KIND_COUNT];
    double body_bytes;
} usage;

static bool is_waiter(const pn_request *request) {
    return request->wait > 0 || request->route->kind == PN_ROUTE_EVENTS;
}

/* The limit on connections bounds the small ones, so stalled uploads need not shut them out. */
static bool is_large_upload(const pn_request *request) {
    return (double)request->body_room > request->http->settings->max_body / 128;
}

static usage usage_of(const pn_http *http, const char *user) {
    usage total = {0};
    const pn_link *link = NULL;
    LIST_FOREACH(link, &http->links, link) {
        const pn_request *request = link->request;
        if (request && request->route && request->status < MHD_HTTP_BAD_REQUEST &&
            strcmp(request->user.name, user) == 0) {
            total.requests++;
            total.waiters += is_waiter(request);
            total.by_kind[request->route->kind]++;
            total.body_bytes += (double)request->body_room;
        }
    }
    return total;
}

bool pn_links_admit(pn_request *request) {
    const pn_settings *settings = request->http->settings;
    pn_route_kind kind = request->route->kind;
    if (kind == PN_ROUTE_PUBLIC) {
        return true;
    }
    usage used = usage_of(request->http, request->user.name);
    const struct {
        bool applies;
        double used;
        double limit;
        const char *what;
    } shares[] = {
        {is_waiter(request), used.waiters, settings->max_waiters, "waits and event streams"},
        {kind == PN_ROUTE_DOWNLOAD, used.by_kind[kind], PN_LIMIT_DOWNLOADS, "downloads"},
        {kind == PN_ROUTE_ANALYSIS, used.by_kind[kind], PN_LIMIT_ANALYSES, "estimates and symbols"},
        {is_large_upload(request), used.body_bytes, PN_LIMIT_UPLOADED_BODIES * settings->max_body,
         "bytes of request bodies"},
        {request->http->tokens, used.requests, (settings->max_connections + 1) >> 1, "requests"},
    };
    for (size_t i = 0; i < sizeof shares / sizeof *shares; i++) {
        if (shares[i].applies && shares[i].used > shares[i].limit) {
            pn_refuse(request, PN_FAILURE_BUSY,
                      "a user may have %.0f %s open at once: try again when one has ended",
                      shares[i].limit, shares[i].what);
            return false;
        }
    }
    return true;
}
