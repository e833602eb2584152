/* The closed solid that `domain` cuts out of the box, and its picture in voxels. */
#ifndef PN_MESHFREE_SOLID_H
#define PN_MESHFREE_SOLID_H

#include "solver/base/context.h"
#include "solver/meshfree/body/lattice.h"
#include "solver/shape/shape.h"

#define PN_FULL_CELL UINT64_MAX

/* In nodes. Every voxel of such a grid is sampled. */
#define PN_SMALL_GRID 20000

typedef struct pn_solid {
    const pn_lattice *lattice;
    pn_shape *domain;
    double rounding;  /* in cells: how near to the surface counts as on it */
    uint8_t *inside;  /* by node */
    uint64_t *voxels; /* by cell: a bit to each solid voxel, x running fastest */
} pn_solid;

/* This much is enough for pn_solid_holds and pn_solid_is_within. */
pn_status pn_solid_open(pn_solid *solid, const pn_lattice *lattice, const pn_level *level,
                        pn_context *context);
pn_status pn_solid_sample(pn_solid *solid, pn_context *context);
void pn_solid_clear(pn_solid *solid);

/* Moves a place along one of the 2^d diagonals, or not at all for -1, and keeps it in the box. */
void pn_nudge(const pn_lattice *lattice, const double place[3], int corner, double margin,
              double nudged[3]);

/* Whether the solid comes within about `margin` cells of the place. */
bool pn_solid_is_within(const pn_solid *solid, int worker, const double place[3], double margin);

static inline bool pn_solid_holds(const pn_solid *solid, int worker, const double place[3]) {
    return pn_solid_is_within(solid, worker, place, solid->rounding);
}

/* Whether the segment stays in the solid, judged once to each voxel. Both ends are in the box. */
bool pn_solid_joins(const pn_solid *solid, int worker, const double from[3], const double to[3]);

/* The cosine between the true surface and a voxel's face, which looks along `sign` times `axis`. */
double pn_solid_cosine(const pn_solid *solid, int worker, const double face[3], int axis, int sign);

/* The centre of a voxel of the cell whose lowest corner has this index. */
static inline void pn_voxel_place(const pn_lattice *lattice, const int64_t cell[3], int voxel,
                                  double place[3]) {
    place[0] = place[1] = place[2] = 0;
    for (int axis = 0; axis < lattice->dimension; axis++) {
        place[axis] = (double)cell[axis] + (voxel % lattice->split + 0.5) / lattice->split;
        voxel /= lattice->split;
    }
}

#endif
