#include "server/routes/resource.h"

#include <string.h>

#include "server/http/conditions.h"

bool pn_resource_is_sweep(const pn_request *request) {
    return pn_starts_with(request->route->pattern, "/v1/sweeps");
}

/* Another user's job gets the same answer as one that does not exist. */
static void reply_not_found(pn_request *request) {
    pn_refuse(request, PN_FAILURE_NOT_FOUND,
              "you have no %s with this id; it may have been deleted, or have expired",
              pn_resource_is_sweep(request) ? "sweep" : "job");
}

bool pn_resource_check(pn_request *request) {
    pn_db *db = request->service->store.reader;
    bool visible =
        pn_jobs_belongs(db, request->id, pn_resource_is_sweep(request), pn_request_scope(request));
    if (!pn_db_check(db, &request->failure)) {
        pn_reply_failure(request, &request->failure);
    } else if (!visible) {
        reply_not_found(request);
    } else if (request->route->kind != PN_ROUTE_DOWNLOAD) {
        pn_conditions_match(request, nullptr);
    }
    return !request->status;
}

static void poll_wait(pn_request *request) {
    if (request->must_end || request->http->stopping || pn_now() >= request->deadline ||
        !pn_registry_is_unfinished(&request->service->scheduler.registry, request->id)) {
        request->poll = nullptr;
        request->then(request);
    }
}

void pn_resource_await(pn_request *request, double seconds, pn_handler *then) {
    request->deadline = pn_now() + seconds;
    request->then = then;
    request->poll = poll_wait;
    poll_wait(request);
}

static void on_removed(void *data, const pn_failure *failure) {
    if (failure) {
        pn_reply_failure(data, failure);
    } else {
        pn_reply_empty(data, MHD_HTTP_NO_CONTENT);
    }
}

void pn_delete_resource(pn_request *request) {
    pn_removal *removal =
        pn_resource_check(request) ? pn_request_state(request, sizeof *removal, free) : nullptr;
    if (removal) {
        *removal = (pn_removal){.id = request->id, .done = on_removed, .data = request};
        pn_janitor_remove(&request->service->janitor, removal);
        pn_scheduler_cancel(&request->service->scheduler, request->id);
    }
}

void pn_resource_reply(pn_request *request) {
    if (!request->failure.kind && !request->answer) {
        reply_not_found(request);
        return;
    }
    pn_reply_answer(request);
    if (request->status == MHD_HTTP_OK && !strchr(request->route->pattern, '*')) {
        request->status = MHD_HTTP_CREATED;
        pn_reply_header(request, "Location", "%s/%s", request->route->pattern, request->id);
    }
}
