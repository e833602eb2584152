/* The rigid motions that the supports leave free, piece by piece.
 *
 * If the loads balance in those motions, what little is left over is taken up as by the body's own
 * inertia, and one pin to each motion makes the system definite. The pins carry no force. */
#ifndef PN_MESHFREE_RIGID_H
#define PN_MESHFREE_RIGID_H

#include "solver/meshfree/conditions/loads.h"

/* A motion is six amounts: of the translations, then of the rotations about the piece's origin. */
typedef struct pn_piece {
    pn_node origin;
    int free_count;
    double free[6][6]; /* orthonormal in Σ v u·u */
} pn_piece;

typedef struct pn_rigid {
    pn_piece *pieces;
    bool any_free;
} pn_rigid;

/* Changes the loads, adds to the pins, and warns. Fails if a piece's loads would move it. */
pn_status pn_rigid_build(pn_rigid *rigid, pn_boundary *boundary, pn_loads *loads,
                         pn_context *context);
void pn_rigid_clear(pn_rigid *rigid);

/* A part of pn_rigid_build: each piece's free motions, not yet orthonormal. */
void pn_rigid_find_motions(pn_rigid *rigid, const pn_body *body, const pn_boundary *boundary);

/* Takes the free motions out of a displacement, which is by unknown. */
pn_status pn_rigid_remove(const pn_rigid *rigid, const pn_body *body, const pn_cells *cells,
                          double *displacement, pn_error *error);

#endif
