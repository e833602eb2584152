#include "server/routes/subject.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    DEFAULT_PAGE = 50
};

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

static void free_page(void *state) {
    pn_page *page = state;
    cJSON_Delete(page->entries);
    free(page->running);
    free(page);
}

static bool read_whole(const char *text, double most, int64_t *value) {
    double amount = 0;
    const char *rest = NULL;
    if (!pn_amount_parse(text, &amount, &rest) || *rest || amount != floor(amount) || amount < 1 ||
        amount > most) {
        return false;
    }
    *value = (int64_t)amount;
    return true;
}

pn_page *pn_page_open(pn_request *request) {
    pn_page *page = pn_request_state(request, sizeof *page, free_page);
    if (!page) {
        return NULL;
    }
    page->entries = cJSON_CreateArray();
    page->running = pn_scheduler_running(&request->service->scheduler);
    pn_job_filter *filter = &page->filter;
    *filter = (pn_job_filter){.owner = pn_request_scope(request),
                              .sweep = pn_request_parameter(request, "sweep"),
                              .status = pn_request_parameter(request, "status"),
                              .running = page->running,
                              .before = INT64_MAX,
                              .limit = DEFAULT_PAGE};
    const char *limit = pn_request_parameter(request, "limit");
    const char *after = pn_request_parameter(request, "after");
    if (!page->entries || !page->running) {
        pn_reply_no_memory(request);
    } else if (filter->status && pn_state_named(filter->status) == PN_STATE_COUNT) {
        pn_refuse(request, PN_FAILURE_BAD_REQUEST,
                  "status must be queued, running, succeeded, failed or cancelled, and not "
                  "\"%.100s\"",
                  filter->status);
    } else if (limit && !read_whole(limit, PN_LIMIT_PAGE, &filter->limit)) {
        pn_refuse(request, PN_FAILURE_BAD_REQUEST,
                  "limit must be a whole number from 1 to %d, and not \"%.100s\"", PN_LIMIT_PAGE,
                  limit);
    } else if (after && !read_whole(after, 1e12, &filter->before)) {
        pn_refuse(request, PN_FAILURE_BAD_REQUEST,
                  "after must be the `next` of an earlier page, and not \"%.100s\"", after);
    }
    filter->limit++;
    return request->status ? NULL : page;
}

void pn_page_add(pn_page *page, int64_t seq, cJSON *entry) {
    if (++page->count < page->filter.limit) {
        cJSON_AddItemToArray(page->entries, entry);
        page->last_seq = seq;
    } else {
        cJSON_Delete(entry);
    }
}

char *pn_page_print(pn_page *page, const char *name) {
    char next[32];
    snprintf(next, sizeof next, "%" PRId64, page->last_seq);
    cJSON *document = cJSON_CreateObject();
    cJSON_AddItemReferenceToObject(document, name, page->entries);
    if (page->count == page->filter.limit) {
        cJSON_AddStringToObject(document, "next", next);
    } else {
        cJSON_AddNullToObject(document, "next");
    }
    char *text = document ? pn_json_print(document, false) : NULL;
    cJSON_Delete(document);
    return text;
}
