/* The routes that read a job from their body, which they all do off the loop. */
#include <stdlib.h>
#include <string.h>

#include "api/result/symbol.h"
#include "server/queue/submission.h"
#include "server/routes/resource.h"

static const char *body_of(const pn_request *request) {
    return request->body ? request->body : "";
}

static void free_submission(void *state) {
    pn_submission_clear(state);
    free(state);
}

static void on_accepted(void *data, const pn_failure *failure) {
    pn_request *request = data;
    pn_submission *submission = request->state;
    if (failure) {
        pn_reply_failure(request, failure);
        return;
    }
    memcpy(request->id, submission->id, PN_ID_SIZE);
    pn_submission_clear(submission);
    free(request->body);
    request->body = NULL;
    request->body_capacity = 0;
    pn_resource_await(request, request->wait,
                      pn_resource_is_sweep(request) ? pn_show_sweep : pn_show_job);
}

static void read_submission(pn_request *request) {
    pn_submission_read(request->state, body_of(request), request->body_size, &request->failure);
}

static void on_read(pn_request *request) {
    if (request->failure.kind) {
        pn_reply_failure(request, &request->failure);
    } else {
        pn_submission_accept(request->state);
    }
}

void pn_post_resource(pn_request *request) {
    const char *key = pn_request_header(request, "Idempotency-Key");
    if (key && (!key[0] || strlen(key) > PN_LIMIT_KEY_LENGTH)) {
        pn_refuse(request, PN_FAILURE_BAD_REQUEST, "an Idempotency-Key must have 1 to %d bytes",
                  PN_LIMIT_KEY_LENGTH);
        return;
    }
    pn_submission *submission = pn_request_state(request, sizeof *submission, free_submission);
    if (!submission) {
        return;
    }
    *submission = (pn_submission){.scheduler = &request->service->scheduler,
                                  .owner = request->user.name,
                                  .key = key,
                                  .is_sweep = pn_resource_is_sweep(request),
                                  .done = on_accepted,
                                  .data = request};
    pn_request_offload(request, submission->is_sweep ? PN_LANE_SWEEP : PN_LANE_SUBMIT,
                       read_submission, on_read);
}

/* A job that exceeds a limit is not an error here: its estimate says that it does not fit. */
static void estimate(pn_request *request) {
    pn_job *job = pn_job_read(body_of(request), request->body_size, &request->failure);
    pn_sizing sizing = {0};
    if (job) {
        pn_sizing_estimate(job, request->service->settings, &sizing, &request->failure);
    }
    pn_job_free(job);
    request->answer = sizing.estimate;
    if (request->answer) {
        pn_failure_clear(&request->failure);
    }
}

void pn_post_estimate(pn_request *request) {
    pn_request_offload(request, PN_LANE_ESTIMATE, estimate, pn_reply_answer);
}

static void find_symbols(pn_request *request) {
    request->answer = pn_symbol_answer(body_of(request), request->body_size, &request->failure);
}

void pn_post_symbol(pn_request *request) {
    pn_request_offload(request, PN_LANE_SYMBOL, find_symbols, pn_reply_answer);
}
