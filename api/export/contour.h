/* The closed surface of a 3D body as triangles, or a 2D body's area, from the depths of its nodes.
 * It is found for one plane of constant x at a time, so no more than a few planes are ever held. */
#ifndef PN_EXPORT_CONTOUR_H
#define PN_EXPORT_CONTOUR_H

#include "api/export/selection.h"
#include "solver/base/list.h"

/* It lies `shift` cells along `axis` from a node of the body. Nodes are the selection's. */
typedef struct pn_vertex {
    int64_t node;
    int64_t behind; /* the node's neighbour on the other side; -1 if that is not in the body */
    int axis;
    double shift;
} pn_vertex;

typedef struct pn_contour {
    pn_selection *selection;
    int64_t counts[3];
    int64_t strides[3];
    int64_t plane;
    double *depths;    /* of the planes from plane - 1 to plane + 2 */
    int64_t *numbers;  /* of the vertices at each node of two planes, and on its three edges */
    pn_list vertices;  /* of pn_vertex */
    pn_list triangles; /* of int64_t[3], counterclockwise from outside */
} pn_contour;

/* The selection is in C order, with no slice. False if memory runs out. Clear it either way. */
bool pn_contour_init(pn_contour *contour, pn_selection *selection);
void pn_contour_clear(pn_contour *contour);

/* Lists the vertices in a plane, and on the edges from it to the next. */
void pn_contour_find_vertices(pn_contour *contour, int64_t plane);

/* The same, and the triangles between the two planes. The vertices are numbered from `first`. */
void pn_contour_find_triangles(pn_contour *contour, int64_t plane, int64_t first);

#endif
