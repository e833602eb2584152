/* Server-sent events. A stream holds one event at a time, made when the client has taken the last,
 * so a slow client costs no memory: it just sees fewer steps. */
#include <string.h>

#include "server/routes/documents.h"
#include "server/routes/resource.h"

constexpr double heartbeat_seconds = 15;

enum {
    DATA_SIZE = 512 + 6 * PN_REASON_SIZE /* JSON may write a byte as six */
};

typedef struct stream {
    char data[DATA_SIZE]; /* of the last event */
    char text[DATA_SIZE + 64];
    size_t sent;
    double made;
    bool ended;
} stream;

static void copy_info(void *data, const pn_record *record) {
    *(pn_job_info *)data =
        (pn_job_info){.status = record->info.status, .fraction = record->info.fraction};
}

/* A job that was deleted meanwhile counts as cancelled. */
static char *print_status(pn_request *request, bool *final) {
    const pn_task *task = pn_registry_find(&request->service->scheduler.registry, request->id);
    pn_task_view now = {.info.status = PN_JOB_CANCELLED};
    if (task) {
        now = pn_task_view_of(task);
    } else {
        pn_jobs_find(request->service->store.reader, request->id, copy_info, &now.info);
    }
    *final = pn_job_status_is_final(now.info.status);
    cJSON *status = cJSON_CreateObject();
    cJSON_AddStringToObject(status, "id", request->id);
    pn_document_add_progress(status, &now);
    bool known = status && pn_db_check(request->service->store.reader, &request->failure);
    char *text = known ? pn_json_print(status, false) : nullptr;
    cJSON_Delete(status);
    return text;
}

/* True if there is something to send, or the stream is at its end. */
static bool refresh(pn_request *request) {
    stream *self = request->state;
    if (self->text[self->sent] || self->ended) {
        return true;
    }
    char *data = print_status(request, &self->ended);
    self->sent = 0;
    self->text[0] = '\0';
    if (!data || request->must_end) {
        self->ended = true;
    } else if (strcmp(data, self->data) != 0) {
        snprintf(self->data, sizeof self->data, "%s", data);
        snprintf(self->text, sizeof self->text, "event: %s\ndata: %s\n\n",
                 self->ended ? "done" : "progress", self->data);
    } else if (pn_now() - self->made > heartbeat_seconds) {
        snprintf(self->text, sizeof self->text, ":\n\n");
    }
    free(data);
    self->made = self->text[0] ? pn_now() : self->made;
    return self->text[0] || self->ended;
}

static void poll_stream(pn_request *request) {
    if (request->suspended && refresh(request)) {
        pn_request_resume(request);
    }
}

static ssize_t read_stream(void *data, [[maybe_unused]] uint64_t position, char *buffer,
                           size_t capacity) {
    pn_request *request = data;
    stream *self = request->state;
    if (!refresh(request)) {
        pn_request_suspend(request);
        return 0;
    }
    size_t count = strnlen(self->text + self->sent, capacity);
    memcpy(buffer, self->text + self->sent, count);
    self->sent += count;
    return count > 0 ? (ssize_t)count : (ssize_t)MHD_CONTENT_READER_END_OF_STREAM;
}

void pn_get_events(pn_request *request) {
    if (!pn_resource_check(request) || !pn_request_state(request, sizeof(stream), free)) {
        return;
    }
    pn_reply_stream(request, MHD_HTTP_OK, "text/event-stream", MHD_SIZE_UNKNOWN, 1024, read_stream);
    pn_reply_header(request, "X-Accel-Buffering", "no");
    request->poll = poll_stream;
}
