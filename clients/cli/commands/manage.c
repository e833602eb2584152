/* The commands that are one request each. */
#include <stdlib.h>
#include <string.h>

#include "clients/cli/base/table.h"
#include "clients/cli/base/text.h"
#include "clients/cli/commands/commands.h"
#include "clients/cli/remote/upload.h"

typedef void answer_printer(const pn_call *call, const cJSON *answer);

static pn_exit ask_and_print(const pn_call *call, const pn_request *request,
                             answer_printer *print) {
    cJSON *answer = nullptr;
    pn_exit status = pn_server_ask(call->server, request, &answer);
    if (!status && call->options->given & PN_WITH(JSON)) {
        pn_show_json(answer);
    } else if (!status) {
        print(call, answer);
    }
    cJSON_Delete(answer);
    return status;
}

static void print_list(const pn_call *call, const cJSON *page) {
    const cJSON *rows = pn_value_at(page, call->collection->plural);
    pn_show_rows(rows, call->collection->listing, 0);
    if (cJSON_GetArraySize(rows) == 0) {
        pn_warn("there are no %s to list", call->collection->plural);
    }
    const cJSON *next = pn_value_at(page, "next");
    if (next) {
        char *cursor = pn_format_plain(next);
        pn_warn("for older ones, add --after %s", cursor);
        free(cursor);
    }
}

pn_exit pn_command_list(const pn_call *call) {
    pn_request request = {.route = {call->collection->plural}, .query = PN_LIST_QUERY};
    return ask_and_print(call, &request, print_list);
}

static void print_status(const pn_call *call, const cJSON *document) {
    char *line = pn_format("%s %s: %s", call->collection->noun, pn_string_at(document, "id"),
                           pn_string_at(document, "status"));
    pn_show_line(stdout, "", line);
    free(line);
}

pn_exit pn_command_cancel(const pn_call *call) {
    pn_exit first_failure = PN_EXIT_OK;
    for (size_t i = 0; i < call->operands.count; i++) {
        pn_request request = {
            .method = "POST",
            .route = {call->collection->plural, call->operands.items[i], "cancel"},
        };
        pn_exit status = ask_and_print(call, &request, print_status);
        if (first_failure == PN_EXIT_OK) {
            first_failure = status;
        }
    }
    return first_failure;
}

pn_exit pn_command_delete(const pn_call *call) {
    pn_exit first_failure = PN_EXIT_OK;
    for (size_t i = 0; i < call->operands.count; i++) {
        pn_request request = {
            .method = "DELETE",
            .route = {call->collection->plural, call->operands.items[i]},
        };
        pn_exit status = pn_server_ask(call->server, &request, nullptr);
        if (first_failure == PN_EXIT_OK) {
            first_failure = status;
        }
    }
    return first_failure;
}

pn_exit pn_command_estimate(const pn_call *call) {
    static const pn_column lines[] = {
        {"unknowns", "unknowns", pn_format_plain},   {"solver", "method", pn_format_plain},
        {"memory", "memory_bytes", pn_format_bytes}, {"time", "seconds", pn_format_seconds},
        {"steps", "steps", pn_format_plain},         {"frames", "frames", pn_format_plain},
        {"disk", "disk_bytes", pn_format_bytes},     {0},
    };
    pn_bytes body;
    pn_request request = {.method = "POST", .route = {"estimate"}, .body = &body};
    cJSON *estimate = nullptr;
    pn_exit status = pn_input_read(call->operands.items[0], &body);
    if (status == PN_EXIT_OK) {
        status = pn_upload_named(call->server, call->operands.items[0], &body);
    }
    if (status == PN_EXIT_OK) {
        status = pn_server_ask(call->server, &request, &estimate);
    }
    if (!status && call->options->given & PN_WITH(JSON)) {
        pn_show_json(estimate);
    } else if (!status) {
        pn_show_record(estimate, lines);
    }
    if (cJSON_IsFalse(pn_value_at(estimate, "fits"))) {
        status = pn_fail_with(PN_EXIT_REFUSED, "%s", pn_string_at(estimate, "reason"));
    }
    cJSON_Delete(estimate);
    free(body.data);
    return status;
}

static void print_members(const cJSON *object, int indent) {
    pn_table table = {.columns = 2, .indent = indent};
    const cJSON *member = nullptr;
    cJSON_ArrayForEach(member, object) {
        if (member->string && !cJSON_IsObject(member)) {
            pn_table_add(&table, member->string);
            bool is_size = strstr(member->string, "_bytes");
            pn_table_take(&table, is_size ? pn_format_bytes(member) : pn_format_plain(member));
        }
    }
    pn_table_flush(&table);
}

static void print_info(const pn_call *, const cJSON *info) {
    print_members(info, 0);
    puts("\nLimits");
    print_members(pn_value_at(info, "limits"), 2);
}

pn_exit pn_command_info(const pn_call *call) {
    return ask_and_print(call, &(pn_request){.route = {"info"}}, print_info);
}
