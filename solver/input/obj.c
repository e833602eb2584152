/* Wavefront OBJ. The vertices are read first, since a face may come before its own. */
#include <inttypes.h>

#include "solver/input/formats.h"

typedef struct obj {
    pn_parser *parser;
    int64_t vertices_passed; /* from which negative indices count back */
    int32_t object;          /* its set, or -1 */
    pn_list groups;          /* int32_t sets */
    pn_list polygon;         /* int32_t nodes */
} obj;

/* A line, with those that a backslash joins to it. */
static pn_span next_statement(pn_parser *parser) {
    pn_span statement = pn_parser_line(parser);
    pn_span line = statement;
    while (!pn_span_is_empty(line) && line.end[-1] == '\\' && *statement.at != '#') {
        line = pn_span_line(&parser->rest);
        statement.end = line.end;
    }
    return statement;
}

/* Empty at the end of the statement, or at a comment. */
static pn_span next_word(pn_span *statement) {
    pn_span word = pn_span_word(statement);
    while (pn_span_is(word, "\\")) {
        word = pn_span_word(statement);
    }
    if (!pn_span_is_empty(word) && *word.at == '#') {
        statement->at = statement->end;
        return (pn_span){word.at, word.at};
    }
    word.end -= !pn_span_is_empty(word) && word.end[-1] == '\\';
    return word;
}

static void read_vertices(pn_parser *parser) {
    while (!pn_span_is_empty(parser->rest) && pn_parser_ok(parser)) {
        pn_span statement = next_statement(parser);
        if (pn_span_is(next_word(&statement), "v")) {
            pn_vec point;
            for (int k = 0; k < 3; k++) {
                point.at[k] = pn_parser_number(parser, next_word(&statement), "a coordinate");
            }
            pn_parser_add_node(parser, point);
        }
    }
}

/* A corner is v, v/vt, v//vn or v/vt/vn. */
static int32_t read_corner(obj *file, pn_span word) {
    int64_t count = file->parser->input->mesh.nodes.count;
    int64_t index = pn_parser_integer(file->parser, pn_span_field(&word, '/'), "a vertex's number");
    int64_t node = index < 0 ? file->vertices_passed + index : index - 1;
    if (node < 0 || node >= count) {
        pn_parser_fail(file->parser,
                       "the face names vertex %" PRId64 ", but there are %" PRId64
                       ", numbered from 1",
                       index, index < 0 ? file->vertices_passed : count);
        return 0;
    }
    return (int32_t)node;
}

static void read_face(obj *file, pn_span statement) {
    pn_parser *parser = file->parser;
    file->polygon.count = 0;
    for (pn_span word; word = next_word(&statement), !pn_span_is_empty(word);) {
        int32_t node = read_corner(file, word);
        pn_list_push(&file->polygon, node);
    }
    if (file->polygon.incomplete || file->polygon.count > PN_MESH_MOST_ITEMS) {
        pn_parser_fail_memory(parser);
    } else if (file->polygon.count < 3) {
        pn_parser_fail_expecting(parser, "a face's third vertex", statement);
    }
    if (!pn_parser_ok(parser)) {
        return;
    }
    const pn_list *elements = &parser->input->mesh.elements;
    const int32_t *groups = file->groups.items;
    int32_t element = (int32_t)elements->count;
    pn_add_polygon(parser, file->polygon.items, (int32_t)file->polygon.count);
    for (; element < elements->count && pn_parser_ok(parser); element++) {
        pn_parser_add_member(parser, file->object, PN_MEMBER_ELEMENT, element);
        for (int64_t i = 0; i < file->groups.count; i++) {
            pn_parser_add_member(parser, groups[i], PN_MEMBER_ELEMENT, element);
        }
    }
}

static void join_group(obj *file, pn_span name) {
    int32_t set = pn_parser_set(file->parser, pn_span_name(name).text);
    pn_parser_push(file->parser, &file->groups, set);
}

/* By the standard each word is a group, but exporters also write one name with blanks in it. */
static void read_groups(obj *file, pn_span statement) {
    pn_span whole = pn_span_trim(statement);
    file->groups.count = 0;
    for (pn_span word; word = next_word(&statement), !pn_span_is_empty(word);) {
        join_group(file, word);
        whole.end = word.end;
    }
    if (file->groups.count > 1 && !pn_span_find(whole, "\\")) {
        join_group(file, whole);
    }
}

static void read_faces(obj *file) {
    pn_parser *parser = file->parser;
    while (!pn_span_is_empty(parser->rest) && pn_parser_ok(parser)) {
        pn_span statement = next_statement(parser);
        pn_span word = next_word(&statement);
        if (pn_span_is(word, "v")) {
            file->vertices_passed++;
        } else if (pn_span_is(word, "f") || pn_span_is(word, "fo")) {
            read_face(file, statement);
        } else if (pn_span_is(word, "g")) {
            read_groups(file, statement);
        } else if (pn_span_is(word, "o")) {
            file->object = pn_parser_set(parser, pn_span_name(pn_span_trim(statement)).text);
            file->groups.count = 0;
        } else if (pn_span_is(word, "surf")) {
            pn_parser_fail(parser,
                           "free-form surfaces cannot be read. Export the part as polygons");
        }
    }
}

void pn_read_obj(pn_parser *parser) {
    obj file = {.parser = parser, .object = -1};
    pn_span text = parser->rest;
    read_vertices(parser);
    parser->rest = text;
    read_faces(&file);
    pn_list_clear(&file.groups);
    pn_list_clear(&file.polygon);
    parser->input->kind = PN_INPUT_SURFACE;
    parser->input->dimension = 3;
    if (parser->input->mesh.elements.count == 0) {
        pn_parser_refuse(parser, "the OBJ file has no faces. Export the part as a closed surface");
    }
}
