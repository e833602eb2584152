#include <string.h>

#include "api/sweep/sweep.h"
#include "api/wire/builder.h"
#include "solver/base/memory.h"

/* What a row takes from a result: its key, and the object of the result that has it. */
static const struct {
    const char *key;
    const char *parent;
    const char *source;
} findings[] = {
    {"errors", nullptr, "errors"},
    {"probes", nullptr, "probes"},
    {"peak", nullptr, "peak"},
    {"strain_energy", nullptr, "strain_energy"},
    {"boundary", nullptr, "boundary"},
    {"cracks", nullptr, "cracks"},
    {"unknowns", nullptr, "unknowns"},
    {"iterations", "solver", "iterations"},
    {"seconds", "seconds", "total"},
    {"warnings", nullptr, "warnings"},
    {"volume", nullptr, "volume"},
    {"body_force", nullptr, "body_force"},
    {"max_displacement", nullptr, "max_displacement"},
    {"accuracy", nullptr, "accuracy"},
    {"energy", nullptr, "energy"},
    {"dynamics", nullptr, "dynamics"},
    {"growth", nullptr, "growth"},
    {"fracture", nullptr, "fracture"},
};

static void add_findings(pn_builder *builder, cJSON *row, const char *result_text) {
    cJSON *result = pn_json_parse(result_text);
    builder->failed |= !result;
    for (size_t i = 0; i < PN_COUNT(findings); i++) {
        cJSON *parent =
            findings[i].parent ? cJSON_GetObjectItem(result, findings[i].parent) : result;
        cJSON *finding = cJSON_DetachItemFromObject(parent, findings[i].source);
        if (finding) {
            pn_add_item(builder, row, findings[i].key, finding);
        }
    }
    const cJSON *frames = cJSON_GetObjectItem(result, "frames");
    if (frames) {
        pn_add_number(builder, row, "frames", cJSON_GetArraySize(frames));
    }
    cJSON_Delete(result);
}

char *pn_sweep_row(const pn_sweep_state *state) {
    pn_builder builder = {};
    cJSON *row = cJSON_CreateObject();
    pn_add_text(&builder, row, "id", state->id);
    pn_add_item(&builder, row, "values", cJSON_CreateRaw(state->values));
    pn_add_text(&builder, row, "status", state->status);
    if (state->error) {
        pn_add_item(&builder, row, "error", cJSON_CreateRaw(state->error));
    }
    /* A job that stopped early has the result of a coarser grid or an earlier frame, which would
     * mislead here. */
    if (state->result && strcmp(state->status, "succeeded") == 0) {
        add_findings(&builder, row, state->result);
    }
    return pn_builder_finish(&builder, row, false);
}
