/* `perinav files`: the parts and arrays that jobs name. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "api/file/facts.h"
#include "api/host/machine.h"
#include "clients/cli/base/text.h"
#include "clients/cli/commands/commands.h"
#include "clients/cli/files/save.h"
#include "clients/cli/remote/upload.h"
#include "clients/cli/show/problem.h"

typedef pn_exit file_action(const pn_call *call, const char *operand);

/* One that fails does not stop the others, unless the server is out of reach. */
static pn_exit for_each_operand(const pn_call *call, file_action *act) {
    pn_exit first_failure = PN_EXIT_OK;
    for (size_t i = 0; i < call->operands.count && first_failure != PN_EXIT_UNAVAILABLE; i++) {
        pn_exit status = act(call, call->operands.items[i]);
        if (first_failure == PN_EXIT_OK) {
            first_failure = status;
        }
    }
    return first_failure;
}

static pn_exit describe(const pn_call *call, const char *path) {
    pn_file_place place;
    pn_exit status = pn_input_map(nullptr, path, &place);
    if (status) {
        return status;
    }
    pn_failure failure = {};
    cJSON *facts = pn_file_facts(pn_input_name(path), place.bytes, place.size,
                                 (size_t)pn_machine_memory(), &failure);
    pn_file_unmap(&place);
    if (!facts) {
        return pn_report_failure(call->options, &failure);
    }
    if (call->options->given & PN_WITH(JSON)) {
        pn_show_json(facts);
    } else {
        fputs(path == call->operands.items[0] ? "" : "\n", stdout);
        pn_uploads.show(facts);
    }
    cJSON_Delete(facts);
    return PN_EXIT_OK;
}

pn_exit pn_command_describe_files(const pn_call *call) {
    return for_each_operand(call, describe);
}

pn_exit pn_command_files(const pn_call *call) {
    return call->operands.count > 0 ? pn_command_describe_files(call) : pn_command_list(call);
}

static pn_exit upload(const pn_call *call, const char *path) {
    cJSON *document = nullptr;
    pn_exit status = pn_upload(call->server, path, &document);
    if (status == PN_EXIT_OK && call->options->given & PN_WITH(JSON)) {
        pn_show_json(document);
    } else if (status == PN_EXIT_OK) {
        const cJSON *warning = nullptr;
        const cJSON *warnings = pn_value_at(document, "warnings");
        cJSON_ArrayForEach(warning, warnings) {
            pn_warn("%s: %s", path, pn_string_at(warning, ""));
        }
        pn_show_line(stdout, "", pn_string_at(document, "id"));
    }
    cJSON_Delete(document);
    return status;
}

pn_exit pn_command_upload(const pn_call *call) {
    return for_each_operand(call, upload);
}

typedef struct remote_file {
    pn_server *server;
    const char *id;
} remote_file;

static pn_exit copy_content(void *data, FILE *stream) {
    const remote_file *file = data;
    return pn_server_download(file->server, &(pn_request){.route = {"files", file->id, "content"}},
                              stream);
}

/* Whoever uploaded the file chose its name, which must not lead out of the folder, be hidden, or
 * replace what is there. */
static pn_exit choose_path(const char *folder, const cJSON *document, char **path) {
    const char *name = pn_input_name(pn_string_at(document, "name"));
    *path = pn_format("%s/%s", folder,
                      *name && *name != '.' ? name : pn_input_name(pn_string_at(document, "id")));
    struct stat status;
    if (lstat(*path, &status) == 0) {
        return pn_fail_with(PN_EXIT_LOCAL,
                            "%s is there already; remove it, or name another folder with --output",
                            *path);
    }
    return PN_EXIT_OK;
}

static pn_exit download(const pn_call *call, const char *id) {
    const char *output = pn_option_value(call->options, PN_OPTION_OUTPUT);
    const char *folder = output ? output : ".";
    remote_file file = {call->server, id};
    if (strcmp(folder, "-") == 0) {
        return copy_content(&file, stdout);
    }
    cJSON *document = nullptr;
    char *path = nullptr;
    pn_exit status = pn_server_ask(call->server, &(pn_request){.route = {"files", id}}, &document);
    if (status == PN_EXIT_OK) {
        status = choose_path(folder, document, &path);
    }
    if (status == PN_EXIT_OK) {
        status = pn_save_whole(path, copy_content, &file);
    }
    if (status == PN_EXIT_OK) {
        pn_show_line(stdout, "", path);
    }
    free(path);
    cJSON_Delete(document);
    return status;
}

pn_exit pn_command_download(const pn_call *call) {
    const char *folder = pn_option_value(call->options, PN_OPTION_OUTPUT);
    if (folder && strcmp(folder, "-") == 0) {
        if (call->operands.count > 1 || isatty(STDOUT_FILENO)) {
            return pn_fail_with(PN_EXIT_USAGE, "--output - writes one file, and only to a pipe");
        }
    } else if (pn_save_prepare(call->options, folder, &(pn_words){}) != PN_EXIT_OK) {
        return PN_EXIT_LOCAL;
    }
    return for_each_operand(call, download);
}
