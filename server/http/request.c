#include "server/http/request.h"

#include <stdlib.h>

#include "server/http/connections.h"
#include "server/http/reply.h"
#include "solver/base/context.h"

/* Some clients close their end as soon as they have sent, and still read the answer. So a hang-up
 * stops only work that has had this long. */
constexpr double hang_up_grace_seconds = 0.5;

const char *pn_request_header(const pn_request *request, const char *name) {
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

const char *pn_request_parameter(const pn_request *request, const char *name) {
    return MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, name);
}

const char *pn_request_scope(const pn_request *request) {
    return request->user.admin ? nullptr : request->user.name;
}

void *pn_request_keep(pn_request *request, void *state, void (*release)(void *state)) {
    if (request->state) {
        request->release(request->state);
    }
    request->state = state;
    request->release = release;
    if (!request->state) {
        pn_reply_no_memory(request);
    }
    return request->state;
}

static void on_thread(void *data) {
    pn_request *request = data;
    request->work(request);
}

static void on_loop(void *data) {
    pn_request *request = data;
    request->then(request);
}

void pn_request_offload(pn_request *request, pn_lane_kind lane, pn_handler *work,
                        pn_handler *then) {
    request->work = work;
    request->then = then;
    request->work_item =
        (pn_work_item){.work = on_thread,
                       .done = on_loop,
                       .data = request,
                       .user = request->http->tokens ? request->user.name : nullptr};
    pn_lane_run(&request->http->lanes[lane], &request->work_item);
}

static void on_checked(void *data) {
    pn_request *request = data;
    request->poll = nullptr;
    if (request->failure.kind) {
        pn_reply_failure(request, &request->failure);
    } else {
        request->then(request);
    }
}

bool pn_request_is_abandoned(pn_request *request) {
    const pn_connection *connection = pn_connection_of(request->connection);
    if (request->http->stopping) {
        pn_failure_set(&request->failure, PN_FAILURE_UNAVAILABLE, "the server is stopping");
        return true;
    }
    if (pn_now() > request->handled_at + hang_up_grace_seconds &&
        pn_connection_has_hung_up(connection)) {
        pn_failure_set(&request->failure, PN_FAILURE_UNAVAILABLE,
                       "the client closed the connection before its answer was ready");
        return true;
    }
    return false;
}

static void poll_check(pn_request *request) {
    if (pn_request_is_abandoned(request)) {
        pn_checker_cancel(request->http->checker, &request->check);
    }
}

/* Without tokens all are the same user, so their addresses take turns. */
void pn_request_check(pn_request *request, const pn_check *check, pn_handler *then) {
    const char *peer = pn_connection_of(request->connection)->peer;
    request->then = then;
    request->poll = poll_check;
    request->check = *check;
    request->check.user = request->http->tokens ? request->user.name : peer;
    request->check.failure = &request->failure;
    request->check.done = on_checked;
    request->check.data = request;
    pn_checker_start(request->http->checker, &request->check);
}

void pn_request_suspend(pn_request *request) {
    if (!request->suspended) {
        request->suspended = true;
        request->http->suspended++;
        MHD_suspend_connection(request->connection);
    }
}

void pn_request_resume(pn_request *request) {
    if (request->suspended) {
        request->suspended = false;
        request->http->suspended--;
        MHD_resume_connection(request->connection);
        pn_http_run_soon(request->http);
    }
}
