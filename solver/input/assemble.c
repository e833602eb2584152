/* The part of the parser that puts a mesh together. */
#include <inttypes.h>
#include <stdlib.h>

#include "solver/input/parser.h"

constexpr double LARGEST_COORDINATE = 1e30;
constexpr double FLATNESS = 1e-6; /* of its size: how far a plane part may leave its plane */

/* Reference points belong to no element either, but they are few. */
constexpr int64_t FEWEST_STRAYS = 4;
constexpr double STRAY_SHARE = 0.01;       /* of all nodes, if some lie beyond the part's bounds */
constexpr double INNER_STRAY_SHARE = 0.25; /* if none does */

void pn_parser_check_point(pn_parser *parser, pn_vec point) {
    for (int k = 0; k < 3; k++) {
        if (!(fabs(point.at[k]) <= LARGEST_COORDINATE)) {
            pn_parser_fail(parser, "a coordinate is not a number between -1e30 and 1e30");
        }
    }
}

int32_t pn_parser_add_node(pn_parser *parser, pn_vec point) {
    pn_list *nodes = &parser->input->mesh.nodes;
    pn_parser_check_point(parser, point);
    if (nodes->count >= PN_MESH_MOST_ITEMS) {
        pn_parser_fail(parser, "there are more than %d nodes", PN_MESH_MOST_ITEMS);
    }
    pn_parser_push(parser, nodes, point);
    return (int32_t)nodes->count - 1;
}

int32_t pn_parser_add_element(pn_parser *parser, pn_element_shape shape, const int32_t *nodes,
                              int node_count) {
    pn_mesh *mesh = &parser->input->mesh;
    if (mesh->elements.count >= PN_MESH_MOST_ITEMS ||
        mesh->connectivity.count > INT32_MAX - node_count) {
        pn_parser_fail(parser, "there are too many elements");
    }
    pn_element element = {(int32_t)mesh->connectivity.count, (uint8_t)shape, (uint8_t)node_count};
    pn_parser_append(parser, &mesh->connectivity, nodes, node_count, sizeof *nodes);
    pn_parser_push(parser, &mesh->elements, element);
    return (int32_t)mesh->elements.count - 1;
}

/* The key that has this name, or the free one that it should get. */
static uint64_t key_of_name(const pn_parser *parser, const char *name) {
    const pn_mesh_set *sets = parser->input->mesh.sets.items;
    uint64_t key = 0;
    for (const char *at = name; *at; at++) {
        key = pn_hash_mix(key, (unsigned char)pn_ascii_lower(*at));
    }
    for (;; key++) {
        int32_t set = pn_hash_get(&parser->sets_by_name, key);
        if (set == PN_HASH_ABSENT || strcmp(sets[set].name, name) == 0 ||
            (parser->names_are_caseless && pn_span_is(pn_span_of(sets[set].name), name))) {
            return key;
        }
    }
}

int32_t pn_parser_find_set(const pn_parser *parser, const char *name) {
    return pn_hash_get(&parser->sets_by_name, key_of_name(parser, name));
}

int32_t pn_parser_set(pn_parser *parser, const char *name) {
    uint64_t key = key_of_name(parser, name);
    int32_t index = pn_hash_get(&parser->sets_by_name, key);
    if (index != PN_HASH_ABSENT || !name[0]) {
        return index;
    }
    pn_list *sets = &parser->input->mesh.sets;
    size_t size = strlen(name) + 1;
    pn_mesh_set set = {.name = pn_parser_allocate(parser, (double)size, 1)};
    if (!set.name) {
        return -1;
    }
    memcpy(set.name, name, size);
    pn_parser_push(parser, sets, set);
    if (!pn_parser_ok(parser)) {
        free(set.name);
        return -1;
    }
    pn_parser_put(parser, &parser->sets_by_name, key, (int32_t)sets->count - 1);
    return (int32_t)sets->count - 1;
}

void pn_parser_add_member(pn_parser *parser, int32_t set, pn_member_kind kind, int32_t member) {
    if (set >= 0) {
        pn_mesh_set *sets = parser->input->mesh.sets.items;
        pn_parser_push(parser, &sets[set].members[kind], member);
    }
}

/* Marks the nodes of the elements of one dimension, and returns their extent. */
static pn_vec_box mark_nodes(const pn_mesh *mesh, int dimension, bool *is_used) {
    const pn_vec *points = mesh->nodes.items;
    pn_vec_box extent = pn_vec_box_empty();
    for (int64_t e = 0; e < mesh->elements.count; e++) {
        const int32_t *nodes = pn_mesh_nodes_of(mesh, e);
        bool counts = pn_mesh_dimension_of(mesh, e) == dimension;
        for (int i = 0; counts && i < pn_mesh_element(mesh, e)->node_count; i++) {
            if (!is_used[nodes[i]]) {
                is_used[nodes[i]] = true;
                pn_vec_box_add(&extent, points[nodes[i]]);
            }
        }
    }
    return extent;
}

/* Beams and shells, unlike the faces that only carry a name, have nodes of their own. */
static int64_t count_outside(const pn_mesh *mesh, const bool *is_used) {
    int64_t count = 0;
    for (int64_t e = 0; e < mesh->elements.count; e++) {
        const int32_t *nodes = pn_mesh_nodes_of(mesh, e);
        bool is_inside = true;
        for (int i = 0; i < pn_mesh_element(mesh, e)->node_count; i++) {
            is_inside = is_inside && is_used[nodes[i]];
        }
        count += !is_inside && pn_mesh_dimension_of(mesh, e) > 0;
    }
    return count;
}

/* A deck has no counts and no end, so nodes without elements are the only sign that it is cut off.
 */
static void warn_of_strays(pn_parser *parser, const pn_vec_box *extent, bool *is_used) {
    const pn_mesh *mesh = &parser->input->mesh;
    const pn_vec *points = mesh->nodes.items;
    for (int dimension = 0; dimension < 3; dimension++) {
        mark_nodes(mesh, dimension, is_used);
    }
    int64_t strays = 0;
    bool lies_beyond = false;
    for (int64_t node = 0; node < mesh->nodes.count; node++) {
        strays += !is_used[node];
        for (int k = 0; k < 3 && !is_used[node]; k++) {
            lies_beyond |=
                points[node].at[k] < extent->low.at[k] || points[node].at[k] > extent->high.at[k];
        }
    }
    double share = lies_beyond ? STRAY_SHARE : INNER_STRAY_SHARE;
    if (strays >= FEWEST_STRAYS && (double)strays >= share * (double)mesh->nodes.count) {
        pn_parser_warn(parser,
                       "%" PRId64 " of the %" PRId64 " nodes belong to no element, so some of the "
                       "part may be missing. Check that the file is not cut off",
                       strays, mesh->nodes.count);
    }
}

void pn_parser_finish_mesh(pn_parser *parser) {
    pn_input *input = parser->input;
    const pn_mesh *mesh = &input->mesh;
    int dimension = 0;
    for (int64_t e = 0; e < mesh->elements.count; e++) {
        int own = pn_mesh_dimension_of(mesh, e);
        dimension = own > dimension ? own : dimension;
    }
    if (dimension < 2) {
        pn_parser_refuse(parser, "the mesh has no plane or solid elements%s",
                         strcmp(input->format, "gmsh") == 0
                             ? ". Gmsh saves only physical groups: give the part itself one"
                             : " of a type that can be read");
    }
    bool *is_used = pn_parser_allocate(parser, (double)mesh->nodes.count, sizeof *is_used);
    if (!is_used) {
        return;
    }
    pn_vec_box extent = mark_nodes(mesh, dimension, is_used);
    int64_t outside = count_outside(mesh, is_used);
    if (strcmp(input->format, "abaqus") == 0) {
        warn_of_strays(parser, &extent, is_used);
    }
    free(is_used);
    if (outside > 0) {
        pn_parser_warn(parser,
                       "%" PRId64 " line or shell elements lie outside the part, and are "
                       "left out",
                       outside);
    }
    bool is_plane = extent.high.at[2] - extent.low.at[2] <= FLATNESS * pn_vec_box_size(&extent);
    input->kind = dimension == 3 || is_plane ? PN_INPUT_MESH : PN_INPUT_SURFACE;
    input->dimension = input->kind == PN_INPUT_MESH ? dimension : 3;
    if (input->kind == PN_INPUT_SURFACE) {
        pn_parser_warn(parser, "the mesh has no solid elements and is not in the x-y plane, so "
                               "the part is all that its faces enclose");
    }
}
