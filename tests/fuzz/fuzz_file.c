/* libFuzzer's entry to the reader of the format PN_FUZZ_FORMAT, and to all that is then done with
 * what it read. Besides the sanitizers' findings, it stops at a refusal with no message, at text
 * that is not UTF-8, and at answers that contradict each other. */
#include <stdio.h>
#include <stdlib.h>

#include "solver/input/span.h"
#include "solver/input/vec.h"
#include "solver/shape/facets/facets.h"

enum {
    MEMORY_LIMIT = 16 << 20,
    PROBES = 8,
    /* A curved mesh takes a thousand times longer to build than to read, so of larger meshes only
     * those are built whose file's length is a multiple of this prime. */
    ALWAYS_BUILT_NODES = 24,
    BUILD_PERIOD = 101,
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool holds, const char *claim) {
    if (!holds) {
        fprintf(stderr, "It is not true that %s\n", claim);
        abort();
    }
}

static void check_text(const char *text) {
    pn_set_name name = pn_span_name(pn_span_of(text));
    require(name.text[0] && strncmp(name.text, text, strlen(name.text)) == 0,
            "a message or a name is UTF-8, and not empty");
}

static void probe_array(const pn_array *array) {
    for (int i = 0; i < PROBES; i++) {
        double place[3] = {i & 1, (i & 2) * 0.3, (i & 4) - 1.5};
        double value = pn_array_by_cells(array, place);
        require(!isfinite(value) || (value >= array->range[0] && value <= array->range[1]),
                "a value lies in the array's range");
        pn_array_by_nodes(array, place);
    }
}

static void probe_facets(const pn_facets *facets) {
    pn_vec low, high;
    pn_facets_bounds(facets, low.at, high.at);
    pn_vec outside = pn_vec_mix(low, high, 1.5);
    require(!pn_facets_holds(facets, outside.at), "the solid lies within its bounds");
    for (int i = 0; i < PROBES; i++) {
        pn_vec point = pn_vec_mix(low, high, (double)i / PROBES);
        pn_facets_hit hit = pn_facets_nearest(facets, point.at);
        require(!pn_facets_holds(facets, point.at) ||
                    pn_facets_exit(facets, point.at, outside.at, &hit),
                "a segment from the solid to the void leaves it");
        require(hit.facet >= 0 && hit.facet < pn_facets_count(facets) &&
                    isfinite(pn_vec_length(pn_vec_of(hit.point))),
                "a hit is a finite point of a facet");
    }
}

static void probe_shape(const pn_input *input, const char *set) {
    pn_facets_options options = {.scale = {1, 1, 1}, .set = set};
    pn_notes warnings = {};
    pn_facets *facets = nullptr;
    pn_error error;
    if (pn_facets_build(input, &options, &warnings, &facets, &error) != PN_OK) {
        check_text(error.message);
    }
    bool *chosen = facets ? calloc((size_t)pn_facets_count(facets), sizeof *chosen) : nullptr;
    const pn_mesh_set *sets = input->mesh.sets.items;
    if (chosen) {
        probe_facets(facets);
        pn_facets_select_patch(facets, (double[3]){}, chosen);
    }
    for (int64_t i = 0; chosen && i < input->mesh.sets.count && i < PROBES; i++) {
        check_text(sets[i].name);
        if (pn_facets_select_set(facets, sets[i].name, chosen, &error) != PN_OK) {
            check_text(error.message);
        }
    }
    free(chosen);
    pn_facets_free(facets);
    pn_notes_clear(&warnings);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    pn_input *input = nullptr;
    pn_error error;
    if (pn_input_parse(data, size, MEMORY_LIMIT, &input, &error) != PN_OK) {
        check_text(error.message);
        return 0;
    }
    bool is_own = strcmp(input->format, PN_FUZZ_FORMAT) == 0;
    if (is_own && input->kind == PN_INPUT_ARRAY) {
        probe_array(&input->array);
    } else if (is_own &&
               (input->mesh.nodes.count <= ALWAYS_BUILT_NODES || size % BUILD_PERIOD == 0)) {
        /* The file's length picks the whole part or one of its sets. */
        const pn_mesh_set *sets = input->mesh.sets.items;
        bool takes_set = size % 4 == 0 && input->mesh.sets.count > 0;
        probe_shape(input,
                    takes_set ? sets[size / 4 % (size_t)input->mesh.sets.count].name : nullptr);
    }
    pn_input_free(input);
    return 0;
}
