/* The operator's sums over bonds as convolutions, which are several times cheaper in 3D.
 *
 * A convolution takes every active node within the horizon as bonded. The few bonds that a crack or
 * a void has severed are then taken away again, pair by pair. A sum Σ w v_j (f_j - f_k) is the
 * convolution of v f, less f_k times that of v, which is kept for each node of the skin.
 *
 * Blocks near another material, or with many severed bonds, have their sums taken pair by pair. */
#ifndef PN_MESHFREE_CONVOLVED_H
#define PN_MESHFREE_CONVOLVED_H

#include "solver/meshfree/body/pool.h"
#include "solver/meshfree/mechanics/pairs.h"

/* With P = ξ/|ξ|², each gives the sums over the bonds' far ends of: */
typedef enum pn_sum {
    PN_SUM_AVERAGE,  /* m : g */
    PN_SUM_DUAL,     /* mᵀ : σ */
    PN_SUM_BULK,     /* W P (P·u), and then W P·u */
    PN_SUM_SKIN,     /* W P (P·u), and then W (P·u) ξ̂⊗ξ̂ */
    PN_SUM_PRESSURE, /* W P p */
    PN_SUM_STRAIN,   /* W P ξ̂·εξ̂ */
    PN_SUM_VOLUME,   /* the node's own terms, below, of v */
    PN_SUM_COUNT
} pn_sum;

/* Where a node's own terms start. The moments are listed by pn_moment_index. */
enum {
    PN_OWN_AVERAGE = 0,                /* Σ v_j m, by link */
    PN_OWN_SECOND = PN_MAX_LINKS,      /* Σ W v_j P⊗P */
    PN_OWN_THIRD = PN_OWN_SECOND + 6,  /* Σ W v_j P⊗ξ̂⊗ξ̂ */
    PN_OWN_FOURTH = PN_OWN_THIRD + 10, /* Σ W v_j ξ̂⊗ξ̂⊗ξ̂⊗ξ̂ */
    PN_OWN_TERMS = PN_OWN_FOURTH + 15,
};

/* Of the component of a symmetric tensor that has y and z so many times among its axes. */
PN_SPECIALISED int pn_moment_index(int y, int z) {
    return (y + z) * (y + z + 1) / 2 + z;
}

/* What a convolved block of the skin needs. Blocks that are alike share one. */
typedef struct pn_skin_block {
    double own[PN_OWN_TERMS][PN_BLOCK];
    int64_t severed_count;
    pn_presence severed[]; /* for every pair, unless the count is zero */
} pn_skin_block;

typedef struct pn_convolved {
    pn_convolution sums[PN_SUM_COUNT];
    int run_blocks;             /* the most in one run */
    double bulk_moments[3];     /* Σ W P_c² */
    const pn_skin_block **skin; /* by block */
    pn_pool skin_records;
    /* By sum, and by block from -1 on: a bit for each node whose rows can matter. nullptr for all.
     */
    const uint8_t *sources[PN_SUM_COUNT];
    uint8_t *source_bits;
    /* The indices along y and z of a plane's nodes, and of a span's worth beyond it. */
    double *indices[2];
} pn_convolved;

struct pn_operator;

/* Whether they pay on a lattice with so many bonds to a node, and fit their scratch space. */
bool pn_convolving_pays(int dimension, double bonds, const int reach[3]);

/* Flags the operator's blocks that are to be convolved, if any are. False if memory ran out. */
bool pn_convolved_init(struct pn_operator *op);
void pn_convolved_clear(pn_convolved *convolved);

#endif
