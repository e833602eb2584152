/* The family as the kernels read it: the pairs of bonds ±ξ, and which nodes of a block have each.
 *
 * The pairs are sorted by the axes along which ξ is not zero. Many lie in a plane or along an axis,
 * and the kernels have code for each such class that leaves out the terms which vanish. */
#ifndef PN_MESHFREE_PAIRS_H
#define PN_MESHFREE_PAIRS_H

#include "solver/meshfree/body/body.h"
#include "solver/meshfree/mechanics/convolution.h"

enum {
    PN_PAIR_CLASSES = 8 /* a bit for each axis */
};

/* See pn_bond. */
typedef struct pn_pair {
    int64_t step;
    double share;
    double pull[3];
    double shared_pull[3]; /* W pull */
    double dyad[6];
    const double *average; /* nullptr where m is zero */
    int bond;
} pn_pair;

/* For +ξ and -ξ: a bit for each node of a block that is active and has that bond. */
typedef struct pn_presence {
    uint8_t sides[2];
} pn_presence;

typedef struct pn_pairs {
    int count;
    pn_pair *sorted;
    int class_starts[PN_PAIR_CLASSES + 1];
    int32_t *table_of;   /* by block; table 0 is that of a block with every bond */
    pn_presence *tables; /* each has an entry for every pair */
} pn_pairs;

/* False if memory ran out. The pairs are cleared even then. */
bool pn_pairs_init(pn_pairs *pairs, const pn_body *body, int64_t block_count);
void pn_pairs_clear(pn_pairs *pairs);

static inline const pn_presence *pn_pairs_table(const pn_pairs *pairs, int64_t block) {
    return pairs->tables + (int64_t)pairs->table_of[block] * pairs->count;
}

#endif
