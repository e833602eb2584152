/* Reading a job or a sweep from a server: its status, and its files. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clients/cli/base/text.h"
#include "clients/cli/commands/commands.h"
#include "clients/cli/files/save.h"

pn_exit pn_follow(const pn_call *call, cJSON **document) {
    pn_bar bar = pn_bar_open(call->options);
    pn_exit status = PN_EXIT_OK;
    while (!status && !pn_has_ended(*document)) {
        call->collection->draw(&bar, *document);
        pn_request request = {
            .route = {call->collection->plural, pn_string_at(*document, "id")},
            .wait = bar.visible ? "0.25" : "30",
        };
        cJSON *newer = nullptr;
        status = pn_server_ask(call->server, &request, &newer);
        cJSON_Delete(*document);
        *document = newer;
    }
    pn_bar_erase(&bar);
    return status;
}

/* The document named by the first operand. With --wait, it has ended. */
static pn_exit load(const pn_call *call, cJSON **document) {
    pn_request request = {.route = {call->collection->plural, call->operands.items[0]}};
    pn_exit status = pn_server_ask(call->server, &request, document);
    return !status && call->options->given & PN_WITH(WAIT) ? pn_follow(call, document) : status;
}

pn_exit pn_command_status(const pn_call *call) {
    cJSON *document = nullptr;
    pn_exit status = load(call, &document);
    if (status == PN_EXIT_OK) {
        status = pn_report_document(call->options, call->collection, document);
    }
    cJSON_Delete(document);
    return status;
}

typedef struct remote_job {
    pn_server *server;
    const char *id;
} remote_job;

static pn_exit download_file(void *data, const char *route, FILE *stream) {
    const remote_job *job = data;
    pn_request request = {.route = {"jobs", job->id}, .file = route, .query = PN_FIELD_QUERY};
    return pn_server_download(job->server, &request, stream);
}

pn_exit pn_download(const pn_call *call, const char *folder, const pn_words *names,
                    const cJSON *document) {
    remote_job job = {call->server, pn_string_at(document, "id")};
    return pn_save_files(call->options, folder, names, document, download_file, &job);
}

static pn_exit check_has_result(const cJSON *document) {
    if (pn_value_at(document, "result") || pn_value_at(document, "links/files")) {
        return PN_EXIT_OK;
    }
    return pn_fail_with(PN_EXIT_MISSING, "the job has no result, since its status is %s; %s",
                        pn_string_at(document, "status"),
                        pn_has_ended(document) ? "`perinav status` tells more" : "add --wait");
}

pn_exit pn_command_fetch(const pn_call *call) {
    const char *output = pn_option_value(call->options, PN_OPTION_OUTPUT);
    const char *folder = output ? output : ".";
    pn_words names = {call->operands.items + 1, call->operands.count - 1};
    pn_exit status = pn_save_prepare(call->options, folder, &names);
    if (status != PN_EXIT_OK) {
        return status;
    }
    cJSON *document = nullptr;
    status = load(call, &document);
    if (status == PN_EXIT_OK) {
        status = check_has_result(document);
    }
    if (status == PN_EXIT_OK) {
        status = pn_download(call, folder, &names, document);
    }
    cJSON_Delete(document);
    return status;
}

static void print_csv(pn_bytes csv) {
    if (!isatty(STDOUT_FILENO)) {
        fwrite(csv.data, 1, csv.size, stdout);
        return;
    }
    for (char *line = strtok(csv.data, "\r\n"); line; line = strtok(nullptr, "\r\n")) {
        pn_show_line(stdout, "", line);
    }
}

pn_exit pn_command_table(const pn_call *call) {
    pn_bytes csv = {};
    FILE *stream = pn_need(open_memstream(&csv.data, &csv.size));
    pn_request request = {.route = {"sweeps", call->operands.items[0], "table.csv"}};
    cJSON *document = nullptr;
    pn_exit status = call->options->given & PN_WITH(WAIT) ? load(call, &document) : PN_EXIT_OK;
    if (status == PN_EXIT_OK) {
        status = pn_server_download(call->server, &request, stream);
    }
    pn_need(fclose(stream) == 0 ? csv.data : nullptr);
    if (!status) {
        print_csv(csv);
    }
    cJSON_Delete(document);
    free(csv.data);
    return status;
}
