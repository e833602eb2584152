/* The node that each solid voxel belongs to: the nearest active one that it sees, and at an
 * interface the nearest of its own material. */
#ifndef PN_MESHFREE_OWNERS_H
#define PN_MESHFREE_OWNERS_H

#include "solver/meshfree/body/body.h"

/* In voxels, on each side of each axis. */
typedef struct pn_extent {
    int8_t low[3];
    int8_t high[3];
} pn_extent;

enum {
    PN_PLAIN_CELL = -1, /* every voxel belongs to the nearest corner */
    PN_EMPTY_CELL = -2,
};

typedef struct pn_owners {
    const pn_body *body;
    int32_t *table_of; /* by cell: one of the above, or its table */
    pn_node (*tables)[PN_VOXELS];
    pn_extent *excess;  /* by node: how far its voxels lie beyond its plain cell */
    int64_t strays;     /* solid voxels with no node, or with a distant one */
    pn_node stray_cell; /* that holds one of them */
} pn_owners;

/* Also flags as PN_ROUGH every node whose cell may not be the plain one. */
pn_status pn_owners_init(pn_owners *owners, pn_body *body, pn_context *context);
void pn_owners_clear(pn_owners *owners);

/* The voxels among which the node's own lie. */
pn_box pn_owners_range(const pn_owners *owners, const int64_t index[3]);

/* The voxel must be in the box. */
static inline pn_node pn_owner_of(const pn_owners *owners, const int64_t voxel[3]) {
    const pn_lattice *lattice = &owners->body->lattice;
    pn_slot slot = pn_slot_of(lattice, voxel);
    int32_t table = owners->table_of[slot.cell];
    if (table != PN_PLAIN_CELL) {
        return table == PN_EMPTY_CELL ? PN_NO_NODE : owners->tables[table][slot.within];
    }
    return pn_voxel_corner(lattice, voxel);
}

#endif
