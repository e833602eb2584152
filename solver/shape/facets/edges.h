/* The edges of a surface, each with the facets that meet there; in 2D, the vertices. A half-edge is
 * 3 facet + side, and runs from that corner to the next. */
#ifndef PN_SHAPE_FACETS_EDGES_H
#define PN_SHAPE_FACETS_EDGES_H

#include "solver/shape/facets/surface.h"

/* Starts zeroed. */
typedef struct pn_edges {
    int32_t vertex_count;
    int32_t *ends;   /* by vertex: where the half-edges whose lesser vertex it is end */
    uint64_t *items; /* the greater vertex << 32 | the half-edge << 1 | whether it rises */
} pn_edges;

typedef struct pn_edge {
    int32_t low, high;
    const uint64_t *items; /* in the order of their facets */
    int32_t count;
    int32_t balance; /* those that run from low to high, less the others */
} pn_edge;

/* Replaces what `edges` held. */
pn_status pn_edges_list(pn_edges *edges, const pn_facets *facets);
void pn_edges_clear(pn_edges *edges);

/* Steps through the edges, from a zeroed one. */
bool pn_edges_next(const pn_edges *edges, pn_edge *edge);

static inline int32_t pn_edge_half(const pn_edge *edge, int32_t i) {
    return (int32_t)((edge->items[i] & UINT32_MAX) >> 1);
}

static inline bool pn_edge_rises(const pn_edge *edge, int32_t i) {
    return edge->items[i] & 1;
}

/* The mending of a surface in 3D. Each leaves `edges` up to date. */
pn_status pn_facets_stitch(pn_facets_work *work, pn_edges *edges);
pn_status pn_facets_drop_repeats(pn_facets_work *work, pn_edges *edges);
pn_status pn_facets_keep_hulls(pn_facets_work *work, pn_edges *edges);

#endif
