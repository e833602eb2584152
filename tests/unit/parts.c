#include "tests/unit/parts.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

pn_list sample_file(const char *name) {
    char buffer[4096];
    snprintf(buffer, sizeof buffer, "%s/%s", PN_SAMPLE_FILES, name);
    FILE *stream = fopen(buffer, "rb");
    assert_non_null(stream);
    pn_list file = {};
    while (stream && !feof(stream) && !ferror(stream)) {
        pn_list_append(&file, buffer, (int64_t)fread(buffer, 1, sizeof buffer, stream), 1);
    }
    assert_true(stream && fclose(stream) == 0);
    return file;
}

void file_print(pn_list *file, const char *format, ...) {
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    assert_in_range(length, 0, sizeof text - 1);
    pn_list_append(file, text, length, 1);
}

part part_from(pn_list *file, const pn_facets_options *options) {
    part made = {};
    pn_error error;
    assert_ok(pn_input_parse(file->items, (size_t)file->count, ENOUGH_MEMORY, &made.input, &error),
              &error);
    pn_list_clear(file);
    if (made.input->kind != PN_INPUT_ARRAY) {
        assert_ok(pn_facets_build(made.input, options, &made.warnings, &made.facets, &error),
                  &error);
    }
    return made;
}

part part_named(const char *name, const pn_facets_options *options) {
    pn_list file = sample_file(name);
    return part_from(&file, options);
}

void part_clear(part *made) {
    pn_facets_free(made->facets);
    pn_input_free(made->input);
    pn_notes_clear(&made->warnings);
}

void assert_file_refused(const void *bytes, size_t size, const char *words) {
    part made = {};
    pn_error error = {};
    pn_status status = pn_input_parse(bytes, size, ENOUGH_MEMORY, &made.input, &error);
    if (status == PN_OK && made.input->kind != PN_INPUT_ARRAY) {
        status = pn_facets_build(made.input, nullptr, &made.warnings, &made.facets, &error);
    }
    part_clear(&made);
    if (status == PN_OK || !strstr(error.message, words)) {
        fail_msg("wanted a refusal with \"%s\", but got \"%s\"", words, error.message);
    }
}

bool set_covers(const part *made, const char *set, pn_vec point) {
    pn_list flags = {};
    for (int32_t f = 0; f < pn_facets_count(made->facets); f++) {
        pn_list_append(&flags, &(bool){false}, 1, sizeof(bool));
    }
    bool *chosen = flags.items;
    pn_error error;
    assert_ok(pn_facets_select_set(made->facets, set, chosen, &error), &error);
    bool covers = chosen && chosen[pn_facets_nearest(made->facets, point.at).facet];
    pn_list_clear(&flags);
    return covers;
}
