/* The energy of a body, and its gradient with no matrix. With c = d(d+2)μ, a node's energy is
 *
 *     V [½ λ (tr ε)² + μ ε:ε + ½ c Σ_bonds W v_j (s - ξ̂·εξ̂)²]      in the skin,
 *     V [½ c Σ_bonds W v_j s² + ½ (λ-μ) θ²],  θ = d Σ_bonds W v_j s   in the bulk,
 *
 * and the supports add their springs. The two forms agree in the bulk, where the second is cheaper.
 *
 * The operator holds what does not change; state.h holds the fields. Both keep their arrays by
 * node, and the kernels work along them in blocks of successive nodes. */
#ifndef PN_MESHFREE_OPERATOR_H
#define PN_MESHFREE_OPERATOR_H

#include "solver/meshfree/mechanics/convolved.h"
#include "solver/meshfree/model.h"

#define PN_UNROLLED _Pragma("GCC unroll 24")

enum {
    PN_OPERATOR_ARRAYS = 3
};

/* What one or more of a block's nodes are. A block of inactive nodes has none of these. */
enum {
    PN_BLOCK_ACTIVE = 1,
    PN_BLOCK_CUT = 2,
    PN_BLOCK_SKIN = 4,
    PN_BLOCK_GRADIENT = 8,    /* the skin's strain averages over its gradient */
    PN_BLOCK_DIVERGENCE = 16, /* its displacement enters such a gradient */
    PN_BLOCK_IRREGULAR = 32,  /* its bonds do not all end in uniform bulk */
    PN_BLOCK_CONVOLVED = 64,  /* of the whole block: see convolved.h */
};

typedef struct pn_operator {
    const pn_model *model;
    int64_t block_count;
    uint8_t *blocks;
    pn_pairs pairs;
    pn_convolved convolved;
    int64_t padding; /* the arrays by node may be read this far beyond both ends */
    int64_t pitch;   /* from one such array to the next */
    /* By node, and zero unless it is active. */
    double *volume;       /* v */
    double *shear;        /* V c */
    double *volumetric;   /* V (λ-μ) */
    int average_reach[3]; /* of the bonds over which the strain averages the gradient */
    /* The cut cells in slabs across the first axis, so wide that two which do not touch share no
     * node. Slab i has the cells from slab_starts[i] to slab_starts[i + 1]. */
    int32_t *slab_starts;
    int64_t slab_count;
} pn_operator;

/* The operator is cleared even if this fails. */
pn_status pn_operator_init(pn_operator *op, const pn_model *model, pn_error *error);
void pn_operator_clear(pn_operator *op);

/* `count` zeroed arrays by node, `pitch` apart. Returns the first, or nullptr. */
double *pn_operator_allocate(const pn_operator *op, int count);
void pn_operator_free(const pn_operator *op, double *arrays);

#endif
