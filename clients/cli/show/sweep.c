/* A sweep document, for people. */
#include <stdlib.h>
#include <string.h>

#include "clients/cli/base/text.h"
#include "clients/cli/show/collection.h"
#include "solver/base/memory.h"

static const pn_column listing[] = {
    {"id", "id", pn_format_plain},
    {"status", "status", pn_format_plain},
    {"jobs", "progress/total", pn_format_plain},
    {"done", "progress/fraction", pn_format_percent},
    PN_ORIGIN_COLUMNS,
    {"name", "name", pn_format_brief},
    {0},
};

static const pn_column summary[] = {
    PN_ID_AND_NAME_COLUMNS,
    {"status", "status", pn_format_plain},
    {"jobs", "progress/total", pn_format_plain},
    {"done", "progress/fraction", pn_format_percent},
    {0},
};

static const pn_column outcomes[] = {
    {"status", "status", pn_format_plain},
    {"l2 error", "errors/l2", pn_format_plain},
    {"peak von Mises", "peak/von_mises", pn_format_plain},
    {"singular", "peak/singular", pn_format_plain},
    {"peak factor", "growth/peak_factor", pn_format_plain},
    {"fracture energy", "energy/fracture", pn_format_plain},
    {"kinetic energy", "energy/kinetic", pn_format_plain},
    {"first probe's displacement", "probes/0/displacement", pn_format_plain},
    {"time", "seconds", pn_format_seconds},
    {"job", "id", pn_format_plain},
    {"error", "error/detail", pn_format_plain},
    {0},
};

/* The varied values come first. Their keys hold slashes, so each row gets them again as a list,
 * which a column can reach by index. */
static void show_rows(const cJSON *document) {
    const cJSON *vary = pn_value_at(document, "vary");
    size_t varied = (size_t)cJSON_GetArraySize(vary);
    pn_column *columns = pn_need(calloc(varied + PN_COUNT(outcomes), sizeof *columns));
    char (*paths)[32] = pn_need(calloc(varied + 1, sizeof *paths));
    memcpy(columns + varied, outcomes, sizeof outcomes);
    const cJSON *axis = nullptr;
    size_t index = 0;
    cJSON_ArrayForEach(axis, vary) {
        snprintf(paths[index], sizeof *paths, "varied/%zu", index);
        columns[index] = (pn_column){axis->string, paths[index], pn_format_brief};
        index++;
    }
    cJSON *rows = cJSON_Duplicate(pn_value_at(document, "rows"), true);
    cJSON *row = nullptr;
    cJSON_ArrayForEach(row, rows) {
        cJSON *list = cJSON_AddArrayToObject(row, "varied");
        cJSON_ArrayForEach(axis, vary) {
            cJSON *value =
                cJSON_GetObjectItemCaseSensitive(pn_value_at(row, "values"), axis->string);
            cJSON_AddItemToArray(list, value ? cJSON_Duplicate(value, true) : cJSON_CreateNull());
        }
    }
    pn_show_rows(rows, columns, 0);
    cJSON_Delete(rows);
    free(paths);
    free(columns);
}

static void show(const cJSON *document) {
    pn_show_record(document, summary);
    putchar('\n');
    show_rows(document);
}

static void draw(pn_bar *bar, const cJSON *document) {
    const cJSON *progress = pn_value_at(document, "progress");
    char *label = pn_format("%.0f succeeded, %.0f failed, %.0f running, %.0f queued",
                            pn_number_at(progress, "succeeded"), pn_number_at(progress, "failed"),
                            pn_number_at(progress, "running"), pn_number_at(progress, "queued"));
    pn_bar_draw(bar, pn_number_at(progress, "fraction"), label);
    free(label);
}

const pn_collection pn_sweeps = {"sweep", "sweeps", listing, show, draw};
