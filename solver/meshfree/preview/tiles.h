/* A body's surface, for drawing. A tile joins those faces of one cell that look the same way and
 * take the same conditions. It is a polygon in 3D, anticlockwise from outside, and a segment in 2D,
 * with the body on its left. */
#ifndef PN_MESHFREE_PREVIEW_TILES_H
#define PN_MESHFREE_PREVIEW_TILES_H

#include "solver/meshfree/body/cells.h"

enum {
    PN_NO_REGION = -1,
    PN_TILE_CONDITIONS = 6, /* each component's, and its partner's */
};

/* It has no padding, so two may be compared as bytes. */
typedef struct pn_tile_label {
    int surfaces; /* a bit for each pn_surface */
    int region;
    int conditions[PN_TILE_CONDITIONS]; /* may repeat, or be negative for none */
} pn_tile_label;

typedef struct pn_surface_tile {
    pn_tile_label label;
    int64_t first; /* among the corners */
    int64_t count;
} pn_surface_tile;

/* Starts zeroed. */
typedef struct pn_tiling {
    pn_list tiles;   /* those with the same label stand together */
    pn_list corners; /* of double[3], in cells from the box's lowest corner */
    int *regions;    /* by node; nullptr if the job has none */
} pn_tiling;

/* Is cleared by the caller even if this fails. */
pn_status pn_tiling_build(pn_tiling *tiling, const pn_body *body, const pn_cells *cells,
                          pn_error *error);
void pn_tiling_clear(pn_tiling *tiling);

#endif
