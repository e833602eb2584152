#include "server/http/linger.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum {
    DROPPED_AT_ONCE = 1 << 20
};

typedef struct pn_lingering {
    pn_http *http;
    int socket;
    uv_poll_t watch;
    uv_timer_t timer;
    LIST_ENTRY(pn_lingering) link;
} lingering;

static void on_timer_closed(uv_handle_t *timer) {
    free(timer->data);
}

static void on_watch_closed(uv_handle_t *watch) {
    lingering *self = watch->data;
    close(self->socket);
    uv_close((uv_handle_t *)&self->timer, on_timer_closed);
}

static void end(lingering *self) {
    LIST_REMOVE(self, link);
    self->http->lingering_count--;
    uv_timer_stop(&self->timer);
    uv_close((uv_handle_t *)&self->watch, on_watch_closed);
}

static void on_timeout(uv_timer_t *timer) {
    end(timer->data);
}

/* With MSG_TRUNC, TCP drops the bytes and copies none. */
static void on_readable(uv_poll_t *watch, int status, [[maybe_unused]] int events) {
    static char unused[DROPPED_AT_ONCE];
    lingering *self = watch->data;
    ssize_t count = recv(self->socket, unused, sizeof unused, MSG_TRUNC | MSG_DONTWAIT);
    if (status < 0 || count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) {
        end(self);
    }
}

void pn_linger(pn_http *http, int socket) {
    bool has_room = !http->stopping && http->lingering_count < PN_MOST_LINGERING;
    lingering *self = has_room ? calloc(1, sizeof *self) : nullptr;
    if (!self) {
        return;
    }
    uv_loop_t *loop = http->lanes->loop;
    self->socket = fcntl(socket, F_DUPFD_CLOEXEC, 0);
    if (self->socket < 0 || uv_poll_init(loop, &self->watch, self->socket) != 0) {
        close(self->socket);
        free(self);
        return;
    }
    uv_timer_init(loop, &self->timer);
    self->http = http;
    self->watch.data = self->timer.data = self;
    LIST_INSERT_HEAD(&http->lingering, self, link);
    http->lingering_count++;
    uv_poll_start(&self->watch, UV_READABLE, on_readable);
    uv_timer_start(&self->timer, on_timeout, (uint64_t)(1e3 * http->settings->client_timeout), 0);
}

void pn_linger_stop(pn_http *http) {
    while (!LIST_EMPTY(&http->lingering)) {
        end(LIST_FIRST(&http->lingering));
    }
}
