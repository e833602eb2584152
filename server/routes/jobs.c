#include <string.h>

#include "server/routes/documents.h"
#include "server/routes/page.h"
#include "server/routes/subject.h"

enum {
    /* A document with more text than this, as from thousands of probes, is made off the loop. */
    LOOP_TEXT_BYTES = 128 << 10
};

typedef struct showing {
    pn_request *request;
    pn_db *db;
    bool is_live;
    pn_glimpse glimpse;
    char *error; /* these two are copies of the task's */
    char *levels;
} showing;

static void free_showing(void *state) {
    showing *self = state;
    free(self->error);
    free(self->levels);
    free(self);
}

static void print_job(void *data, const pn_record *record) {
    const showing *self = data;
    pn_request *request = self->request;
    cJSON *document = pn_document_summary(record, self->is_live ? &self->glimpse : NULL);
    char *description = pn_jobs_description(self->db, record->id);
    bool is_final = pn_state_is_final(record->fate.state);
    char *stored = is_final ? pn_jobs_result(self->db, record->id) : NULL;
    const char *result = is_final ? stored : self->levels;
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
    showing *self = request->state;
    self->db = db;
    pn_jobs_find(db, request->id, print_job, self);
}

static void read_job(pn_request *request) {
    pn_read_store(request, find_job);
}

void pn_show_job(pn_request *request) {
    showing *self = pn_request_state(request, sizeof *self, free_showing);
    if (!self) {
        return;
    }
    self->request = request;
    const pn_task *task = pn_roster_find(&request->service->scheduler.roster, request->id);
    if (task) {
        self->is_live = true;
        self->glimpse = pn_glimpse_of(task);
        self->glimpse.fate.error = self->error = task->fate.error ? strdup(task->fate.error) : NULL;
        self->levels = task->levels ? strdup(task->levels) : NULL;
    }
    pn_db *db = request->service->store.reader;
    size_t bytes = pn_jobs_text_bytes(db, request->id) + (self->levels ? strlen(self->levels) : 0);
    if (bytes > LOOP_TEXT_BYTES) {
        pn_request_offload(request, PN_LANE_QUERY, read_job, pn_subject_reply);
        return;
    }
    find_job(request, db);
    pn_db_check(db, &request->failure);
    pn_subject_reply(request);
}

void pn_get_job(pn_request *request) {
    if (pn_subject_check(request)) {
        pn_subject_await(request, request->wait, pn_show_job);
    }
}

static void list_job(void *data, const pn_record *record) {
    pn_page *page = data;
    const pn_glimpse *live = pn_snapshot_find(&page->snapshot, record->id);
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
    if (pn_subject_check(request)) {
        pn_scheduler_cancel(&request->service->scheduler, request->id);
        pn_subject_await(request, PN_LIMIT_WAIT_SECONDS, pn_show_job);
    }
}
