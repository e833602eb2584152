/* What holds together, as bonds break. */
#ifndef PN_MESHFREE_PIECES_H
#define PN_MESHFREE_PIECES_H

#include "solver/meshfree/mechanics/damage.h"

typedef enum pn_joining {
    PN_BY_ANY_BOND,
    /* Along the axes, where no crack is near. A crack is through when it has cut those, though a
     * few longer bonds may still reach across it as a hinge. */
    PN_BY_NEAREST_BONDS,
} pn_joining;

typedef struct pn_pieces {
    const pn_damage *damage;
    int32_t *roots; /* by node: the first node of its piece */
    int32_t *sizes; /* by such a root: its piece's nodes */
} pn_pieces;

/* Is cleared even if this fails. */
pn_status pn_pieces_init(pn_pieces *pieces, const pn_damage *damage, pn_error *error);
void pn_pieces_clear(pn_pieces *pieces);

void pn_pieces_find(pn_pieces *pieces, pn_joining joining);

/* Of those last found, the ones of at least this many nodes. */
int32_t pn_pieces_count(const pn_pieces *pieces, int32_t fewest_nodes);

#endif
