#include "solver/input/mesh.h"

#include <stdlib.h>

/* Edges and sides are written as the digits of their corners. */
typedef struct topology {
    int dimension, corner_count, edge_count, side_count;
    const char *edges[12];
    const char *sides[6];
} topology;

static const topology topologies[] = {
    [PN_ELEMENT_POINT] = {0, 1, 0, 0},
    [PN_ELEMENT_LINE] = {1, 2, 1, 0, {"01"}},
    [PN_ELEMENT_TRIANGLE] = {2, 3, 3, 3, {"01", "12", "20"}, {"01", "12", "20"}},
    [PN_ELEMENT_QUADRILATERAL] = {2, 4, 4, 4, {"01", "12", "23", "30"}, {"01", "12", "23", "30"}},
    [PN_ELEMENT_TETRAHEDRON] =
        {3, 4, 6, 4, {"01", "12", "20", "03", "13", "23"}, {"012", "031", "132", "230"}},
    [PN_ELEMENT_PYRAMID] = {3,
                            5,
                            8,
                            5,
                            {"01", "12", "23", "30", "04", "14", "24", "34"},
                            {"0123", "041", "142", "243", "340"}},
    [PN_ELEMENT_WEDGE] = {3,
                          6,
                          9,
                          5,
                          {"01", "12", "20", "34", "45", "53", "03", "14", "25"},
                          {"012", "354", "0341", "1452", "2530"}},
    [PN_ELEMENT_HEXAHEDRON] = {3,
                               8,
                               12,
                               6,
                               {"01", "12", "23", "30", "45", "56", "67", "74", "04", "15", "26",
                                "37"},
                               {"0123", "4765", "0451", "1562", "2673", "3740"}},
};

int pn_mesh_dimension_of(const pn_mesh *mesh, int64_t element) {
    return topologies[pn_mesh_element(mesh, element)->shape].dimension;
}

int pn_mesh_side_count(const pn_mesh *mesh, int64_t element) {
    return topologies[pn_mesh_element(mesh, element)->shape].side_count;
}

static int middle_between(const topology *shape, char a, char b) {
    int edge = 0;
    while (!(shape->edges[edge][0] == a && shape->edges[edge][1] == b) &&
           !(shape->edges[edge][0] == b && shape->edges[edge][1] == a)) {
        edge++;
    }
    return shape->corner_count + edge;
}

static int centre_of(const topology *shape, int side) {
    int position = shape->corner_count + shape->edge_count;
    for (int earlier = 0; side != PN_SIDE_ITSELF && earlier < side; earlier++) {
        position += shape->sides[earlier][3] != '\0';
    }
    return position;
}

pn_mesh_face pn_mesh_face_of(const pn_mesh *mesh, int32_t side_code) {
    static const char *const whole[] = {"", "", "01", "012", "0123"};
    int side = side_code % PN_SIDE_CODES;
    const pn_element *element = pn_mesh_element(mesh, side_code / PN_SIDE_CODES);
    const int32_t *nodes = pn_mesh_nodes_of(mesh, side_code / PN_SIDE_CODES);
    const topology *shape = &topologies[element->shape];
    const char *digits = side == PN_SIDE_ITSELF ? whole[shape->corner_count] : shape->sides[side];

    pn_mesh_face face = {.middles = {-1, -1, -1, -1}, .centre = -1};
    for (int i = 0; digits[i]; i++) {
        face.corners[face.corner_count++] = nodes[digits[i] - '0'];
        if (element->node_count > shape->corner_count) {
            int next = digits[i + 1] ? i + 1 : 0;
            face.middles[i] = nodes[middle_between(shape, digits[i], digits[next])];
        }
    }
    if (face.corner_count == 4 && element->node_count > shape->corner_count + shape->edge_count) {
        face.centre = nodes[centre_of(shape, side)];
    }
    return face;
}

void pn_mesh_clear(pn_mesh *mesh) {
    pn_mesh_set *sets = mesh->sets.items;
    for (int64_t i = 0; i < mesh->sets.count; i++) {
        free(sets[i].name);
        for (int kind = 0; kind < PN_MEMBER_KINDS; kind++) {
            pn_list_clear(&sets[i].members[kind]);
        }
    }
    pn_list_clear(&mesh->sets);
    pn_list_clear(&mesh->nodes);
    pn_list_clear(&mesh->elements);
    pn_list_clear(&mesh->connectivity);
}
