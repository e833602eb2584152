/* The sections $Nodes and $Elements. */
#include <inttypes.h>

#include "solver/base/memory.h"
#include "solver/input/gmsh/msh.h"

typedef struct element_type {
    pn_element_shape shape;
    int node_count;
    const uint8_t *order; /* Gmsh's position of each of mesh.h's nodes; nullptr if they agree */
} element_type;

static const uint8_t TETRAHEDRON[] = {0, 1, 2, 3, 4, 5, 6, 7, 9, 8};
static const uint8_t PYRAMID[] = {0, 1, 2, 3, 4, 5, 8, 10, 6, 7, 9, 11, 12, 13};
static const uint8_t WEDGE[] = {0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16};
static const uint8_t HEXAHEDRON[] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  11, 13, 9,  16, 18,
                                     19, 17, 10, 12, 14, 15, 20, 25, 21, 23, 24, 22, 26};

static const element_type types[] = {
    [1] = {PN_ELEMENT_LINE, 2},
    [2] = {PN_ELEMENT_TRIANGLE, 3},
    [3] = {PN_ELEMENT_QUADRILATERAL, 4},
    [4] = {PN_ELEMENT_TETRAHEDRON, 4},
    [5] = {PN_ELEMENT_HEXAHEDRON, 8},
    [6] = {PN_ELEMENT_WEDGE, 6},
    [7] = {PN_ELEMENT_PYRAMID, 5},
    [8] = {PN_ELEMENT_LINE, 3},
    [9] = {PN_ELEMENT_TRIANGLE, 6},
    [10] = {PN_ELEMENT_QUADRILATERAL, 9},
    [11] = {PN_ELEMENT_TETRAHEDRON, 10, TETRAHEDRON},
    [12] = {PN_ELEMENT_HEXAHEDRON, 27, HEXAHEDRON},
    [13] = {PN_ELEMENT_WEDGE, 18, WEDGE},
    [14] = {PN_ELEMENT_PYRAMID, 14, PYRAMID},
    [15] = {PN_ELEMENT_POINT, 1},
    [16] = {PN_ELEMENT_QUADRILATERAL, 8},
    [17] = {PN_ELEMENT_HEXAHEDRON, 20, HEXAHEDRON},
    [18] = {PN_ELEMENT_WEDGE, 15, WEDGE},
    [19] = {PN_ELEMENT_PYRAMID, 13, PYRAMID},
};

static void name_node(pn_msh *file, int64_t tag, int64_t node) {
    if (pn_hash_get(&file->nodes, (uint64_t)tag) != PN_HASH_ABSENT) {
        pn_parser_fail(file->parser, "node %" PRId64 " is defined twice", tag);
    } else if (node >= PN_MESH_MOST_ITEMS) {
        pn_parser_fail(file->parser, "there are more than %d nodes", PN_MESH_MOST_ITEMS);
    }
    pn_parser_put(file->parser, &file->nodes, (uint64_t)tag, (int32_t)node);
}

static void read_point(pn_msh *file) {
    pn_vec point;
    for (int k = 0; k < 3; k++) {
        point.at[k] = pn_msh_real(file, "a coordinate");
    }
    pn_parser_add_node(file->parser, point);
}

static void skip_parameters(pn_msh *file, int64_t count) {
    for (int64_t i = 0; i < count && i < 3; i++) {
        pn_msh_real(file, "a parametric coordinate");
    }
}

/* Version 2 writes its counts as text even in a binary file. */
static int64_t read_count_line(pn_parser *parser, const char *what) {
    pn_span word = pn_parser_word(parser);
    int64_t count = pn_parser_integer(parser, word, what);
    pn_span_line(&parser->rest);
    return count;
}

static void read_nodes_2(pn_msh *file, bool is_parametric) {
    int64_t count = read_count_line(file->parser, "the number of nodes");
    for (int64_t i = 0; i < count && pn_parser_ok(file->parser); i++) {
        name_node(file, pn_msh_int(file, "a node's tag"), file->parser->input->mesh.nodes.count);
        read_point(file);
        if (is_parametric) {
            int64_t dimension = pn_msh_int(file, "an entity's dimension");
            pn_msh_int(file, "an entity's tag");
            skip_parameters(file, dimension < 3 ? dimension : 0);
        }
    }
}

/* The total and the range of tags follow the number of blocks, and are not needed. */
static int64_t read_block_count(pn_msh *file) {
    int64_t blocks = pn_msh_size(file, "the number of blocks");
    for (int i = 0; i < 3; i++) {
        pn_msh_size(file, "a count");
    }
    return blocks;
}

static void read_node_block(pn_msh *file) {
    int64_t dimension = pn_msh_int(file, "an entity's dimension");
    pn_msh_int(file, "an entity's tag");
    bool is_parametric = pn_msh_int(file, "0 or 1") != 0;
    int64_t count = pn_msh_size(file, "the number of nodes");
    int64_t first = file->parser->input->mesh.nodes.count;
    for (int64_t i = 0; i < count && pn_parser_ok(file->parser); i++) {
        name_node(file, pn_msh_size(file, "a node's tag"), first + i);
    }
    for (int64_t i = 0; i < count && pn_parser_ok(file->parser); i++) {
        read_point(file);
        skip_parameters(file, is_parametric ? dimension : 0);
    }
}

void pn_msh_read_nodes(pn_msh *file, bool is_parametric) {
    if (file->version == 2) {
        read_nodes_2(file, is_parametric);
        return;
    }
    int64_t blocks = read_block_count(file);
    for (int64_t block = 0; block < blocks && pn_parser_ok(file->parser); block++) {
        read_node_block(file);
    }
}

static const element_type *read_type(pn_msh *file) {
    int64_t type = pn_msh_int(file, "an element's type");
    if (type < 1 || type >= (int64_t)PN_COUNT(types)) {
        pn_parser_fail(file->parser,
                       "elements of type %" PRId64 " are neither linear nor "
                       "quadratic. Mesh the part with `gmsh -order 2`",
                       type);
        return &types[1];
    }
    return &types[type];
}

static bool repeats_last(const pn_mesh *mesh, const element_type *type, const int32_t *nodes) {
    int64_t last = mesh->elements.count - 1;
    return last >= 0 && pn_mesh_element(mesh, last)->shape == type->shape &&
           pn_mesh_element(mesh, last)->node_count == type->node_count &&
           memcmp(pn_mesh_nodes_of(mesh, last), nodes, (size_t)type->node_count * sizeof *nodes) ==
               0;
}

/* Reads an element's nodes. Version 2 repeats an element for each group that it is in. */
static int32_t read_element(pn_msh *file, const element_type *type, int64_t tag) {
    int32_t written[PN_ELEMENT_MOST_NODES] = {};
    int32_t nodes[PN_ELEMENT_MOST_NODES] = {};
    for (int i = 0; i < type->node_count; i++) {
        int64_t node = pn_msh_size(file, "a node's tag");
        written[i] = pn_hash_get(&file->nodes, (uint64_t)node);
        if (written[i] == PN_HASH_ABSENT) {
            pn_parser_fail(file->parser,
                           "element %" PRId64 " names node %" PRId64 ", which is not defined", tag,
                           node);
        }
    }
    for (int i = 0; i < type->node_count; i++) {
        nodes[i] = written[type->order ? type->order[i] : i];
    }
    const pn_mesh *mesh = &file->parser->input->mesh;
    if (repeats_last(mesh, type, nodes)) {
        return (int32_t)mesh->elements.count - 1;
    }
    return pn_parser_add_element(file->parser, type->shape, nodes, type->node_count);
}

/* The first of the tags is the physical group, or 0. */
static void read_element_2(pn_msh *file, const element_type *type, int64_t tag, int64_t tag_count) {
    pn_parser *parser = file->parser;
    int64_t physical = tag_count > 0 ? pn_msh_int(file, "a physical tag") : 0;
    for (int64_t i = 1; i < tag_count && pn_parser_ok(parser); i++) {
        pn_msh_int(file, "a tag");
    }
    int32_t element = read_element(file, type, tag);
    if (physical != 0 && pn_parser_ok(parser)) {
        int dimension = pn_mesh_dimension_of(&parser->input->mesh, element);
        pn_parser_add_member(parser, pn_msh_group(file, dimension, physical), PN_MEMBER_ELEMENT,
                             element);
    }
}

static void read_elements_2(pn_msh *file) {
    int64_t left = read_count_line(file->parser, "the number of elements");
    while (left > 0 && pn_parser_ok(file->parser)) {
        if (!file->is_binary) {
            int64_t tag = pn_msh_int(file, "an element's tag");
            const element_type *type = read_type(file);
            read_element_2(file, type, tag, pn_msh_size(file, "the number of tags"));
            left--;
            continue;
        }
        const element_type *type = read_type(file);
        int64_t count = pn_msh_size(file, "the number of elements");
        int64_t tag_count = pn_msh_size(file, "the number of tags");
        for (int64_t i = 0; i < count && pn_parser_ok(file->parser); i++, left--) {
            read_element_2(file, type, pn_msh_int(file, "an element's tag"), tag_count);
        }
    }
}

static void read_element_block(pn_msh *file) {
    pn_parser *parser = file->parser;
    int64_t dimension = pn_msh_int(file, "an entity's dimension");
    int64_t entity = pn_msh_int(file, "an entity's tag");
    const element_type *type = read_type(file);
    int64_t count = pn_msh_size(file, "the number of elements");
    int32_t first_set = pn_hash_get(&file->entities, pn_msh_key(dimension, entity));
    const int32_t *sets = file->entity_sets.items;
    for (int64_t i = 0; i < count && pn_parser_ok(parser); i++) {
        int32_t element = read_element(file, type, pn_msh_size(file, "an element's tag"));
        for (int32_t s = first_set; s != PN_HASH_ABSENT && sets[s] >= 0; s++) {
            pn_parser_add_member(parser, sets[s], PN_MEMBER_ELEMENT, element);
        }
    }
}

void pn_msh_read_elements(pn_msh *file) {
    if (file->version == 2) {
        read_elements_2(file);
        return;
    }
    int64_t blocks = read_block_count(file);
    for (int64_t block = 0; block < blocks && pn_parser_ok(file->parser); block++) {
        read_element_block(file);
    }
}
