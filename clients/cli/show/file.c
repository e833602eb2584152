/* A part's or an array's file, for people. */
#include <stdio.h>

#include "clients/cli/base/text.h"
#include "clients/cli/show/collection.h"

static const pn_column listing[] = {
    {"id", "id", pn_format_plain},      {"format", "format", pn_format_plain},
    {"size", "bytes", pn_format_bytes}, PN_ORIGIN_COLUMNS,
    {"name", "name", pn_format_brief},  {0},
};

static const pn_column summary[] = {
    PN_ID_AND_NAME_COLUMNS,
    {"format", "format", pn_format_plain},
    {"size", "bytes", pn_format_bytes},
    {"dimension", "dimension", pn_format_plain},
    {"min", "bounds/min", pn_format_plain},
    {"max", "bounds/max", pn_format_plain},
    {"volume", "volume", pn_format_plain},
    {"shape", "shape", pn_format_plain},
    {"range", "range", pn_format_plain},
    {0},
};

static void show_texts(const char *title, const cJSON *texts) {
    if (cJSON_GetArraySize(texts) > 0) {
        printf("\n%s\n", title);
    }
    const cJSON *text = nullptr;
    cJSON_ArrayForEach(text, texts) {
        pn_show_line(stdout, "  ", pn_string_at(text, ""));
    }
}

static void show_file(const cJSON *document) {
    pn_show_record(document, summary);
    show_texts("Sets", pn_value_at(document, "sets"));
    show_texts("Warnings", pn_value_at(document, "warnings"));
}

const pn_collection pn_uploads = {"file", "files", listing, show_file, nullptr};
