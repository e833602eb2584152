#include "server/http/request.h"

#include <stdlib.h>

#include "server/http/http.h"
#include "server/http/reply.h"

const char *pn_request_header(const pn_request *request, const char *name) {
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

const char *pn_request_parameter(const pn_request *request, const char *name) {
    return MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, name);
}

const char *pn_request_scope(const pn_request *request) {
    return request->user.admin ? NULL : request->user.name;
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
    request->work_item = (pn_work_item){.work = on_thread,
                                        .done = on_loop,
                                        .data = request,
                                        .user = request->http->tokens ? request->user.name : NULL};
    pn_lane_run(&request->http->lanes[lane], &request->work_item);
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
