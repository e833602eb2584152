#include <string.h>

#include "api/result/series.h"
#include "api/wire/builder.h"
#include "server/routes/documents.h"
#include "server/routes/page.h"
#include "server/routes/resource.h"

enum {
    /* A document with more text than this, as from thousands of probes, is made off the loop. */
    LOOP_TEXT_BYTES = 128 << 10
};

typedef struct job_query {
    pn_request *request;
    pn_db *db;
    bool is_live;
    bool has_series; /* its folder then has the result so far */
    char *downloads; /* of that result */
    pn_task_view view;
    char *error; /* these three are copies of the task's */
    char *reason;
    char *partial_result;
} job_query;

static void free_job_query(void *state) {
    job_query *self = state;
    free(self->error);
    free(self->reason);
    free(self->partial_result);
    free(self->downloads);
    free(self);
}

static void print_job(void *data, const pn_record *record) {
    const job_query *self = data;
    pn_request *request = self->request;
    bool is_final = pn_job_status_is_final(record->info.status);
    pn_record shown = *record;
    shown.downloads = is_final ? record->downloads : self->downloads;
    cJSON *document = pn_document_summary(&shown, self->is_live ? &self->view : nullptr);
    char *description = pn_jobs_description(self->db, record->id);
    char *stored = is_final ? pn_jobs_result(self->db, record->id) : nullptr;
    const char *result = is_final ? stored : self->partial_result;
    if (cJSON_AddRawToObject(document, "job", description) &&
        (!result || cJSON_AddRawToObject(document, "result", result))) {
        request->answer = pn_json_print(document, false);
    }
    free(description);
    free(stored);
    cJSON_Delete(document);
    if (!request->answer) {
        pn_failure_set(&request->failure, PN_FAILURE_NO_MEMORY, "out of memory for the document");
    }
}

static void find_job(pn_request *request, pn_db *db) {
    job_query *self = request->state;
    self->db = db;
    pn_jobs_find(db, request->id, print_job, self);
}

/* As a record has them. */
static char *print_downloads(const char *result_text) {
    if (!result_text) {
        return strdup(PN_HISTORY_ALONE);
    }
    cJSON *result = pn_json_parse(result_text);
    pn_builder builder = {};
    cJSON *downloads = cJSON_CreateArray();
    pn_add_item(&builder, downloads, nullptr, cJSON_DetachItemFromObject(result, "fields"));
    pn_add_item(&builder, downloads, nullptr, cJSON_DetachItemFromObject(result, "files"));
    cJSON_Delete(result);
    return pn_builder_finish(&builder, downloads, false);
}

static void read_series(job_query *self) {
    char folder[PATH_MAX];
    pn_store_folder(&self->request->service->store, self->request->id, folder);
    pn_series_extent series;
    if (pn_series_read(folder, &series, &self->partial_result)) {
        self->view.frames = series.frames;
        self->downloads = print_downloads(self->partial_result);
    }
}

static void read_job(pn_request *request) {
    job_query *self = request->state;
    if (self->has_series) {
        read_series(self);
    }
    pn_read_store(request, find_job);
}

void pn_show_job(pn_request *request) {
    job_query *self = pn_request_state(request, sizeof *self, free_job_query);
    if (!self) {
        return;
    }
    self->request = request;
    const pn_task *task = pn_registry_find(&request->service->scheduler.registry, request->id);
    if (task) {
        self->is_live = true;
        self->has_series = task->report.has_series && !pn_job_status_is_final(task->info.status);
        self->view = pn_task_view_of(task);
        self->error = task->info.error ? strdup(task->info.error) : nullptr;
        self->view.info.error = self->error;
        self->reason = self->view.reason ? strdup(self->view.reason) : nullptr;
        self->view.reason = self->reason;
        self->partial_result = task->partial_result ? strdup(task->partial_result) : nullptr;
    }
    pn_db *db = request->service->store.reader;
    size_t bytes = pn_jobs_text_bytes(db, request->id) +
                   (self->partial_result ? strlen(self->partial_result) : 0);
    if (bytes > LOOP_TEXT_BYTES || self->has_series) {
        pn_request_offload(request, PN_LANE_QUERY, read_job, pn_resource_reply);
        return;
    }
    find_job(request, db);
    pn_db_check(db, &request->failure);
    pn_resource_reply(request);
}

void pn_get_job(pn_request *request) {
    if (pn_resource_check(request)) {
        pn_resource_await(request, request->wait, pn_show_job);
    }
}

static void list_job(void *data, const pn_record *record) {
    pn_page *page = data;
    if (page->filter.folds && record->sweep) {
        pn_page_add_sweep(page, record);
        return;
    }
    const pn_task_view *live = pn_snapshot_find(&page->snapshot, record->id);
    pn_page_add(page, record->seq, pn_document_summary(record, live));
}

static void read_page(pn_db *db, pn_page *page) {
    pn_snapshot_sort(&page->snapshot);
    pn_jobs_list(db, &page->filter, list_job, page);
}

void pn_list_jobs(pn_request *request) {
    pn_page_serve(request, "jobs", read_page);
}

/* Cancelling a job that has ended changes nothing, and answers with its document all the same. */
void pn_cancel_job(pn_request *request) {
    if (pn_resource_check(request)) {
        pn_scheduler_cancel(&request->service->scheduler, request->id);
        pn_resource_await(request, PN_LIMIT_WAIT_SECONDS, pn_show_job);
    }
}
