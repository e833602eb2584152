/* STL, as text and in binary. Equal vertices become one node. Normals are not read, since
 * exporters leave them out or get them wrong. */
#include <inttypes.h>

#include "solver/input/formats.h"

enum {
    TITLE_BYTES = 80,
    HEADER_BYTES = 84,
    FACET_BYTES = 50, /* a normal, three vertices and two spare bytes */
    VECTOR_BYTES = 12,
};

static int32_t node_at(pn_parser *parser, pn_hash *known, pn_vec point) {
    uint64_t key = 0;
    for (int k = 0; k < 3; k++) {
        point.at[k] += 0.0; /* -0 becomes 0 */
        uint64_t bits = 0;
        memcpy(&bits, &point.at[k], sizeof bits);
        key = pn_hash_mix(key, bits);
    }
    const pn_vec *nodes = parser->input->mesh.nodes.items;
    for (int32_t node = 0; (node = pn_hash_get(known, key)) != PN_HASH_ABSENT; key++) {
        const double *other = nodes[node].at;
        if (other[0] == point.at[0] && other[1] == point.at[1] && other[2] == point.at[2]) {
            return node;
        }
    }
    int32_t node = pn_parser_add_node(parser, point);
    pn_parser_put(parser, known, key, node);
    return node;
}

static void finish(pn_parser *parser, pn_hash *known) {
    pn_hash_clear(known);
    parser->input->kind = PN_INPUT_SURFACE;
    parser->input->dimension = 3;
    if (parser->input->mesh.elements.count == 0) {
        pn_parser_refuse(parser, "the STL file has no facets");
    }
}

static uint32_t word_at(const char *at) {
    const unsigned char *bytes = (const unsigned char *)at;
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static pn_vec vector_at(const char *at) {
    uint32_t words[3] = {word_at(at), word_at(at + 4), word_at(at + 8)};
    float values[3];
    memcpy(values, words, sizeof values);
    return pn_vec_of_floats(values);
}

static int64_t count_at(const char *header) {
    return word_at(header + TITLE_BYTES);
}

/* How many solids the file has, each with its header; 0 unless their counts give its length. Gmsh
 * may write one for each surface. */
static int64_t count_solids(pn_span file) {
    int64_t solids = 0;
    for (; pn_span_size(file) >= HEADER_BYTES; solids++) {
        size_t size = HEADER_BYTES + (size_t)count_at(file.at) * FACET_BYTES;
        if (size == pn_span_size(file)) {
            return solids + 1;
        }
        if (size > pn_span_size(file) || size == HEADER_BYTES) {
            break;
        }
        file.at += size;
    }
    return 0;
}

bool pn_is_certainly_binary_stl(pn_span file) {
    return count_solids(file) > 0;
}

bool pn_is_likely_binary_stl(pn_span file) {
    constexpr double UNIT_SLACK = 0.01;
    if (pn_span_size(file) < HEADER_BYTES + VECTOR_BYTES) {
        return false;
    }
    uint64_t promised = (uint64_t)count_at(file.at) * FACET_BYTES;
    uint64_t present = pn_span_size(file) - HEADER_BYTES;
    double normal = pn_vec_length(vector_at(file.at + HEADER_BYTES));
    bool nearly_fits = promised <= present && promised > present / 2;
    bool has_normal = normal == 0 || fabs(normal - 1) < UNIT_SLACK;
    return nearly_fits || (has_normal && (promised > 0 || present % FACET_BYTES == 0));
}

/* For a file whose count does not give its length. Streaming exporters leave the count at 0. */
static int64_t count_facets(pn_parser *parser) {
    int64_t promised = count_at(parser->file.at);
    int64_t bytes = (int64_t)pn_span_size(parser->file) - HEADER_BYTES;
    int64_t present = bytes / FACET_BYTES;
    if (promised > present) {
        pn_parser_refuse(parser,
                         "the binary STL file is cut off: its header counts %" PRId64
                         " facets, but it holds %" PRId64,
                         promised, present);
    } else if (promised > 0 && bytes % FACET_BYTES == 0) {
        pn_parser_warn(parser,
                       "the header counts %" PRId64 " facets, but the file holds %" PRId64
                       ", which are all read",
                       promised, present);
    } else if (promised > 0) {
        pn_parser_warn(parser,
                       "%" PRId64 " bytes follow the %" PRId64 " facets that the header "
                       "counts, and are ignored",
                       bytes - promised * FACET_BYTES, promised);
        return promised;
    }
    return present;
}

/* Returns where the solid ends. */
static const char *read_solid(pn_parser *parser, pn_hash *known, const char *header, int64_t count,
                              int32_t set) {
    const char *record = header + HEADER_BYTES;
    for (int64_t facet = 0; facet < count && pn_parser_ok(parser); facet++, record += FACET_BYTES) {
        int32_t nodes[3];
        for (int i = 0; i < 3; i++) {
            parser->place = record + (i + 1) * VECTOR_BYTES;
            nodes[i] = node_at(parser, known, vector_at(parser->place));
        }
        int32_t element = pn_parser_add_element(parser, PN_ELEMENT_TRIANGLE, nodes, 3);
        pn_parser_add_member(parser, set, PN_MEMBER_ELEMENT, element);
    }
    return record;
}

void pn_read_binary_stl(pn_parser *parser) {
    pn_hash known = {};
    parser->is_binary = true;
    const char *header = parser->file.at;
    int64_t solids = count_solids(parser->file);
    if (solids == 0) {
        read_solid(parser, &known, header, count_facets(parser), -1);
    }
    for (int64_t i = 0; i < solids && pn_parser_ok(parser); i++) {
        pn_span title = pn_span_trim((pn_span){header, header + strnlen(header, TITLE_BYTES)});
        int32_t set = solids > 1 ? pn_parser_set(parser, pn_span_name(title).text) : -1;
        header = read_solid(parser, &known, header, count_at(header), set);
    }
    finish(parser, &known);
}

static void read_facet(pn_parser *parser, pn_hash *known, int32_t set) {
    enum {
        MOST_WORDS_BEFORE_LOOP = 5 /* "normal", its three numbers, and "outer" */
    };
    pn_span word = pn_parser_word(parser);
    for (int i = 0; i < MOST_WORDS_BEFORE_LOOP && !pn_span_is(word, "loop"); i++) {
        word = pn_parser_word(parser);
    }
    if (!pn_span_is(word, "loop")) {
        pn_parser_fail_expecting(parser, "outer loop", word);
    }
    int32_t nodes[3];
    for (int i = 0; i < 3; i++) {
        pn_parser_expect(parser, "vertex");
        pn_vec point;
        for (int k = 0; k < 3; k++) {
            point.at[k] = pn_parser_number(parser, pn_parser_word(parser), "a coordinate");
        }
        nodes[i] = node_at(parser, known, point);
    }
    pn_parser_expect(parser, "endloop");
    pn_parser_expect(parser, "endfacet");
    int32_t element = pn_parser_add_element(parser, PN_ELEMENT_TRIANGLE, nodes, 3);
    pn_parser_add_member(parser, set, PN_MEMBER_ELEMENT, element);
}

/* The rest of the line, or as much as comes before `next` in a file that is all one line. */
static pn_span read_name(pn_parser *parser, const char *next) {
    pn_span after = parser->rest;
    pn_span name = pn_span_line(&after);
    const char *end = pn_span_find(name, "endfacet") ? pn_span_find(name, next) : nullptr;
    parser->rest.at = end ? end : after.at;
    return end ? pn_span_trim((pn_span){name.at, end}) : name;
}

void pn_read_text_stl(pn_parser *parser) {
    pn_hash known = {};
    int32_t set = -1;
    bool is_open = false;
    while (pn_parser_ok(parser)) {
        pn_span word = pn_parser_word(parser);
        if (pn_span_is(word, "facet")) {
            read_facet(parser, &known, set);
            is_open = true;
        } else if (pn_span_starts(word, "solid")) {
            parser->rest.at = word.at + strlen("solid");
            set = pn_parser_set(parser, pn_span_name(read_name(parser, "facet ")).text);
            is_open = true;
        } else if (pn_span_starts(word, "endsolid") || pn_span_is(word, "end")) {
            read_name(parser, "solid ");
            set = -1;
            is_open = false;
        } else if (pn_span_is(word, "color") || pn_span_starts(word, "#")) {
            pn_parser_line(parser);
        } else if (pn_span_is_empty(word) && !is_open) {
            break;
        } else {
            pn_parser_fail_expecting(parser, is_open ? "facet or endsolid" : "solid", word);
        }
    }
    finish(parser, &known);
}
