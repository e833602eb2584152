#include "solver/shape/facets/summary.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/shape/facets/facets.h"

static pn_status summarize_shape(const pn_input *input, pn_input_summary *summary,
                                 pn_error *error) {
    pn_facets *facets = nullptr;
    pn_status status = pn_facets_build(input, nullptr, &summary->warnings, &facets, error);
    if (status != PN_OK) {
        return status;
    }
    summary->dimension = input->dimension;
    summary->volume = pn_facets_volume(facets);
    pn_facets_bounds(facets, summary->low, summary->high);
    pn_facets_free(facets);

    const pn_mesh_set *sets = input->mesh.sets.items;
    summary->sets = pn_allocate(input->mesh.sets.count, sizeof *summary->sets);
    if (!summary->sets) {
        return pn_fail_memory(error, "the names of the sets");
    }
    for (int64_t i = 0; i < input->mesh.sets.count; i++) {
        if (!sets[i].is_internal) {
            summary->sets[summary->set_count++] = sets[i].name;
        }
    }
    return PN_OK;
}

pn_status pn_input_summarize(const pn_input *input, pn_input_summary *summary, pn_error *error) {
    *summary = (pn_input_summary){input->format, .is_array = input->kind == PN_INPUT_ARRAY,
                                  .dimension = input->array.rank};
    memcpy(summary->shape, input->array.shape, sizeof summary->shape);
    memcpy(summary->range, input->array.range, sizeof summary->range);
    for (size_t i = 0; i < input->warnings.count; i++) {
        pn_notes_add(&summary->warnings, "", "%s", input->warnings.items[i].text);
    }
    pn_status status = summary->is_array ? PN_OK : summarize_shape(input, summary, error);
    if (status == PN_OK && summary->warnings.incomplete) {
        status = pn_fail_memory(error, "the file's warnings");
    }
    if (status != PN_OK) {
        pn_input_summary_clear(summary);
    }
    return status;
}

void pn_input_summary_clear(pn_input_summary *summary) {
    pn_notes_clear(&summary->warnings);
    free(summary->sets);
    summary->sets = nullptr;
    summary->set_count = 0;
}
