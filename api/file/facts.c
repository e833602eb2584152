#include "api/file/facts.h"

#include <nettle/base16.h>
#include <nettle/sha2.h>
#include <string.h>

#include "api/wire/builder.h"
#include "solver/shape/facets/summary.h"

void pn_file_sha256(const void *bytes, size_t size, char sha256[PN_SHA256_SIZE]) {
    struct sha256_ctx hash;
    uint8_t digest[SHA256_DIGEST_SIZE];
    sha256_init(&hash);
    sha256_update(&hash, size, bytes);
    sha256_digest(&hash, sizeof digest, digest);
    base16_encode_update(sha256, sizeof digest, digest);
    sha256[PN_SHA256_SIZE - 1] = '\0';
}

static void add_identity(pn_builder *builder, cJSON *facts, const char *name, const void *bytes,
                         size_t size) {
    char sha256[PN_SHA256_SIZE];
    char id[PN_FILE_ID_SIZE] = "";
    pn_file_sha256(bytes, size, sha256);
    memcpy(id, sha256, PN_FILE_ID_SIZE - 1);
    pn_add_text(builder, facts, "id", id);
    pn_add_text(builder, facts, "name", name);
    pn_add_number(builder, facts, "bytes", (double)size);
    pn_add_text(builder, facts, "sha256", sha256);
}

static void add_shape(pn_builder *builder, cJSON *facts, const pn_input_summary *summary) {
    pn_add_number(builder, facts, "dimension", summary->dimension);
    cJSON *bounds = pn_add_object(builder, facts, "bounds");
    pn_add_item(builder, bounds, "min", cJSON_CreateDoubleArray(summary->low, summary->dimension));
    pn_add_item(builder, bounds, "max", cJSON_CreateDoubleArray(summary->high, summary->dimension));
    pn_add_number(builder, facts, "volume", summary->volume);
    cJSON *sets = pn_add_list(builder, facts, "sets");
    for (int64_t i = 0; i < summary->set_count; i++) {
        pn_add_text(builder, sets, nullptr, summary->sets[i]);
    }
}

static void add_array(pn_builder *builder, cJSON *facts, const pn_input_summary *summary) {
    cJSON *shape = pn_add_list(builder, facts, "shape");
    for (int axis = 0; axis < summary->dimension; axis++) {
        pn_add_number(builder, shape, nullptr, (double)summary->shape[axis]);
    }
    pn_add_item(builder, facts, "range", cJSON_CreateDoubleArray(summary->range, 2));
}

static void add_content(pn_builder *builder, cJSON *facts, const pn_input_summary *summary) {
    pn_add_text(builder, facts, "format", summary->format);
    if (summary->is_array) {
        add_array(builder, facts, summary);
    } else {
        add_shape(builder, facts, summary);
    }
    cJSON *warnings = pn_add_list(builder, facts, "warnings");
    for (size_t i = 0; i < summary->warnings.count; i++) {
        pn_add_text(builder, warnings, nullptr, summary->warnings.items[i].text);
    }
}

cJSON *pn_file_facts(const char *name, const void *bytes, size_t size, size_t memory_limit,
                     pn_failure *failure) {
    pn_input *input = nullptr;
    pn_input_summary summary;
    pn_error error;
    if (pn_input_parse(bytes, size, memory_limit, &input, &error) != PN_OK ||
        pn_input_summarize(input, &summary, &error) != PN_OK) {
        pn_failure_set(
            failure, error.status == PN_NO_MEMORY ? PN_FAILURE_OVER_LIMIT : PN_FAILURE_INVALID_FILE,
            "%s: %s", name, error.message);
        pn_input_free(input);
        return nullptr;
    }
    pn_builder builder = {};
    cJSON *facts = cJSON_CreateObject();
    add_identity(&builder, facts, name, bytes, size);
    add_content(&builder, facts, &summary);
    pn_input_summary_clear(&summary);
    pn_input_free(input);
    if (builder.failed) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the file's document");
        cJSON_Delete(facts);
        return nullptr;
    }
    return facts;
}
