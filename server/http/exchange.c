#include "server/http/exchange.h"

#include <stdlib.h>
#include <string.h>

#include "server/base/log.h"
#include "server/http/access.h"
#include "server/http/connections.h"
#include "server/http/linger.h"
#include "server/http/reply.h"
#include "server/http/router.h"
#include "solver/base/context.h"

enum {
    LOGGED_METHOD_SIZE = 17,
    LOGGED_PATH_SIZE = 257,
};

/* An arriving body extends the deadline at this rate: a slow line passes, a trickle does not. */
constexpr double slowest_bytes_per_second = 16384;

/* A body that is refused on its way is read and dropped up to this far beyond the limit, since no
 * answer can be sent before its end. */
constexpr double drained_bytes = 256 * 0x1p20;

static void refuse_body(pn_request *request) {
    char limit[PN_SIZE_TEXT];
    double max_body = request->http->settings->max_body;
    pn_refuse(request, PN_FAILURE_TOO_LARGE,
              "a request's body may have %s (%.0f bytes), unless the operator raises --max-body",
              pn_size_format(max_body, limit), max_body);
}

static double declared_size(const pn_request *request) {
    const char *length = pn_request_header(request, "Content-Length");
    if (pn_request_header(request, "Transfer-Encoding")) {
        return -1;
    }
    return length ? strtod(length, nullptr) : 0;
}

static void check_head(pn_request *request, pn_connection *connection) {
    const pn_settings *settings = request->http->settings;
    if (!pn_connection_has_slot(connection, request->http)) {
        pn_refuse(request, PN_FAILURE_UNAVAILABLE,
                  "the server has its limit of %d connections open: try again shortly",
                  settings->max_connections);
        pn_reply_header(request, "Connection", "close");
        return;
    }
    if (!pn_access_check_site(request) || !pn_router_find(request) ||
        !pn_access_check_token(request) || !pn_router_check_query(request)) {
        return;
    }
    const pn_receiver *receiver = request->route->receiver;
    double size = request->declared_size < 0 ? settings->max_body : request->declared_size;
    if (!receiver && size > settings->max_body) {
        refuse_body(request);
        return;
    }
    if (!receiver && strcmp(request->method, MHD_HTTP_METHOD_POST) == 0) {
        request->body_capacity = (size_t)size;
    }
    if (pn_connections_admit(request) && receiver) {
        receiver->begin(request);
    }
}

static enum MHD_Result send_answer(pn_request *request) {
    if (!request->response || request->sent) {
        return MHD_NO;
    }
    pn_access_add_headers(request);
    request->sent = true;
    return MHD_queue_response(request->connection, request->status, request->response);
}

/* A proxy may send the target as "http://host/path". That host then counts, and not Host. */
static void read_target(pn_request *request) {
    const char *host = pn_request_header(request, "Host");
    size_t length = host ? strlen(host) : 0;
    if (strncasecmp(request->path, "http://", strlen("http://")) == 0 ||
        strncasecmp(request->path, "https://", strlen("https://")) == 0) {
        host = strstr(request->path, "//") + 2;
        length = strcspn(host, "/");
        request->path = host[length] ? host + length : "/";
    }
    snprintf(request->host, sizeof request->host, "%.*s", (int)length, host ? host : "");
}

/* An answer that is sent before the body has been read closes the connection. So a refusal waits
 * for the body, unless that is large or a file, or the client sent Expect. */
static enum MHD_Result begin(pn_request *request, pn_connection *connection) {
    connection->request = request;
    connection->idle_since = request->arrived;
    connection->deadline = request->arrived + request->http->settings->client_timeout;
    request->declared_size = declared_size(request);
    read_target(request);
    check_head(request, connection);
    bool is_large = request->declared_size > request->http->settings->max_body ||
                    (request->declared_size != 0 && request->route && request->route->receiver);
    if (request->status && (is_large || pn_request_header(request, "Expect"))) {
        return send_answer(request);
    }
    return MHD_YES;
}

/* The buffer is allocated whole, since untouched pages are free. */
static void keep_part(pn_request *request, size_t offset, const char *bytes, size_t size) {
    request->body = request->body ? request->body : malloc(request->body_capacity + 1);
    if (!request->body) {
        pn_reply_no_memory(request);
        return;
    }
    memcpy(request->body + offset, bytes, size);
    request->body[request->body_size] = '\0';
}

/* Only a POST keeps its body. */
static enum MHD_Result receive_body(pn_request *request, pn_connection *connection,
                                    const char *bytes, size_t size) {
    size_t offset = request->body_size;
    request->body_size += size;
    const pn_receiver *receiver = request->route ? request->route->receiver : nullptr;
    if (request->status || (request->body_capacity == 0 && !receiver)) {
        const pn_settings *settings = request->http->settings;
        double most = (receiver ? settings->max_file : settings->max_body) + drained_bytes;
        return (double)request->body_size > most ? MHD_NO : MHD_YES;
    }
    connection->idle_since = pn_now();
    connection->deadline += (double)size / slowest_bytes_per_second;
    if (receiver) {
        receiver->receive(request, bytes, size);
    } else if (request->body_size > request->body_capacity) {
        refuse_body(request);
    } else {
        keep_part(request, offset, bytes, size);
    }
    return MHD_YES;
}

static enum MHD_Result handle(pn_request *request, pn_connection *connection) {
    connection->deadline = 0;
    request->has_whole_body = true;
    if (!request->status && request->handled_at == 0) {
        request->handled_at = pn_now();
        if (request->http->stopping) {
            pn_refuse(request, PN_FAILURE_UNAVAILABLE, "the server is stopping");
        } else {
            request->route->handle(request);
        }
    }
    if (request->status) {
        return send_answer(request);
    }
    pn_request_suspend(request);
    return MHD_YES;
}

enum MHD_Result pn_exchange_step(void *data, struct MHD_Connection *mhd, const char *path,
                                 const char *method, const char *version, const char *upload,
                                 size_t *upload_size, void **context) {
    pn_http *http = data;
    pn_connection *connection = pn_connection_of(mhd);
    pn_request *request = *context;
    if (!request) {
        request = connection ? malloc(sizeof *request) : nullptr;
        if (!request) {
            return MHD_NO;
        }
        *request = (pn_request){.service = http->service,
                                .http = http,
                                .connection = mhd,
                                .method = method,
                                .path = path,
                                .version = version,
                                .arrived = pn_now()};
        *context = request;
        return begin(request, connection);
    }
    size_t size = *upload_size;
    *upload_size = 0;
    return size > 0 ? receive_body(request, connection, upload, size) : handle(request, connection);
}

/* The query is not logged, since a client may have put its token there. The rest is encoded, so
 * that it cannot imitate the log's fields. */
void pn_exchange_end(void *data, struct MHD_Connection *mhd, void **context,
                     enum MHD_RequestTerminationCode reason) {
    pn_http *http = data;
    pn_request *request = *context;
    if (!request) {
        return;
    }
    pn_connection *connection = pn_connection_of(mhd);
    double seconds = pn_now() - request->arrived;
    int status = request->sent ? request->status : 0;
    if (request->sent) {
        http->answers[status]++;
        http->answer_seconds += seconds;
    }
    char method[LOGGED_METHOD_SIZE];
    char path[LOGGED_PATH_SIZE];
    pn_log("request %s %s status=%d ms=%.1f user=%s peer=%s%s",
           pn_percent_encode(request->method, "", method, sizeof method),
           pn_percent_encode(request->path, "/", path, sizeof path), status, 1e3 * seconds,
           request->user.name[0] ? request->user.name : "-", connection->peer,
           reason == MHD_REQUEST_TERMINATED_COMPLETED_OK ? "" : " broken-off");
    if (!request->has_whole_body && reason == MHD_REQUEST_TERMINATED_COMPLETED_OK) {
        pn_linger(http, connection->socket);
    }
    pn_connection_set_idle(connection, http);

    if (request->response) {
        MHD_destroy_response(request->response);
    }
    if (request->state) {
        request->release(request->state);
    }
    pn_failure_clear(&request->failure);
    pn_message_clear(&request->check.yield);
    free(request->answer);
    free(request->body);
    free(request);
    *context = nullptr;
}
