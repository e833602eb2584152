#include "server/http/http.h"

#include <errno.h>
#include <math.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "server/base/files.h"
#include "server/base/log.h"
#include "server/http/connections.h"
#include "server/http/exchange.h"
#include "server/http/linger.h"

static void run(pn_http *http);

static void on_sockets(uv_poll_t *handle, [[maybe_unused]] int status,
                       [[maybe_unused]] int events) {
    run(handle->data);
}

static void on_timeout(uv_timer_t *handle) {
    run(handle->data);
}

static void on_soon(uv_idle_t *handle) {
    run(handle->data);
}

void pn_http_run_soon(pn_http *http) {
    uv_idle_start(&http->soon, on_soon);
}

/* A timeout of 0 uses the idle handle, since a 0 ms timer that rearms itself starves the loop. */
static void run(pn_http *http) {
    uv_idle_stop(&http->soon);
    MHD_run(http->daemon);
    MHD_UNSIGNED_LONG_LONG milliseconds = 0;
    if (MHD_get_timeout(http->daemon, &milliseconds) != MHD_YES) {
        uv_timer_stop(&http->timeout);
    } else if (milliseconds == 0) {
        pn_http_run_soon(http);
    } else {
        uv_timer_start(&http->timeout, on_timeout, milliseconds, 0);
    }
}

static bool is_loopback(const struct sockaddr *address) {
    if (address->sa_family == AF_INET6) {
        return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
    }
    return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

static int bind_socket(const struct addrinfo *address) {
    int listener = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0) {
        return -1;
    }
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    if (bind(listener, address->ai_addr, address->ai_addrlen) != 0 ||
        listen(listener, SOMAXCONN) != 0) {
        close(listener);
        return -1;
    }
    return listener;
}

static int listen_on(const pn_settings *settings, pn_error *error) {
    char port[16];
    snprintf(port, sizeof port, "%d", settings->port);
    struct addrinfo *address = nullptr;
    int code =
        getaddrinfo(settings->host, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &address);
    if (code != 0) {
        pn_error_set(error, PN_INVALID, "", "--host %s: %s", settings->host, gai_strerror(code));
        return -1;
    }
    int listener = -1;
    if (!is_loopback(address->ai_addr) && !settings->tokens && !settings->no_auth) {
        pn_error_set(error, PN_INVALID, "",
                     "--host %s is open to other machines: give --tokens FILE, or --no-auth to let "
                     "in anyone who can reach it",
                     settings->host);
    } else {
        listener = bind_socket(address);
        if (listener < 0) {
            pn_error_set(error, PN_INVALID, "", "cannot listen on %s, port %s: %s%s",
                         settings->host, port, strerror(errno),
                         errno == EADDRINUSE ? "; choose another --port" : "");
        }
    }
    freeaddrinfo(address);
    return listener;
}

static void name_url(pn_http *http, int listener) {
    struct sockaddr_storage address;
    socklen_t size = sizeof address;
    char port[16] = "";
    if (getsockname(listener, (struct sockaddr *)&address, &size) == 0) {
        getnameinfo((struct sockaddr *)&address, size, nullptr, 0, port, sizeof port,
                    NI_NUMERICSERV);
    }
    const char *host = http->settings->host;
    bool bracketed = strchr(host, ':') != nullptr;
    snprintf(http->url, sizeof http->url, "%s://%s%s%s:%s", http->tls_cert ? "https" : "http",
             bracketed ? "[" : "", host, bracketed ? "]" : "", port);
}

static pn_status load_secrets(pn_http *http, pn_error *error) {
    const pn_settings *settings = http->settings;
    http->tokens = settings->tokens ? pn_tokens_load(settings->tokens, error) : nullptr;
    if (settings->tokens && !http->tokens) {
        return PN_INVALID;
    }
    if (!settings->tls_cert) {
        return PN_OK;
    }
    http->tls_cert = pn_file_read(settings->tls_cert);
    http->tls_key = http->tls_cert ? pn_file_read(settings->tls_key) : nullptr;
    if (!http->tls_key) {
        return pn_fail(error, PN_INVALID, "", "cannot read %s: %s",
                       http->tls_cert ? settings->tls_key : settings->tls_cert, strerror(errno));
    }
    return PN_OK;
}

/* Text with "%00" is left encoded, since a zero byte would hide what follows it. */
static size_t unescape([[maybe_unused]] void *data, struct MHD_Connection *, char *text) {
    return strstr(text, "%00") ? strlen(text) : MHD_http_unescape(text);
}

static struct MHD_Daemon *start_daemon(pn_http *http, int listener) {
    const pn_settings *settings = http->settings;
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, listener, nullptr},
        {MHD_OPTION_CONNECTION_LIMIT, settings->max_connections + PN_SURPLUS_CONNECTIONS, nullptr},
        {MHD_OPTION_CONNECTION_TIMEOUT, (intptr_t)ceil(settings->client_timeout), nullptr},
        {http->tls_cert ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0, http->tls_cert},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, http->tls_key},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END, 0, nullptr},
    };
    unsigned flags = MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME | (http->tls_cert ? MHD_USE_TLS : 0);
    return MHD_start_daemon(flags, 0, nullptr, nullptr, pn_exchange_step, http, MHD_OPTION_ARRAY,
                            options, MHD_OPTION_NOTIFY_COMPLETED, pn_exchange_end, http,
                            MHD_OPTION_NOTIFY_CONNECTION, pn_connections_notify, http,
                            MHD_OPTION_UNESCAPE_CALLBACK, unescape, nullptr, MHD_OPTION_END);
}

pn_status pn_http_open(pn_http *http, pn_error *error) {
    int listener = load_secrets(http, error) == PN_OK ? listen_on(http->settings, error) : -1;
    if (listener < 0) {
        return PN_INVALID;
    }
    name_url(http, listener);
    http->daemon = start_daemon(http, listener);
    if (!http->daemon) {
        return pn_fail(error, PN_INVALID, "", "cannot start the HTTP server%s",
                       http->tls_cert ? ": --tls-cert and --tls-key must be a certificate and its "
                                        "unencrypted key, both in PEM form"
                                      : "");
    }
    uv_loop_t *loop = http->lanes->loop;
    int epoll = MHD_get_daemon_info(http->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;
    uv_poll_init(loop, &http->sockets, epoll);
    uv_timer_init(loop, &http->timeout);
    uv_timer_init(loop, &http->watchdog);
    uv_idle_init(loop, &http->soon);
    http->sockets.data = http->timeout.data = http->watchdog.data = http->soon.data = http;
    uv_poll_start(&http->sockets, UV_READABLE, on_sockets);
    pn_http_run_soon(http);
    return PN_OK;
}

void pn_http_stop(pn_http *http) {
    http->stopping = true;
    int listener = MHD_quiesce_daemon(http->daemon);
    if (listener >= 0) {
        close(listener);
    }
    pn_linger_stop(http);
    pn_connections_watch(&http->watchdog);
}

void pn_http_close(pn_http *http) {
    if (http->daemon) {
        uv_poll_stop(&http->sockets);
        uv_timer_stop(&http->timeout);
        MHD_stop_daemon(http->daemon);
        uv_idle_stop(&http->soon);
    }
    pn_tokens_free(http->tokens);
    free(http->tls_cert);
    free(http->tls_key);
}

void pn_http_reload(pn_http *http) {
    if (!http->tokens) {
        pn_log("nothing to reload: there are no tokens");
        return;
    }
    pn_error error;
    pn_tokens *tokens = pn_tokens_load(http->settings->tokens, &error);
    if (!tokens) {
        pn_log("keeping the old tokens: %s", error.message);
        return;
    }
    pn_tokens_free(http->tokens);
    http->tokens = tokens;
    pn_log("reloaded the tokens");
}

void pn_http_notify(pn_http *http, const char *id) {
    const pn_connection *connection = nullptr;
    LIST_FOREACH(connection, &http->connections, entry) {
        if (connection->request && connection->request->poll &&
            strcmp(connection->request->id, id) == 0) {
            connection->request->poll(connection->request);
        }
    }
}
