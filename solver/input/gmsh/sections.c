/* The sections of a file, its numbers, and its physical groups. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "solver/input/gmsh/msh.h"

static void take_bytes(pn_msh *file, void *value, size_t size, const char *what) {
    pn_parser *parser = file->parser;
    parser->place = parser->rest.at;
    if (pn_span_size(parser->rest) < size) {
        pn_parser_fail(parser, "the file is cut off where %s should be", what);
        return;
    }
    for (size_t i = 0; i < size; i++) {
        ((char *)value)[i] = parser->rest.at[file->is_swapped ? size - 1 - i : i];
    }
    parser->rest.at += size;
}

int64_t pn_msh_int(pn_msh *file, const char *what) {
    if (!file->is_binary) {
        return pn_parser_integer(file->parser, pn_parser_word(file->parser), what);
    }
    int32_t value = 0;
    take_bytes(file, &value, sizeof value, what);
    return value;
}

int64_t pn_msh_size(pn_msh *file, const char *what) {
    int64_t value = 0;
    if (file->is_binary && file->version == 4 && file->count_bytes == sizeof value) {
        take_bytes(file, &value, sizeof value, what);
    } else {
        value = pn_msh_int(file, what);
    }
    if (value < 0) {
        pn_parser_fail(file->parser, "%s is negative", what);
        return 0;
    }
    return value;
}

double pn_msh_real(pn_msh *file, const char *what) {
    if (!file->is_binary) {
        return pn_parser_number(file->parser, pn_parser_word(file->parser), what);
    }
    double value = 0;
    take_bytes(file, &value, sizeof value, what);
    return value;
}

int32_t pn_msh_group(pn_msh *file, int64_t dimension, int64_t tag) {
    tag = llabs(tag); /* the sign is an orientation */
    int32_t set = pn_hash_get(&file->groups, pn_msh_key(dimension, tag));
    if (set == PN_HASH_ABSENT) {
        char name[sizeof "9223372036854775807"];
        snprintf(name, sizeof name, "%" PRIu64, (uint64_t)tag & INT64_MAX);
        set = pn_parser_set(file->parser, name);
        pn_parser_put(file->parser, &file->groups, pn_msh_key(dimension, tag), set);
    }
    return set;
}

/* Binary data begin right after the end of a line. */
static void pass_line_end(pn_parser *parser) {
    while (!pn_span_is_empty(parser->rest) && *parser->rest.at++ != '\n') {
    }
}

static void read_format(pn_msh *file) {
    pn_parser *parser = file->parser;
    pn_span written = pn_parser_word(parser);
    double version = pn_parser_number(parser, written, "the version");
    if (!(version >= 2 && version < 3) && version != 4.1) {
        pn_parser_fail(parser,
                       "version %s of Gmsh's format cannot be read. Convert it with `gmsh "
                       "old.msh -save -format msh41 -o new.msh`",
                       pn_span_excerpt(written).text);
    }
    file->version = version < 3 ? 2 : 4;
    bool is_binary = pn_parser_integer(parser, pn_parser_word(parser), "the file's type") != 0;
    file->count_bytes = (size_t)pn_parser_integer(parser, pn_parser_word(parser), "the data size");
    if (!is_binary) {
        return;
    }
    if (file->count_bytes != 8 && (file->count_bytes != 4 || file->version == 2)) {
        pn_parser_fail(parser, "the data size must be 8");
    }
    pass_line_end(parser);
    file->is_binary = parser->is_binary = true;
    int64_t one = pn_msh_int(file, "the mark of the byte order");
    file->is_swapped = one != 1;
    if (one != 1 && one != 1 << 24) {
        pn_parser_fail(parser, "the mark of the byte order is damaged");
    }
}

/* Always text. */
static void read_names(pn_msh *file) {
    pn_parser *parser = file->parser;
    int64_t count = pn_parser_integer(parser, pn_parser_word(parser), "the number of names");
    for (int64_t i = 0; i < count && pn_parser_ok(parser); i++) {
        int64_t dimension = pn_parser_integer(parser, pn_parser_word(parser), "a dimension");
        int64_t tag = pn_parser_integer(parser, pn_parser_word(parser), "a group's number");
        pn_span name = pn_parser_line(parser);
        if (pn_span_size(name) >= 2 && *name.at == '"' && name.end[-1] == '"') {
            name = (pn_span){name.at + 1, name.end - 1};
        }
        int32_t set = pn_parser_set(parser, pn_span_name(name).text);
        if (set >= 0) {
            pn_parser_put(parser, &file->groups, pn_msh_key(dimension, llabs(tag)), set);
        }
    }
}

static void skip_tags(pn_msh *file, int tags_each, const char *what) {
    int64_t count = pn_msh_size(file, what);
    for (int64_t i = 0; i < count && pn_parser_ok(file->parser); i++) {
        for (int k = 0; k < tags_each; k++) {
            pn_msh_int(file, "a tag");
        }
    }
}

static void read_entity(pn_msh *file, int dimension, bool is_partitioned) {
    pn_parser *parser = file->parser;
    int64_t tag = pn_msh_int(file, "an entity's tag");
    bool is_between_partitions = false;
    if (is_partitioned) {
        is_between_partitions = pn_msh_int(file, "a parent's dimension") != dimension;
        pn_msh_int(file, "a parent's tag");
        skip_tags(file, 1, "the number of partitions");
    }
    /* Its box is not needed, and an empty one is written with numbers that overflow. */
    for (int i = 0; i < (dimension == 0 ? 3 : 6); i++) {
        if (file->is_binary) {
            pn_msh_real(file, "an entity's box");
        } else {
            pn_parser_word(parser);
        }
    }
    pn_parser_put(parser, &file->entities, pn_msh_key(dimension, tag),
                  (int32_t)file->entity_sets.count);
    int64_t count = pn_msh_size(file, "the number of physical tags");
    for (int64_t i = 0; i < count && pn_parser_ok(parser); i++) {
        int64_t physical = pn_msh_int(file, "a physical tag");
        if (!is_between_partitions) {
            int32_t set = pn_msh_group(file, dimension, physical);
            pn_parser_push(parser, &file->entity_sets, set);
        }
    }
    int32_t end = -1;
    pn_parser_push(parser, &file->entity_sets, end);
    if (dimension > 0) {
        skip_tags(file, 1, "the number of bounding entities");
    }
}

static void read_entities(pn_msh *file, bool is_partitioned) {
    if (is_partitioned) {
        pn_msh_size(file, "the number of partitions");
        skip_tags(file, 2, "the number of ghost entities");
    }
    int64_t counts[4];
    for (int dimension = 0; dimension < 4; dimension++) {
        counts[dimension] = pn_msh_size(file, "the number of entities");
    }
    for (int dimension = 0; dimension < 4; dimension++) {
        for (int64_t i = 0; i < counts[dimension] && pn_parser_ok(file->parser); i++) {
            read_entity(file, dimension, is_partitioned);
        }
    }
}

static void read_section(pn_msh *file, pn_span name) {
    pn_parser *parser = file->parser;
    char end[sizeof(pn_excerpt) + sizeof "$End"];
    snprintf(end, sizeof end, "$End%s", pn_span_excerpt((pn_span){name.at + 1, name.end}).text);
    if (file->is_binary) {
        pass_line_end(parser);
    }
    if (pn_span_is(name, "$MeshFormat") && file->version == 0) {
        read_format(file);
    } else if (file->version == 0 && !pn_span_is(name, "$Comments")) {
        pn_parser_fail_expecting(parser, "$MeshFormat", name);
    } else if (pn_span_is(name, "$PhysicalNames")) {
        read_names(file);
    } else if (pn_span_is(name, "$Entities") || pn_span_is(name, "$PartitionedEntities")) {
        read_entities(file, !pn_span_is(name, "$Entities"));
    } else if (pn_span_is(name, "$Nodes") || pn_span_is(name, "$ParametricNodes")) {
        pn_msh_read_nodes(file, !pn_span_is(name, "$Nodes"));
    } else if (pn_span_is(name, "$Elements")) {
        pn_msh_read_elements(file);
    } else {
        const char *found = pn_span_find(parser->rest, end);
        parser->rest.at = found ? found : parser->rest.end;
    }
    pn_parser_expect(parser, end);
}

/* Some programs write the names last, but elements need them. */
static void read_names_ahead(pn_msh *file) {
    pn_parser *parser = file->parser;
    pn_span rest = parser->rest;
    const char *names = pn_span_find(rest, "\n$PhysicalNames");
    if (names) {
        parser->rest.at = names;
        pn_parser_word(parser);
        read_names(file);
        parser->rest = rest;
    }
}

void pn_read_gmsh(pn_parser *parser) {
    pn_msh file = {.parser = parser};
    read_names_ahead(&file);
    while (pn_parser_ok(parser)) {
        pn_span name = pn_parser_word(parser);
        if (pn_span_is_empty(name)) {
            pn_parser_finish_mesh(parser);
            break;
        }
        if (*name.at == '$') {
            read_section(&file, name);
        } else {
            pn_parser_fail_expecting(parser, "a section, such as $Nodes", name);
        }
    }
    pn_hash_clear(&file.nodes);
    pn_hash_clear(&file.groups);
    pn_hash_clear(&file.entities);
    pn_list_clear(&file.entity_sets);
}
