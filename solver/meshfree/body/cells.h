/* Each node's cell: its volume, its surface faces, and its gradient V g = Σ_faces u ⊗ n A.
 *
 * A plain cell is the box of one spacing about its node, and its gradient is the central
 * difference. Only the others, the cut cells, are stored. */
#ifndef PN_MESHFREE_CELLS_H
#define PN_MESHFREE_CELLS_H

#include "solver/meshfree/body/body.h"
#include "solver/meshfree/body/pool.h"
#include "solver/meshfree/body/quad.h"

/* A gradient is Σ u(cell's node + step) ⊗ weight over its terms. */
typedef struct pn_term {
    pn_node step;
    double weight[3];
} pn_term;

/* A face of one voxel, or half of one, with its corners on the true surface. A crack's faces stay a
 * staircase. */
typedef struct pn_face {
    int32_t facet;     /* of a crack's face, or PN_NO_FACET */
    uint32_t surfaces; /* a bit for each pn_surface that it lies on */
    pn_quad quad;
} pn_face;

/* Cells of the same shape and surroundings share their three arrays. */
typedef struct pn_cell {
    pn_node node;
    int gradient_count;
    int slope_count;
    int face_count;
    pn_term *gradient; /* g. The slope's terms follow its last */
    pn_term *slope;    /* T, the least-squares gradient that carries u to the surface faces */
    pn_face *faces;
} pn_cell;

typedef struct pn_cells {
    pn_cell *cut; /* in the order of their nodes */
    int32_t count;
    int32_t *cut_of; /* by node, for those flagged PN_CUT */
    double *volumes; /* by node: V / Πh, zero unless it is active */
    int reach[3];    /* of the gradients' terms */
    pn_pool records; /* holds the cut cells' arrays */
} pn_cells;

/* Sets PN_CUT, PN_SKIN and PN_FRINGE in the body's flags. */
pn_status pn_cells_build(pn_cells *cells, pn_body *body, pn_context *context);
void pn_cells_clear(pn_cells *cells);

typedef struct pn_face_geometry {
    double centre[3];    /* in cells from its node */
    double area[3];      /* ∫ n dA, in the job's units */
    double moment[3][3]; /* ∫ n_i (p - x_k)_j dA, in the job's units */
    double size;         /* the part of the true surface that it stands for */
    unsigned surfaces;   /* a bit for each pn_surface that it lies on */
} pn_face_geometry;

pn_face_geometry pn_face_measure(const pn_body *body, const pn_cell *cell, const pn_face *face);

#endif
