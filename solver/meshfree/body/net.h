/* The voxels' vertices, moved onto the true surfaces and interfaces.
 *
 * A vertex goes to the mean of the crossings round it, which is exact for a plane of any slope
 * (Gibson's surface nets). Where the faces round it then bend, or where a surface, an interface and
 * the box meet, it goes to the meeting point of the crossings' tangent planes, so that edges and
 * corners stay sharp (as in the dual contouring of Ju, Losasso, Schaefer and Warren).
 *
 * Wherever the vertices go, the voxels still fit together, and so uniform stress stays exact. */
#ifndef PN_MESHFREE_NET_H
#define PN_MESHFREE_NET_H

#include "solver/meshfree/body/quad.h"

/* The vertices of one cell's voxels. */
typedef struct pn_net_block {
    int16_t heights[PN_VOXELS][3]; /* by voxel and axis: of the crossing on its lower face */
    int16_t shifts[PN_VOXELS][3];  /* by vertex, in ticks */
    uint64_t touched;              /* a bit to each vertex that has a crossing round it */
    uint64_t bent;                 /* to each whose faces bend once it is at their mean */
    uint64_t sharp;                /* and to each on an edge or a corner */
} pn_net_block;

typedef struct pn_net {
    const pn_solid *solid;
    int32_t *block_of; /* by node; block 0 is all zeros, and stands wherever nothing has moved */
    pn_net_block *blocks;
} pn_net;

pn_status pn_net_init(pn_net *net, const pn_solid *solid, pn_context *context);
void pn_net_clear(pn_net *net);

/* The voxel's lower face along the axis, about the node of index `origin`, looking along `sign`
 * times the axis. Returns a bit for each of its corners that is sharp. */
unsigned pn_net_face(const pn_net *net, const int64_t voxel[3], int axis, int sign,
                     const int64_t origin[3], pn_quad *quad);

/* How far the true boundary lies beyond that face, in ticks. */
static inline int pn_net_height(const pn_net *net, const int64_t voxel[3], int axis) {
    pn_slot slot = pn_slot_of(net->solid->lattice, voxel);
    return net->blocks[net->block_of[slot.cell]].heights[slot.within][axis];
}

/* False only if no vertex has moved in the cells that meet at the node. */
bool pn_net_moves_near(const pn_net *net, const int64_t index[3]);

/* Puts a vertex back where it began. Returns whether it had moved. */
bool pn_net_reset(pn_net *net, const int64_t vertex[3]);

#endif
