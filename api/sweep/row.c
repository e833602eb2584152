#include <string.h>

#include "api/sweep/sweep.h"
#include "solver/base/memory.h"

/* What a row takes from a result: its key, and the object of the result that has it. */
static const struct {
    const char *key;
    const char *parent;
    const char *source;
} findings[] = {
    {"errors", NULL, "errors"},      {"probes", NULL, "probes"},
    {"peak", NULL, "peak"},          {"strain_energy", NULL, "strain_energy"},
    {"boundary", NULL, "boundary"},  {"cracks", NULL, "cracks"},
    {"unknowns", NULL, "unknowns"},  {"iterations", "solver", "iterations"},
    {"seconds", "seconds", "total"}, {"warnings", NULL, "warnings"},
};

char *pn_sweep_row(const pn_sweep_state *state) {
    cJSON *row = cJSON_CreateObject();
    bool whole = cJSON_AddStringToObject(row, "id", state->id) &&
                 cJSON_AddRawToObject(row, "values", state->values) &&
                 cJSON_AddStringToObject(row, "status", state->status) &&
                 (!state->error || cJSON_AddRawToObject(row, "error", state->error));
    /* A study that stopped early has the result of a coarser grid, which would mislead here. */
    cJSON *result = strcmp(state->status, "succeeded") == 0 ? pn_json_parse(state->result) : NULL;
    for (size_t i = 0; i < PN_COUNT(findings) && whole; i++) {
        cJSON *parent =
            findings[i].parent ? cJSON_GetObjectItem(result, findings[i].parent) : result;
        cJSON *finding = cJSON_GetObjectItem(parent, findings[i].source);
        whole = !finding || cJSON_AddItemReferenceToObject(row, findings[i].key, finding);
    }
    char *text = whole ? pn_json_print(row, false) : NULL;
    cJSON_Delete(row);
    cJSON_Delete(result);
    return text;
}
