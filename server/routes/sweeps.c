/* A sweep's document is made from the results of up to a thousand jobs, so it is read off the loop,
 * through a connection of its own. */
#include <stdlib.h>

#include "server/base/log.h"
#include "server/routes/documents.h"
#include "server/routes/page.h"
#include "server/routes/resource.h"
#include "server/store/sweeps.h"

typedef struct sweep_query {
    pn_request *request;
    pn_db *db;
    cJSON *rows;
    bool lacks_memory;
} sweep_query;

static cJSON *summarise(const pn_sweep_record *record) {
    cJSON *document = cJSON_CreateObject();
    cJSON_AddStringToObject(document, "id", record->id);
    cJSON_AddStringToObject(document, "name", record->name);
    cJSON_AddStringToObject(document, "owner", record->owner);
    cJSON_AddStringToObject(document, "status", pn_job_status_names[record->status]);
    pn_document_add_time(document, "created", record->created);
    pn_document_add_time(document, "finished", record->finished);
    cJSON *progress = cJSON_AddObjectToObject(document, "progress");
    cJSON_AddNumberToObject(progress, "total", (double)record->total);
    for (int status = 0; status < PN_JOB_STATUS_COUNT; status++) {
        cJSON_AddNumberToObject(progress, pn_job_status_names[status],
                                (double)record->counts[status]);
    }
    cJSON_AddNumberToObject(progress, "fraction", record->fraction);
    cJSON *links = cJSON_AddObjectToObject(document, "links");
    pn_document_add_link(links, "self", "/v1/sweeps/%s", record->id);
    pn_document_add_link(links, "table", "/v1/sweeps/%s/table.csv", record->id);
    pn_document_add_link(links, "jobs", "/v1/jobs?sweep=%s", record->id);
    cJSON_AddRawToObject(document, "vary", record->vary);
    return document;
}

static void add_row(void *data, const pn_sweep_state *member) {
    sweep_query *self = data;
    char *row = pn_sweep_row(member);
    self->lacks_memory |= !cJSON_AddItemToArray(self->rows, cJSON_CreateRaw(row));
    free(row);
}

/* The sweep's own query is still open here, so the counts and the rows come from one snapshot. */
static void print_sweep(void *data, const pn_sweep_record *record) {
    sweep_query *self = data;
    pn_request *request = self->request;
    cJSON *document = summarise(record);
    cJSON_AddRawToObject(document, "job", record->job);
    self->rows = cJSON_AddArrayToObject(document, "rows");
    pn_sweeps_members(self->db, record->id, request->state, add_row, self);
    if (self->rows && request->route->handle == pn_get_table) {
        char *rows = pn_json_print(self->rows, false);
        request->answer = rows ? pn_sweep_table(rows) : nullptr;
        free(rows);
    } else if (self->rows) {
        request->answer = pn_json_print(document, false);
    }
    cJSON_Delete(document);
    if (self->lacks_memory || !request->answer) {
        pn_failure_set(&request->failure, PN_FAILURE_NO_MEMORY, "out of memory for the sweep");
    }
}

static void find_sweep(pn_request *request, pn_db *db) {
    sweep_query self = {.request = request, .db = db};
    pn_sweeps_find(db, request->id, request->state, print_sweep, &self);
}

static void read_sweep(pn_request *request) {
    pn_read_store(request, find_sweep);
}

static void start_reading(pn_request *request, pn_handler *then) {
    if (pn_request_keep(request, pn_running_json(&request->service->scheduler), free)) {
        pn_request_offload(request, PN_LANE_QUERY, read_sweep, then);
    }
}

void pn_show_sweep(pn_request *request) {
    start_reading(request, pn_resource_reply);
}

void pn_get_sweep(pn_request *request) {
    if (pn_resource_check(request)) {
        pn_resource_await(request, request->wait, pn_show_sweep);
    }
}

static void reply_table(pn_request *request) {
    if (request->failure.kind || !request->answer) {
        pn_resource_reply(request);
        return;
    }
    pn_reply_text(request, MHD_HTTP_OK, "text/csv; charset=utf-8", request->answer);
    request->answer = nullptr;
    pn_reply_header(request, "Content-Disposition", "attachment; filename=\"table.csv\"");
}

void pn_get_table(pn_request *request) {
    if (pn_resource_check(request)) {
        start_reading(request, reply_table);
    }
}

static void list_sweep(void *data, const pn_sweep_record *record) {
    pn_page_add(data, record->seq, summarise(record));
}

static void keep_summary(void *data, const pn_sweep_record *record) {
    *(cJSON **)data = summarise(record);
}

void pn_page_add_sweep(pn_page *page, const pn_record *member) {
    cJSON *entry = nullptr;
    pn_sweeps_find(page->db, member->sweep, page->filter.running, keep_summary, &entry);
    pn_page_add(page, member->seq, entry);
}

static void read_page(pn_db *db, pn_page *page) {
    pn_sweeps_list(db, &page->filter, list_sweep, page);
}

void pn_list_sweeps(pn_request *request) {
    pn_page_serve(request, "sweeps", read_page);
}

static void write_cancelled(pn_db *db, void *data) {
    const pn_request *request = data;
    pn_sweeps_cancel(db, request->id, pn_time_now());
}

static void on_cancelled(void *data, const pn_failure *failure) {
    if (failure) {
        pn_reply_failure(data, failure);
    } else {
        pn_resource_await(data, PN_LIMIT_WAIT_SECONDS, pn_show_sweep);
    }
}

/* One change cancels every member in the store, so a crash cannot leave half of them to run. */
void pn_cancel_sweep(pn_request *request) {
    pn_change *change =
        pn_resource_check(request) ? pn_request_state(request, sizeof *change, free) : nullptr;
    if (change) {
        *change = (pn_change){
            .apply = write_cancelled, .done = on_cancelled, .data = request, .durable = true};
        pn_store_change(&request->service->store, change);
        pn_scheduler_cancel(&request->service->scheduler, request->id);
    }
}
