/* A binary tree of boxes round facets. Each box is turned to fit its facets, so the long thin
 * triangles of CAD surfaces are found as quickly as any, at any angle to the axes. */
#ifndef PN_SHAPE_FACETS_TREE_H
#define PN_SHAPE_FACETS_TREE_H

#include "solver/base/list.h"
#include "solver/shape/facets/triangle.h"

typedef struct pn_facet_entry {
    int32_t vertices[3];
    int32_t origin; /* the code of an element's side, or the index of a point */
} pn_facet_entry;

enum {
    PN_NO_SHELL = -1
};

/* Its facets have low[k] <= axes[k] . (x - centre) <= high[k], with the tree's centre. */
typedef struct pn_tree_node {
    float axes[3][3]; /* along the facets, across them, and normal to them */
    float low[3], high[3];
    int32_t first; /* the first of its two children, or of its facets in `order` */
    int32_t count; /* of its facets; 0 if it has children */
    int32_t shell; /* that all its facets are in, or PN_NO_SHELL */
} pn_tree_node;

typedef struct pn_tree {
    pn_vec centre;
    pn_list nodes; /* pn_tree_node; the first is the root */
    int32_t *order;
} pn_tree;

/* `count` is at least 1, and `shells` may be nullptr. False if memory ran out. */
bool pn_tree_build(pn_tree *tree, const pn_vec *vertices, const pn_facet_entry *facets,
                   const int32_t *shells, int32_t count);
void pn_tree_clear(pn_tree *tree);

/* From a point, taken about the tree's centre, to the node's box. It is never too large. */
double pn_tree_square_distance(const pn_tree_node *node, pn_vec point);

/* The searches offer every facet that is asked for, once, and some that are not. */
typedef void pn_tree_visitor(void *data, int32_t facet);

void pn_tree_near_segment(const pn_tree *tree, pn_vec from, pn_vec to, double radius,
                          pn_tree_visitor *visit, void *data);

/* Need not offer the facets of the shell `skipped`. */
void pn_tree_near_triangle(const pn_tree *tree, const pn_triangle *triangle, double radius,
                           int32_t skipped, pn_tree_visitor *visit, void *data);

/* Takes nearer boxes first. The visitor shrinks *radius as it finds facets. */
void pn_tree_near_point(const pn_tree *tree, pn_vec point, const double *radius,
                        pn_tree_visitor *visit, void *data);

#endif
