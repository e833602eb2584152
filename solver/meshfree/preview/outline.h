/* The outline of some of a cell's faces, as polygons with few corners. */
#ifndef PN_MESHFREE_OUTLINE_H
#define PN_MESHFREE_OUTLINE_H

#include "solver/base/list.h"
#include "solver/meshfree/body/quad.h"

/* In ticks from the cell's node. */
typedef struct pn_vertex {
    int16_t at[3];
} pn_vertex;

/* Starts zeroed. */
typedef struct pn_outline {
    pn_list edges;
    pn_list loop;    /* of pn_vertex */
    pn_list corners; /* of pn_vertex: the polygon that was last taken */
} pn_outline;

void pn_outline_add(pn_outline *outline, const pn_quad *quad);

/* Moves one closed loop into `corners`. False if none is left. */
bool pn_outline_take(pn_outline *outline);

static inline bool pn_outline_is_incomplete(const pn_outline *outline) {
    return outline->edges.incomplete || outline->loop.incomplete || outline->corners.incomplete;
}

void pn_outline_clear(pn_outline *outline);

#endif
