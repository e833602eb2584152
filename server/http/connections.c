#include "server/http/connections.h"

#include <netdb.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "server/http/reply.h"
#include "solver/base/context.h"

enum {
    WATCHDOG_MILLISECONDS = 100,
    SMALL_BODIES_PER_MAX_BODY = 128,
};

/* How long a connection may stay silent while the server is full. */
constexpr double idle_seconds_when_full = 1;
constexpr double idle_seconds_after_hang_up = 1;

static void drop(pn_http *http, pn_connection *connection) {
    http->connection_count -= !connection->surplus && !connection->dropped;
    connection->dropped = true;
    shutdown(connection->socket, SHUT_RDWR);
}

/* If the server is full, drops the connection that has been silent longest. False if none has. */
static bool make_room(pn_http *http) {
    if (http->connection_count < http->settings->max_connections) {
        return true;
    }
    pn_connection *idlest = nullptr;
    double since = pn_now() - idle_seconds_when_full;
    pn_connection *connection = nullptr;
    LIST_FOREACH(connection, &http->connections, entry) {
        if (connection->deadline > 0 && !connection->dropped && !connection->surplus &&
            connection->idle_since < since) {
            idlest = connection;
            since = connection->idle_since;
        }
    }
    if (idlest) {
        drop(http, idlest);
    }
    return idlest != nullptr;
}

bool pn_connection_has_slot(pn_connection *connection, pn_http *http) {
    if (connection->surplus && !connection->dropped && make_room(http)) {
        connection->surplus = false;
        http->connection_count++;
    }
    return !connection->surplus;
}

void pn_connection_set_idle(pn_connection *connection, const pn_http *http) {
    connection->request = nullptr;
    connection->idle_since = pn_now();
    connection->deadline =
        connection->idle_since +
        (connection->surplus ? idle_seconds_when_full : http->settings->client_timeout);
}

static pn_connection *open_connection(pn_http *http, struct MHD_Connection *mhd) {
    pn_connection *connection = calloc(1, sizeof *connection);
    if (!connection) {
        return nullptr;
    }
    connection->socket =
        MHD_get_connection_info(mhd, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    const struct sockaddr *peer =
        MHD_get_connection_info(mhd, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
    socklen_t size =
        peer->sa_family == AF_INET6 ? sizeof(struct sockaddr_in6) : sizeof(struct sockaddr_in);
    getnameinfo(peer, size, connection->peer, sizeof connection->peer, nullptr, 0, NI_NUMERICHOST);
    connection->surplus = true;
    pn_connection_has_slot(connection, http);
    pn_connection_set_idle(connection, http);
    if (LIST_EMPTY(&http->connections)) {
        uv_timer_start(&http->watchdog, pn_connections_watch, WATCHDOG_MILLISECONDS,
                       WATCHDOG_MILLISECONDS);
    }
    LIST_INSERT_HEAD(&http->connections, connection, entry);
    return connection;
}

void pn_connections_notify(void *data, struct MHD_Connection *mhd, void **context,
                           enum MHD_ConnectionNotificationCode event) {
    pn_http *http = data;
    pn_connection *connection = *context;
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        *context = open_connection(http, mhd);
    } else if (connection) {
        http->connection_count -= !connection->surplus && !connection->dropped;
        LIST_REMOVE(connection, entry);
        free(connection);
        /* At its limit, libmicrohttpd stops listening. It listens again only at the start of a
         * later run, and does not ask for one. */
        pn_http_run_soon(http);
        if (LIST_EMPTY(&http->connections)) {
            uv_timer_stop(&http->watchdog);
        }
    }
}

pn_connection *pn_connection_of(struct MHD_Connection *mhd) {
    return MHD_get_connection_info(mhd, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

bool pn_connection_has_hung_up(const pn_connection *connection) {
    return poll(&(struct pollfd){.fd = connection->socket, .events = POLLRDHUP}, 1, 0) > 0;
}

/* libmicrohttpd misses a hang-up that arrives together with bytes of a body, until its timeout. */
static bool has_left_its_body(const pn_connection *connection, double now) {
    int unread = 0;
    return connection->request && now > connection->idle_since + idle_seconds_after_hang_up &&
           pn_connection_has_hung_up(connection) &&
           ioctl(connection->socket, FIONREAD, &unread) == 0 && unread == 0;
}

void pn_connections_watch(uv_timer_t *watchdog) {
    pn_http *http = watchdog->data;
    double now = pn_now();
    pn_connection *connection = nullptr;
    LIST_FOREACH(connection, &http->connections, entry) {
        pn_request *request = connection->request;
        if (request && request->suspended) {
            connection->idle_since = now;
        }
        if (connection->deadline > 0 && !connection->dropped &&
            (now > connection->deadline || has_left_its_body(connection, now))) {
            drop(http, connection);
        } else if (request && request->poll) {
            request->must_end =
                http->stopping || (request->suspended && pn_connection_has_hung_up(connection));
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

/* Small bodies are exempt from a user's limit on bytes, so that stalled uploads do not block them.
 * The limit on connections bounds their total. */
static bool is_large_upload(const pn_request *request) {
    return (double)request->body_capacity >
           request->http->settings->max_body / SMALL_BODIES_PER_MAX_BODY;
}

static usage usage_of(const pn_http *http, const char *user) {
    usage total = {};
    const pn_connection *connection = nullptr;
    LIST_FOREACH(connection, &http->connections, entry) {
        const pn_request *request = connection->request;
        if (request && request->route && request->status < MHD_HTTP_BAD_REQUEST &&
            strcmp(request->user.name, user) == 0) {
            total.requests++;
            total.waiters += is_waiter(request);
            total.by_kind[request->route->kind]++;
            total.body_bytes += (double)request->body_capacity;
        }
    }
    return total;
}

bool pn_connections_admit(pn_request *request) {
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
        {kind == PN_ROUTE_UPLOAD, used.by_kind[kind], PN_LIMIT_UPLOADS, "uploads of files"},
        {kind == PN_ROUTE_ANALYSIS, used.by_kind[kind], PN_LIMIT_ANALYSES,
         "estimates, previews and symbols"},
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
