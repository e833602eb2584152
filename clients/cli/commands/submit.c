/* Starting a job or a sweep on a server. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "api/job/job.h"
#include "clients/cli/base/text.h"
#include "clients/cli/commands/commands.h"
#include "clients/cli/files/save.h"
#include "clients/cli/remote/upload.h"
#include "clients/cli/show/problem.h"

/* The idempotency key lets the server recognise a submission repeated after a lost answer. */
static pn_exit post(const pn_call *call, const pn_bytes *body, cJSON **document) {
    uint64_t noise[2];
    if (getentropy(noise, sizeof noise) != 0) {
        return pn_fail_with(PN_EXIT_LOCAL,
                            "the system has no random numbers for an idempotency key");
    }
    char *fresh = pn_format("%016" PRIx64 "%016" PRIx64, noise[0], noise[1]);
    const char *chosen = pn_option_value(call->options, PN_OPTION_KEY);
    pn_request request = {
        .method = "POST",
        .route = {call->collection->plural},
        .body = body,
        .key = chosen ? chosen : fresh,
    };
    pn_exit status = pn_server_ask(call->server, &request, document);
    free(fresh);
    return status;
}

static pn_exit await_result(const pn_call *call, const char *folder, cJSON **document) {
    const pn_options *options = call->options;
    if (!(options->given & PN_WITH(QUIET)) && !pn_has_ended(*document)) {
        pn_warn("waiting for %s %s; Ctrl-C ends only the wait", call->collection->noun,
                pn_string_at(*document, "id"));
    }
    pn_exit status = pn_follow(call, document);
    if (status) {
        return status;
    }
    status = pn_report_document(options, call->collection, *document);
    if (folder && pn_value_at(*document, "result")) {
        pn_exit saved = pn_download(call, folder, &options->values[PN_OPTION_FILE], *document);
        if (status == PN_EXIT_OK) {
            status = saved;
        }
    }
    return status;
}

static pn_exit submit(const pn_call *call, pn_bytes *body) {
    const pn_options *options = call->options;
    const char *folder = pn_option_value(options, PN_OPTION_OUTPUT);
    const char *key = pn_option_value(options, PN_OPTION_KEY);
    bool waits = !(options->given & PN_WITH(NO_WAIT));
    if (!waits && options->given & (PN_WITH(OUTPUT) | PN_WITH(WAIT))) {
        return pn_fail_with(PN_EXIT_USAGE, "--no-wait goes with neither --output nor --wait");
    }
    if (key && !key[strspn(key, " ")]) {
        return pn_fail_with(PN_EXIT_USAGE, "--key is empty");
    }
    cJSON *document = nullptr;
    pn_exit status = pn_save_prepare(options, folder, &options->values[PN_OPTION_FILE]);
    if (status == PN_EXIT_OK) {
        status = pn_upload_named(call->server, call->operands.items[0], body);
    }
    if (status == PN_EXIT_OK) {
        status = post(call, body, &document);
    }
    if (status) {
        return status;
    }
    if (waits) {
        status = await_result(call, folder, &document);
    } else if (options->given & PN_WITH(JSON)) {
        pn_show_json(document);
    } else {
        pn_show_line(stdout, "", pn_string_at(document, "id"));
    }
    cJSON_Delete(document);
    return status;
}

pn_exit pn_command_submit(const pn_call *call) {
    pn_bytes body;
    pn_exit status = pn_input_read(call->operands.items[0], &body);
    if (status == PN_EXIT_OK) {
        status = submit(call, &body);
    }
    free(body.data);
    return status;
}

/* Reads "0.3,0.4" or "[8,8],[16,16]" as JSON, and failing that "inverse,constant" as words. */
static cJSON *parse_values(const char *text) {
    char *list = pn_format("[%s]", text);
    pn_failure failure = {};
    cJSON *values = pn_body_parse(list, strlen(list), &failure);
    pn_failure_clear(&failure);
    free(list);
    if (values) {
        return values;
    }
    values = pn_need(cJSON_CreateArray());
    char *words = pn_format("%s", text);
    for (char *rest = words; rest;) {
        cJSON_AddItemToArray(values, pn_need(cJSON_CreateString(strsep(&rest, ","))));
    }
    free(words);
    return values;
}

static pn_exit add_axes(const pn_words *axes, cJSON *vary) {
    for (size_t i = 0; i < axes->count; i++) {
        const char *axis = axes->items[i];
        const char *equals = strchr(axis, '=');
        if (!equals) {
            return pn_fail_with(PN_EXIT_USAGE,
                                "write --vary as /material/poisson=0.3,0.4, not as %s", axis);
        }
        char *pointer = pn_format("%.*s", (int)(equals - axis), axis);
        cJSON_AddItemToObject(vary, pointer, parse_values(equals + 1));
        free(pointer);
    }
    return PN_EXIT_OK;
}

/* Replaces the job in the body by a sweep of that job over the --vary options. */
static pn_exit wrap_job(const pn_options *options, pn_bytes *body) {
    pn_failure failure = {};
    cJSON *job = pn_body_parse(body->data, body->size, &failure);
    if (!job) {
        return pn_report_failure(options, &failure);
    }
    cJSON *sweep = pn_need(cJSON_CreateObject());
    cJSON_AddItemToObject(sweep, "job", job);
    pn_exit status =
        add_axes(&options->values[PN_OPTION_VARY], cJSON_AddObjectToObject(sweep, "vary"));
    free(body->data);
    body->data = pn_need(pn_json_print(sweep, false));
    body->size = strlen(body->data);
    cJSON_Delete(sweep);
    return status;
}

pn_exit pn_command_submit_sweep(const pn_call *call) {
    pn_bytes body;
    pn_exit status = pn_input_read(call->operands.items[0], &body);
    if (!status && call->options->given & PN_WITH(VARY)) {
        status = wrap_job(call->options, &body);
    }
    if (status == PN_EXIT_OK) {
        status = submit(call, &body);
    }
    free(body.data);
    return status;
}
