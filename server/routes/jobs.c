#include <stdlib.h>

#include "server/routes/documents.h"
#include "server/routes/subject.h"

static void print_job(void *data, const pn_record *record) {
    pn_request *request = data;
    pn_db *db = request->service->store.reader;
    cJSON *document = pn_document_summary(request->service, record);
    char *description = pn_jobs_description(db, record->id);
    cJSON_AddRawToObject(document, "job", description);
    free(description);

    /* A task's result is a study's finished levels. The final one shows once it is stored. */
    const pn_task *task = pn_document_task(request->service, record);
    char *stored = task ? NULL : pn_jobs_result(db, record->id);
    const char *result = task && !task->report.ended ? task->report.outcome.result : stored;
    if (result) {
        cJSON_AddRawToObject(document, "result", result);
    }
    free(stored);

    request->answer = document ? pn_json_print(document, false) : NULL;
    cJSON_Delete(document);
    if (!request->answer) {
        pn_failure_set(&request->failure, PN_FAILURE_NO_MEMORY, "out of memory for the document");
    }
}

void pn_show_job(pn_request *request) {
    pn_db *db = request->service->store.reader;
    pn_jobs_find(db, request->id, print_job, request);
    pn_db_check(db, &request->failure);
    pn_subject_reply(request);
}

void pn_get_job(pn_request *request) {
    if (pn_subject_check(request)) {
        pn_subject_await(request, request->wait, pn_show_job);
    }
}

static void list_job(void *data, const pn_record *record) {
    pn_request *request = data;
    pn_page_add(request->state, record->seq, pn_document_summary(request->service, record));
}

void pn_list_jobs(pn_request *request) {
    pn_page *page = pn_page_open(request);
    if (!page) {
        return;
    }
    pn_db *db = request->service->store.reader;
    pn_jobs_list(db, &page->filter, list_job, request);
    pn_db_check(db, &request->failure);
    request->answer = pn_page_print(page, "jobs");
    pn_reply_answer(request);
}

/* Cancelling a job that has ended changes nothing, and answers with its document all the same. */
void pn_cancel_job(pn_request *request) {
    if (pn_subject_check(request)) {
        pn_scheduler_cancel(&request->service->scheduler, request->id);
        pn_subject_await(request, PN_LIMIT_WAIT_SECONDS, pn_show_job);
    }
}
