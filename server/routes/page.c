#include "server/routes/page.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    DEFAULT_PAGE = 50,
    FULL_PAGE_BYTES = 8 << 20, /* one sweep's `vary` can be as long as a request */
};

constexpr double largest_whole = 1e12;

static void free_page(void *state) {
    pn_page *page = state;
    pn_snapshot_clear(&page->snapshot);
    free(page);
}

static bool read_whole(const char *text, int64_t *value) {
    double amount = 0;
    const char *rest = nullptr;
    if (!pn_amount_parse(text, &amount, &rest) || *rest || amount != floor(amount) || amount < 1 ||
        amount > largest_whole) {
        return false;
    }
    *value = (int64_t)amount;
    return true;
}

static bool read_filter(pn_request *request, pn_job_filter *filter) {
    *filter = (pn_job_filter){.owner = pn_request_scope(request),
                              .sweep = pn_request_parameter(request, "sweep"),
                              .status = pn_request_parameter(request, "status"),
                              .search = pn_request_parameter(request, "search"),
                              .before = INT64_MAX,
                              .limit = DEFAULT_PAGE};
    const char *limit = pn_request_parameter(request, "limit");
    const char *after = pn_request_parameter(request, "after");
    const char *fold = pn_request_parameter(request, "fold");
    filter->folds = fold != nullptr;
    if (fold && strcmp(fold, "sweeps") != 0) {
        pn_refuse(request, PN_FAILURE_BAD_REQUEST, "fold must be sweeps, and not \"%.100s\"", fold);
    } else if (filter->status && pn_job_status_named(filter->status) == PN_JOB_STATUS_COUNT) {
        pn_refuse(request, PN_FAILURE_BAD_REQUEST,
                  "status must be queued, running, succeeded, failed or cancelled, and not "
                  "\"%.100s\"",
                  filter->status);
    } else if (limit && !read_whole(limit, &filter->limit)) {
        pn_refuse(request, PN_FAILURE_BAD_REQUEST,
                  "limit must be a whole number from 1 up, and not \"%.100s\"", limit);
    } else if (after && !read_whole(after, &filter->before)) {
        pn_refuse(request, PN_FAILURE_BAD_REQUEST,
                  "after must be the `next` of an earlier page, and not \"%.100s\"", after);
    }
    filter->limit = (filter->limit < PN_LIMIT_PAGE ? filter->limit : PN_LIMIT_PAGE) + 1;
    return !request->status;
}

void pn_page_add(pn_page *page, int64_t seq, cJSON *entry) {
    page->has_more = ++page->count >= page->filter.limit || page->bytes > FULL_PAGE_BYTES;
    char *text = page->has_more ? nullptr : pn_json_print(entry, false);
    if (text && cJSON_AddItemToArray(page->entries, cJSON_CreateRaw(text))) {
        page->last_seq = seq;
        page->bytes += strlen(text);
    }
    free(text);
    cJSON_Delete(entry);
}

static void print_page(pn_request *request, pn_db *db) {
    pn_page *page = request->state;
    cJSON *document = cJSON_CreateObject();
    page->entries = cJSON_AddArrayToObject(document, page->name);
    page->db = db;
    page->read(db, page);
    if (page->has_more) {
        char next[32];
        snprintf(next, sizeof next, "%" PRId64, page->last_seq);
        cJSON_AddStringToObject(document, "next", next);
    } else {
        cJSON_AddNullToObject(document, "next");
    }
    request->answer = page->entries ? pn_json_print(document, false) : nullptr;
    cJSON_Delete(document);
}

static void read_page(pn_request *request) {
    pn_read_store(request, print_page);
}

void pn_page_serve(pn_request *request, const char *name, pn_page_reader *read) {
    pn_page *page = pn_request_state(request, sizeof *page, free_page);
    if (!page || !read_filter(request, &page->filter)) {
        return;
    }
    if (!pn_snapshot_take(&page->snapshot, &request->service->scheduler)) {
        pn_reply_no_memory(request);
        return;
    }
    page->filter.running = page->snapshot.running;
    page->viewer = &request->user;
    page->name = name;
    page->read = read;
    pn_request_offload(request, PN_LANE_QUERY, read_page, pn_reply_answer);
}
