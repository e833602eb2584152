/* Elements. A type's name is its family, its number of nodes, and letters that leave its shape
 * alone: C3D, 8, R. */
#include <inttypes.h>

#include "solver/base/memory.h"
#include "solver/input/abaqus/deck.h"

typedef struct element_type {
    pn_element_shape shape;
    int node_count; /* 0 if the type is not read */
} element_type;

enum {
    SERENDIPITY_NODES = 20 /* of a C3D27, those that it must have */
};

static const struct {
    const char *prefix;
    int dimension;
} families[] = {
    {"C3D", 3},   {"DC3D", 3}, {"DCC3D", 3}, {"AC3D", 3},  {"EC3D", 3}, {"COH3D", 3}, {"Q3D", 3},
    {"EMC3D", 3}, {"SC", 3},   {"CSS", 3},   {"CPS", 2},   {"CPE", 2},  {"CPEG", 2},  {"CAX", 2},
    {"CGAX", 2},  {"DCAX", 2}, {"DC2D", 2},  {"DCC2D", 2}, {"AC2D", 2}, {"COH2D", 2}, {"S", 2},
    {"STRI", 2},  {"DS", 2},   {"M3D", 2},   {"SFM3D", 2}, {"R3D", 2},  {"T2D", 1},   {"T3D", 1},
    {"R2D", 1},   {"DC1D", 1}, {"B", 1},
};

static const struct {
    int dimension, number;
    element_type type;
} shapes[] = {
    {1, 2, {PN_ELEMENT_LINE, 2}},          {1, 3, {PN_ELEMENT_LINE, 3}},
    {1, 21, {PN_ELEMENT_LINE, 2}},         {1, 22, {PN_ELEMENT_LINE, 3}},
    {1, 23, {PN_ELEMENT_LINE, 2}},         {1, 31, {PN_ELEMENT_LINE, 2}},
    {1, 32, {PN_ELEMENT_LINE, 3}},         {1, 33, {PN_ELEMENT_LINE, 2}},
    {2, 3, {PN_ELEMENT_TRIANGLE, 3}},      {2, 6, {PN_ELEMENT_TRIANGLE, 6}},
    {2, 65, {PN_ELEMENT_TRIANGLE, 6}},     {2, 4, {PN_ELEMENT_QUADRILATERAL, 4}},
    {2, 8, {PN_ELEMENT_QUADRILATERAL, 8}}, {2, 9, {PN_ELEMENT_QUADRILATERAL, 9}},
    {3, 4, {PN_ELEMENT_TETRAHEDRON, 4}},   {3, 10, {PN_ELEMENT_TETRAHEDRON, 10}},
    {3, 5, {PN_ELEMENT_PYRAMID, 5}},       {3, 13, {PN_ELEMENT_PYRAMID, 13}},
    {3, 6, {PN_ELEMENT_WEDGE, 6}},         {3, 15, {PN_ELEMENT_WEDGE, 15}},
    {3, 8, {PN_ELEMENT_HEXAHEDRON, 8}},    {3, 20, {PN_ELEMENT_HEXAHEDRON, 20}},
    {3, 27, {PN_ELEMENT_HEXAHEDRON, 27}},
};

static element_type type_named(pn_span name) {
    for (size_t f = 0; f < PN_COUNT(families); f++) {
        if (!pn_span_starts(name, families[f].prefix)) {
            continue;
        }
        pn_span digits = {name.at + strlen(families[f].prefix), nullptr};
        for (digits.end = digits.at; digits.end < name.end && pn_ascii_is_digit(*digits.end);) {
            digits.end++;
        }
        int64_t number = 0;
        for (size_t s = 0; s < PN_COUNT(shapes) && pn_span_integer(digits, &number); s++) {
            if (shapes[s].dimension == families[f].dimension && shapes[s].number == number) {
                return shapes[s].type;
            }
        }
    }
    return (element_type){PN_ELEMENT_POINT, 0};
}

/* Reads as many lines as the nodes take. */
static void read_nodes(pn_deck *deck, element_type type, int64_t element, pn_span line,
                       pn_span *data, int32_t *nodes) {
    pn_parser *parser = deck->parser;
    for (int i = 0; i < type.node_count && pn_parser_ok(parser); i++) {
        if (pn_span_is_empty(line) && !pn_deck_line(deck, data, &line)) {
            pn_parser_fail(parser, "element %" PRId64 " has %d of its %d nodes%s", element, i,
                           type.node_count,
                           data->end == parser->file.end ? ": the file is cut off" : "");
            return;
        }
        int64_t label = pn_deck_label(deck, pn_span_field(&line, ','), "a node's number");
        nodes[i] =
            pn_hash_get(&deck->indices[PN_MEMBER_NODE], pn_deck_key(deck->scopes.count - 1, label));
        if (nodes[i] == PN_HASH_ABSENT && i < SERENDIPITY_NODES) {
            pn_parser_fail(parser,
                           "element %" PRId64 " names node %" PRId64 ", which is not defined",
                           element, label);
        }
    }
    /* A beam may have one more node, which turns its section. */
    if (!pn_span_is_empty(pn_span_field(&line, ',')) && type.shape != PN_ELEMENT_LINE) {
        pn_parser_fail(parser, "element %" PRId64 " does not have the %d nodes of its type",
                       element, type.node_count);
    }
}

/* Puts a C3D27's own centre after those of its faces, and returns how many nodes to keep. */
static int order_centres(int32_t nodes[PN_ELEMENT_MOST_NODES]) {
    int32_t centre = nodes[SERENDIPITY_NODES];
    bool has_all = centre != PN_HASH_ABSENT;
    for (int i = SERENDIPITY_NODES; i + 1 < PN_ELEMENT_MOST_NODES; i++) {
        nodes[i] = nodes[i + 1];
        has_all &= nodes[i] != PN_HASH_ABSENT;
    }
    nodes[PN_ELEMENT_MOST_NODES - 1] = centre;
    return has_all ? PN_ELEMENT_MOST_NODES : SERENDIPITY_NODES;
}

static int32_t read_element(pn_deck *deck, element_type type, pn_span line, pn_span *data) {
    pn_parser *parser = deck->parser;
    int64_t label = pn_deck_label(deck, pn_span_field(&line, ','), "an element's number");
    uint64_t key = pn_deck_key(deck->scopes.count - 1, label);
    if (pn_hash_get(&deck->indices[PN_MEMBER_ELEMENT], key) != PN_HASH_ABSENT) {
        pn_parser_fail(parser, "element %" PRId64 " is defined twice", label);
    }
    int32_t nodes[PN_ELEMENT_MOST_NODES] = {};
    read_nodes(deck, type, label, line, data, nodes);
    if (type.shape == PN_ELEMENT_LINE && type.node_count == 3) {
        int32_t middle = nodes[1];
        nodes[1] = nodes[2];
        nodes[2] = middle;
    }
    int kept = type.node_count > SERENDIPITY_NODES ? order_centres(nodes) : type.node_count;
    int32_t element = pn_parser_add_element(parser, type.shape, nodes, kept);
    pn_parser_put(parser, &deck->indices[PN_MEMBER_ELEMENT], key, element);
    pn_parser_push(parser, &deck->labels[PN_MEMBER_ELEMENT], label);
    return element;
}

/* Notes their labels, so that sets may name them. */
static void leave_out(pn_deck *deck, pn_span data) {
    bool is_continued = false;
    for (pn_span line; pn_deck_line(deck, &data, &line);) {
        bool goes_on = line.end[-1] == ',';
        int64_t label = 0;
        if (!is_continued && pn_span_integer(pn_span_field(&line, ','), &label)) {
            uint64_t key = pn_deck_key(deck->scopes.count - 1, label);
            if (pn_hash_get(&deck->indices[PN_MEMBER_ELEMENT], key) == PN_HASH_ABSENT) {
                pn_parser_put(deck->parser, &deck->indices[PN_MEMBER_ELEMENT], key,
                              PN_DECK_LEFT_OUT);
            }
        }
        is_continued = goes_on;
    }
}

void pn_deck_read_elements(pn_deck *deck, const pn_deck_block *block) {
    pn_parser *parser = deck->parser;
    pn_span name;
    if (!pn_deck_parameter(block, "type", &name)) {
        pn_parser_fail(parser, "*element has no type");
        return;
    }
    element_type type = type_named(name);
    int32_t set = pn_deck_set_of(deck, block, "elset");
    if (type.node_count == 0) {
        pn_parser_warn(parser, "elements of type %s are left out", pn_span_excerpt(name).text);
        leave_out(deck, block->data);
        return;
    }
    if (pn_span_find(name, "AX") || pn_span_find(name, "ax")) {
        pn_parser_warn(parser, "the axisymmetric elements are read as a plane part");
    }
    for (pn_span data = block->data, line; pn_deck_line(deck, &data, &line);) {
        pn_parser_add_member(parser, set, PN_MEMBER_ELEMENT, read_element(deck, type, line, &data));
    }
}
