/* A picture of the box in voxels, 8² or 4³ to a cell, each labelled void or with its material.
 *
 * Voxels are counted from the box's corner. A voxel's lowest corner is the vertex of the same
 * index. Only the cells that hold several labels store them. */
#ifndef PN_MESHFREE_VOXELS_H
#define PN_MESHFREE_VOXELS_H

#include "solver/meshfree/body/materials.h"

/* A material's number, or PN_VOID. */
typedef uint8_t pn_label;

enum {
    PN_VOID = PN_MAX_MATERIALS,
    PN_MIXED, /* the first entry of a cell that is no label */
};

typedef struct pn_voxels {
    const pn_lattice *lattice;
    /* By cell: the label of all its voxels, or PN_MIXED + the number of its block. The nodes on the
     * box's upper faces have no cell, and PN_VOID. */
    int32_t *cells;
    pn_label (*blocks)[PN_VOXELS];
} pn_voxels;

/* Where a voxel or a vertex is stored: its cell, and its number there, with x running fastest. */
typedef struct pn_slot {
    pn_node cell;
    int within;
} pn_slot;

static inline pn_slot pn_slot_of(const pn_lattice *lattice, const int64_t voxel[3]) {
    int bits = lattice->split_bits;
    int64_t last = lattice->split - 1;
    int64_t cell[3] = {voxel[0] >> bits, voxel[1] >> bits, voxel[2] >> bits};
    int64_t within = (voxel[0] & last) | (voxel[1] & last) << bits | (voxel[2] & last) << 2 * bits;
    return (pn_slot){pn_lattice_node(lattice, cell), (int)(within & (PN_VOXELS - 1))};
}

/* The inverse, for the cell whose lowest corner has this index. */
static inline void pn_voxel_index(const pn_lattice *lattice, const int64_t cell[3], int within,
                                  int64_t voxel[3]) {
    for (int axis = 0; axis < 3; axis++) {
        voxel[axis] = cell[axis] * lattice->split +
                      (within >> axis * lattice->split_bits & (lattice->split - 1));
    }
}

/* The place of its centre. */
static inline void pn_voxel_place(const pn_lattice *lattice, const int64_t voxel[3],
                                  double place[3]) {
    for (int axis = 0; axis < 3; axis++) {
        place[axis] = axis < lattice->dimension ? ((double)voxel[axis] + 0.5) / lattice->split : 0;
    }
}

static inline bool pn_voxel_is_in_box(const pn_lattice *lattice, const int64_t voxel[3]) {
    return (uint64_t)voxel[0] < (uint64_t)lattice->voxels[0] &&
           (uint64_t)voxel[1] < (uint64_t)lattice->voxels[1] &&
           (uint64_t)voxel[2] < (uint64_t)lattice->voxels[2];
}

/* The node that is nearest to the voxel. */
static inline pn_node pn_voxel_corner(const pn_lattice *lattice, const int64_t voxel[3]) {
    int half = lattice->split / 2;
    return pn_slot_of(lattice, (int64_t[]){voxel[0] + half, voxel[1] + half, voxel[2] + half}).cell;
}

/* The box's voxels to which the node is the nearest. A walk over them gives their indices. */
static inline pn_box pn_voxels_of_node(const pn_lattice *lattice, const int64_t index[3]) {
    pn_box box = {.dimension = lattice->dimension, .count = {1, 1, 1}};
    int half = lattice->split / 2;
    for (int axis = 0; axis < 3 && axis < lattice->dimension; axis++) {
        int below = index[axis] > 0 ? half : 0;
        box.first[axis] = index[axis] * lattice->split - below;
        box.count[axis] = below + (index[axis] < lattice->grid.cells[axis] ? half : 0);
    }
    return box;
}

/* One of the 2^d voxels that meet at a vertex. Bit `axis` of `corner` is set on its upper side. */
static inline void pn_voxel_at_vertex(const pn_lattice *lattice, const int64_t vertex[3],
                                      int corner, int64_t voxel[3]) {
    for (int axis = 0; axis < 3; axis++) {
        voxel[axis] = axis < lattice->dimension ? vertex[axis] - 1 + (corner >> axis & 1) : 0;
    }
}

static inline pn_label pn_slot_label(const pn_voxels *voxels, pn_slot slot) {
    int32_t entry = voxels->cells[slot.cell];
    return entry < PN_MIXED ? (pn_label)entry : voxels->blocks[entry - PN_MIXED][slot.within];
}

/* Void beyond the box. */
static inline pn_label pn_voxel_label(const pn_voxels *voxels, const int64_t voxel[3]) {
    return pn_voxel_is_in_box(voxels->lattice, voxel)
               ? pn_slot_label(voxels, pn_slot_of(voxels->lattice, voxel))
               : PN_VOID;
}

/* The label of all the box's voxels in the cells that meet at the node, or PN_MIXED. */
static inline int pn_label_around(const pn_voxels *voxels, const int64_t index[3]) {
    pn_node cells[PN_MAX_CORNERS] = {};
    int label = -1;
    pn_lattice_cells_at(voxels->lattice, index, cells);
    for (int corner = 0; corner < 1 << voxels->lattice->dimension; corner++) {
        if (cells[corner] == PN_NO_NODE) {
            continue;
        }
        int32_t entry = voxels->cells[cells[corner]];
        if (entry >= PN_MIXED || (label >= 0 && entry != label)) {
            return PN_MIXED;
        }
        label = entry;
    }
    return label;
}

/* For each vertex of the cell whose lowest corner has this index, the labels of the voxels that
 * meet there. Returns a bit for each vertex at which they differ; only those need be filled in. */
uint64_t pn_voxels_at_vertices(const pn_voxels *voxels, const int64_t index[3],
                               pn_label labels[PN_VOXELS][PN_MAX_CORNERS]);

#endif
