/* The winding number of nearly every point, found with no facet.
 *
 * A coarse grid has a shallow octree in each of its cells. A leaf that no facet meets has one
 * winding number. Any other has a slab that holds all the facets in it, with a winding number on
 * either side. A leaf is split until its slab is thin, so few points lie in a slab. */
#ifndef PN_SHAPE_FACETS_OCTREE_H
#define PN_SHAPE_FACETS_OCTREE_H

#include "solver/base/list.h"
#include "solver/input/vec.h"

enum {
    PN_WINDING_UNKNOWN = INT16_MIN
};

/* A cell's code is PN_CELL_KINDS * payload + kind. */
enum {
    PN_CELL_UNBUILT,
    PN_CELL_UNIFORM, /* the payload is the winding number less PN_WINDING_UNKNOWN */
    PN_CELL_SLAB,    /* an index into `slabs` */
    PN_CELL_SPLIT,   /* the index of its first child in `codes` */
    PN_CELL_KINDS
};

/* low <= normal . (x - origin) <= high */
typedef struct pn_slab {
    pn_vec normal;
    int16_t below, above;
    double low, high;
} pn_slab;

typedef struct pn_octree {
    pn_vec origin;
    double finest, per_finest; /* the side of the smallest cell, and its inverse */
    int depth;
    int32_t counts[3]; /* of the coarse grid */
    double limits[3];  /* the same, in smallest cells */
    pn_list codes;     /* uint32_t: the coarse grid, and then the children */
    pn_list slabs;     /* pn_slab */
} pn_octree;

/* A winding number that is known is that of a point clear of the surface. If it is unknown, *slab
 * may be set to the slab that the point is in. */
static inline int pn_octree_winding(const pn_octree *octree, pn_vec point, const pn_slab **slab) {
    pn_vec offset = pn_vec_sub(point, octree->origin);
    int32_t at[3];
    for (int k = 0; k < 3; k++) {
        double place = offset.at[k] * octree->per_finest;
        if (!(place >= 0 && place < octree->limits[k])) {
            return 0;
        }
        at[k] = (int32_t)place;
    }
    const uint32_t *codes = octree->codes.items;
    int level = octree->depth;
    uint32_t code =
        codes[((at[2] >> level) * octree->counts[1] + (at[1] >> level)) * octree->counts[0] +
              (at[0] >> level)];
    while (code % PN_CELL_KINDS == PN_CELL_SPLIT && level > 0) {
        level--;
        int child = (at[0] >> level & 1) | (at[1] >> level & 1) << 1 | (at[2] >> level & 1) << 2;
        code = codes[code / PN_CELL_KINDS + (uint32_t)child];
    }
    if (code % PN_CELL_KINDS != PN_CELL_SLAB) {
        return (int)(code / PN_CELL_KINDS) + PN_WINDING_UNKNOWN;
    }
    const pn_slab *own = (const pn_slab *)octree->slabs.items + code / PN_CELL_KINDS;
    double height = pn_vec_dot(own->normal, offset);
    *slab = own;
    if (height < own->low) {
        return own->below;
    }
    return height > own->high ? own->above : PN_WINDING_UNKNOWN;
}

#endif
