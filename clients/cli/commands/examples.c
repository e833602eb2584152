/* `perinav examples`: the jobs that are built in, so no server is needed. */
#include <stdlib.h>
#include <string.h>

#include "api/job/catalogue.h"
#include "api/wire/json.h"
#include "clients/cli/base/text.h"
#include "clients/cli/commands/commands.h"

static const pn_column listing[] = {
    {"id", "id", pn_format_plain},
    {"name", "name", pn_format_plain},
    {0},
};

/* As it was written, which is the easiest form to edit. */
static pn_exit print_example(const char *id) {
    char *name = pn_format("%s.json", id);
    const pn_embedded *file = pn_example_files;
    while (file->name && strcmp(file->name, name) != 0) {
        file++;
    }
    free(name);
    if (!file->name) {
        return pn_fail_with(PN_EXIT_MISSING,
                            "there is no example \"%s\"; `perinav examples` lists them", id);
    }
    fwrite(file->bytes, 1, file->size, stdout);
    return PN_EXIT_OK;
}

pn_exit pn_command_examples(const pn_call *call) {
    if (call->operands.count > 0) {
        return print_example(call->operands.items[0]);
    }
    char *text = pn_need(pn_examples_json());
    cJSON *catalogue = pn_need(pn_json_parse(text));
    if (call->options->given & PN_WITH(JSON)) {
        pn_show_json(catalogue);
    } else {
        pn_show_rows(pn_value_at(catalogue, "examples"), listing, 0);
    }
    cJSON_Delete(catalogue);
    free(text);
    return PN_EXIT_OK;
}
