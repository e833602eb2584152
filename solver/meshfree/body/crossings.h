/* Where the true surfaces and interfaces pass between the centres of two voxels. */
#ifndef PN_MESHFREE_CROSSINGS_H
#define PN_MESHFREE_CROSSINGS_H

#include "solver/meshfree/body/solid.h"

/* Positions are whole numbers of ticks, so that the integrals over faces are exact. */
enum {
    PN_TICKS = 4096 /* to a cell */
};

static inline int pn_voxel_ticks(const pn_lattice *lattice) {
    return PN_TICKS >> lattice->split_bits;
}

/* The face between a voxel and the one before it along an axis, whose labels differ. One of the two
 * may lie beyond the box. */
typedef struct pn_crossing {
    int64_t voxel[3];
    int axis;
    pn_label labels[2]; /* the earlier voxel's, and this one's */
} pn_crossing;

enum {
    PN_CROSSINGS_AT_ONCE = 256
};

/* Gathers crossings, so that a shape is asked for many at a time. Starts with a count of zero. */
typedef struct pn_crossing_queue {
    const pn_solid *solid;
    int count;
    const pn_shape *shapes[PN_CROSSINGS_AT_ONCE];
    pn_segment segments[PN_CROSSINGS_AT_ONCE];
    int16_t ends[PN_CROSSINGS_AT_ONCE][2]; /* the segment's, as heights */
    int16_t *heights[PN_CROSSINGS_AT_ONCE];
} pn_crossing_queue;

/* By the next flush, `height` is how far the boundary lies beyond the face, in ticks along the
 * axis. It is left as it is on a face of the box that the domain reaches. */
void pn_crossing_queue_add(pn_crossing_queue *queue, const pn_crossing *crossing, int16_t *height);
void pn_crossing_queue_flush(pn_crossing_queue *queue);

static inline bool pn_crossing_is_on_box(const pn_lattice *lattice, const pn_crossing *crossing) {
    int64_t index = crossing->voxel[crossing->axis];
    return index == 0 || index == lattice->voxels[crossing->axis];
}

/* The boundary's unit normal at the crossing, in places, with either sign. */
void pn_crossing_normal(const pn_solid *solid, const pn_crossing *crossing, int height,
                        double normal[3]);

#endif
