/* Nodes, elements and named sets, whatever format they came from.
 *
 * An element lists its corners, then perhaps the middles of its edges, then perhaps the centres of
 * its four-sided faces. Corners, edges and sides are numbered as in Abaqus, but from 0. */
#ifndef PN_INPUT_MESH_H
#define PN_INPUT_MESH_H

#include "solver/base/list.h"

typedef enum pn_element_shape {
    PN_ELEMENT_POINT,
    PN_ELEMENT_LINE,
    PN_ELEMENT_TRIANGLE,
    PN_ELEMENT_QUADRILATERAL,
    PN_ELEMENT_TETRAHEDRON,
    PN_ELEMENT_PYRAMID,
    PN_ELEMENT_WEDGE,
    PN_ELEMENT_HEXAHEDRON,
} pn_element_shape;

enum {
    PN_ELEMENT_MOST_NODES = 27,
    PN_MESH_MOST_ITEMS = 1 << 27, /* of nodes, and of elements */
    /* A side goes by element * PN_SIDE_CODES + side. */
    PN_SIDE_CODES = 8,
    PN_SIDE_ITSELF = 7, /* a line, triangle or quadrilateral, taken as a face */
};

typedef struct pn_element {
    int32_t first; /* in the mesh's `connectivity` */
    uint8_t shape;
    uint8_t node_count;
} pn_element;

typedef enum pn_member_kind {
    PN_MEMBER_ELEMENT,
    PN_MEMBER_NODE,
    PN_MEMBER_SIDE,
    PN_MEMBER_KINDS
} pn_member_kind;

/* All that goes by one name. A member may be listed twice. */
typedef struct pn_mesh_set {
    char *name;                       /* valid UTF-8 */
    bool is_internal;                 /* made by the exporter for itself, and not worth showing */
    pn_list members[PN_MEMBER_KINDS]; /* int32_t */
} pn_mesh_set;

typedef struct pn_mesh {
    pn_list nodes;        /* pn_vec */
    pn_list elements;     /* pn_element */
    pn_list connectivity; /* int32_t */
    pn_list sets;         /* pn_mesh_set */
} pn_mesh;

/* A side of an element, as nodes. All the sides of an element run the same way round it. */
typedef struct pn_mesh_face {
    int corner_count; /* 2, 3 or 4 */
    int32_t corners[4];
    int32_t middles[4]; /* of the edge that leaves each corner, or -1 */
    int32_t centre;     /* or -1 */
} pn_mesh_face;

static inline const pn_element *pn_mesh_element(const pn_mesh *mesh, int64_t element) {
    return (const pn_element *)mesh->elements.items + element;
}

static inline const int32_t *pn_mesh_nodes_of(const pn_mesh *mesh, int64_t element) {
    return (const int32_t *)mesh->connectivity.items + pn_mesh_element(mesh, element)->first;
}

int pn_mesh_dimension_of(const pn_mesh *mesh, int64_t element);
int pn_mesh_side_count(const pn_mesh *mesh, int64_t element);
pn_mesh_face pn_mesh_face_of(const pn_mesh *mesh, int32_t side_code);
void pn_mesh_clear(pn_mesh *mesh);

#endif
