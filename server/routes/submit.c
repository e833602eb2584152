/* The routes that read a job from their body, which a check process does for them. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/wire/builder.h"
#include "server/queue/submission.h"
#include "server/routes/resource.h"
#include "server/store/file_paths.h"

typedef struct job_request {
    char files_folder[PATH_MAX];
    pn_submission submission;
} job_request;

static void free_job_request(void *state) {
    job_request *self = state;
    pn_submission_clear(&self->submission);
    free(self);
}

static void check_body(pn_request *request, pn_check_kind kind, pn_handler *then) {
    job_request *self = pn_request_state(request, sizeof *self, free_job_request);
    if (self) {
        pn_files_folder(request->service->store.folder, request->user.name, self->files_folder);
        pn_check check = {.kind = kind,
                          .path = self->files_folder,
                          .body = request->body ? request->body : "",
                          .body_size = request->body ? request->body_size : 0};
        pn_request_check(request, &check, then);
    }
}

static void on_accepted(void *data, const pn_failure *failure) {
    pn_request *request = data;
    job_request *self = request->state;
    if (failure) {
        pn_reply_failure(request, failure);
        return;
    }
    memcpy(request->id, self->submission.id, PN_ID_SIZE);
    pn_submission_clear(&self->submission);
    pn_message_clear(&request->check.yield);
    free(request->body);
    request->body = nullptr;
    request->body_capacity = 0;
    pn_resource_await(request, request->wait,
                      pn_resource_is_sweep(request) ? pn_show_sweep : pn_show_job);
}

static void submit(pn_request *request) {
    job_request *self = request->state;
    self->submission = (pn_submission){.scheduler = &request->service->scheduler,
                                       .owner = request->user.name,
                                       .key = pn_request_header(request, "Idempotency-Key"),
                                       .is_sweep = pn_resource_is_sweep(request),
                                       .done = on_accepted,
                                       .data = request};
    pn_submission_accept(&self->submission, &request->check.yield);
}

void pn_post_resource(pn_request *request) {
    const char *key = pn_request_header(request, "Idempotency-Key");
    if (key && (!key[0] || strlen(key) > PN_LIMIT_KEY_LENGTH)) {
        pn_refuse(request, PN_FAILURE_BAD_REQUEST, "an Idempotency-Key must have 1 to %d bytes",
                  PN_LIMIT_KEY_LENGTH);
        return;
    }
    check_body(request, pn_resource_is_sweep(request) ? PN_CHECK_SWEEP : PN_CHECK_JOB, submit);
}

static void reply_yield(pn_request *request) {
    pn_reply_json(request, MHD_HTTP_OK, strdup(pn_message_take_text(&request->check.yield)));
}

void pn_post_estimate(pn_request *request) {
    check_body(request, PN_CHECK_ESTIMATE, reply_yield);
}

static char *print_totals(const pn_checked *sweep) {
    double memory = 0;
    double seconds = 0;
    for (size_t i = 0; i < sweep->count; i++) {
        memory = fmax(memory, sweep->jobs[i].demand.memory);
        seconds += sweep->jobs[i].demand.seconds;
    }
    pn_builder builder = {};
    cJSON *answer = cJSON_CreateObject();
    pn_add_number(&builder, answer, "jobs", (double)sweep->count);
    pn_add_number(&builder, answer, "memory_bytes", ceil(memory));
    pn_add_number(&builder, answer, "seconds", seconds);
    return pn_builder_finish(&builder, answer, false);
}

static void reply_totals(pn_request *request) {
    pn_checked sweep = {};
    bool is_whole = pn_checked_take(&sweep, &request->check.yield, true);
    char *text = is_whole ? print_totals(&sweep) : nullptr;
    free(sweep.jobs);
    pn_reply_json(request, MHD_HTTP_OK, text);
}

void pn_post_sweep_estimate(pn_request *request) {
    check_body(request, PN_CHECK_SWEEP, reply_totals);
}

void pn_post_preview(pn_request *request) {
    check_body(request, PN_CHECK_PREVIEW, reply_yield);
}

void pn_post_symbol(pn_request *request) {
    check_body(request, PN_CHECK_SYMBOL, reply_yield);
}
