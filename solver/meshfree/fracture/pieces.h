/* What holds together, as bonds break. A few bonds that lie along a crack survive it, and act as
 * hinges. So near broken bonds, two nodes count as joined only if triangles of bonds brace them. */
#ifndef PN_MESHFREE_PIECES_H
#define PN_MESHFREE_PIECES_H

#include "solver/meshfree/mechanics/damage.h"

typedef struct pn_pieces {
    const pn_damage *damage;
    int links[3][3][3]; /* of the near bonds, by offset + 1; -1 where there is none */
    int32_t *roots;     /* by node: the first node of its piece */
    int32_t *sizes;     /* by such a root: its piece's nodes */
} pn_pieces;

/* Is cleared even if this fails. */
pn_status pn_pieces_init(pn_pieces *pieces, const pn_damage *damage, pn_error *error);
void pn_pieces_clear(pn_pieces *pieces);

void pn_pieces_find(pn_pieces *pieces);

/* Of those last found, the ones of at least this many nodes. */
int32_t pn_pieces_count(const pn_pieces *pieces, int32_t fewest_nodes);

/* The nodes of the pieces that such a count leaves out. */
int32_t pn_pieces_dust(const pn_pieces *pieces, int32_t fewest_nodes);

#endif
