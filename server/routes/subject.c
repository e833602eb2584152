#include "server/routes/subject.h"

#include <string.h>

bool pn_subject_is_sweep(const pn_request *request) {
    return pn_starts_with(request->route->pattern, "/v1/sweeps");
}

/* Another user's job gets the same answer as one that never was. */
void pn_subject_missing(pn_request *request) {
    pn_refuse(request, PN_FAILURE_NOT_FOUND,
              "you have no %s with this id; it may have been deleted, or have expired",
              pn_subject_is_sweep(request) ? "sweep" : "job");
}

bool pn_subject_check(pn_request *request) {
    pn_db *db = request->service->store.reader;
    bool visible =
        pn_jobs_belongs(db, request->id, pn_subject_is_sweep(request), pn_request_scope(request));
    if (!pn_db_check(db, &request->failure)) {
        pn_reply_failure(request, &request->failure);
    } else if (!visible) {
        pn_subject_missing(request);
    }
    return !request->status;
}

static void poll_wait(pn_request *request) {
    if (request->must_end || request->http->stopping || pn_now() >= request->deadline ||
        !pn_roster_is_unfinished(&request->service->scheduler.roster, request->id)) {
        request->poll = NULL;
        request->then(request);
    }
}

void pn_subject_await(pn_request *request, double seconds, pn_handler *then) {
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

void pn_delete_subject(pn_request *request) {
    pn_removal *removal =
        pn_subject_check(request) ? pn_request_state(request, sizeof *removal, free) : NULL;
    if (removal) {
        *removal = (pn_removal){.subject = request->id, .done = on_removed, .data = request};
        pn_janitor_remove(&request->service->janitor, removal);
        pn_scheduler_cancel(&request->service->scheduler, request->id);
    }
}

void pn_subject_reply(pn_request *request) {
    if (!request->failure.kind && !request->answer) {
        pn_subject_missing(request);
        return;
    }
    pn_reply_answer(request);
    if (request->status == MHD_HTTP_OK && !strchr(request->route->pattern, '*')) {
        request->status = MHD_HTTP_CREATED;
        pn_reply_header(request, "Location", "%s/%s", request->route->pattern, request->id);
    }
}
