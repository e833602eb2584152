/* The bonds of a node on the whole lattice: their offsets ξ, shares W and strain stencil m.
 *
 * All of these are even in ξ, so one of each pair ±ξ is kept. Symmetric tensors are listed as xx yy
 * xy in 2D, and xx yy zz xy yz xz in 3D. Gradients g[c][i] = ∂u_c/∂x_i are listed row by row. */
#ifndef PN_MESHFREE_FAMILY_H
#define PN_MESHFREE_FAMILY_H

#include "solver/meshfree/body/lattice.h"
#include "solver/problem/level.h"

enum {
    PN_MAX_LINKS = 24
};

/* An entry of m that is not zero: it takes a component of g to one of ε. */
typedef struct pn_link {
    int strain;
    int gradient;
} pn_link;

/* Both are indexed by dimension - 2. They stand here so that kernels see them as constants. */
static const int pn_strain_axes[2][6][2] = {
    {{0, 0}, {1, 1}, {0, 1}},
    {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {1, 2}, {0, 2}},
};
static const pn_link pn_links[2][PN_MAX_LINKS] = {
    {{0, 0}, {0, 3}, {1, 0}, {1, 3}, {2, 1}, {2, 2}},
    {{0, 0}, {0, 4}, {0, 8}, {1, 0}, {1, 4}, {1, 8}, {2, 0}, {2, 4},
     {2, 8}, {3, 1}, {3, 3}, {3, 6}, {3, 7}, {3, 8}, {4, 5}, {4, 7},
     {4, 0}, {4, 1}, {4, 2}, {5, 2}, {5, 6}, {5, 3}, {5, 4}, {5, 5}},
};

static inline int pn_tensor_size(int dimension) {
    return dimension * (dimension + 1) / 2;
}

static inline int pn_link_count(int dimension) {
    return dimension == 2 ? 6 : PN_MAX_LINKS;
}

typedef struct pn_bond {
    int offset[3];
    pn_node step;   /* the offset as a difference of nodes */
    bool averages;  /* m is not zero here */
    double share;   /* W */
    double pull[3]; /* ξ/|ξ|², so that s = pull·Δu */
    double dyad[6]; /* ξ̂⊗ξ̂ with the shears doubled, so that ξ̂·εξ̂ = dyad·ε */
    double average[PN_MAX_LINKS];
} pn_bond;

typedef struct pn_family {
    pn_bond *bonds;
    int count;
    int near_count;  /* the first ones, which join the corners of a cell */
    int inner_count; /* the first ones, which the box has room for; no node has any other */
    int words;       /* of 64 bits, for one bit to each */
    int reach[3];
} pn_family;

/* About how many bonds a node has, and how far they reach, without building the family. */
double pn_family_size(const pn_level *level, int reach[3]);

/* Fails, at "/horizon", if the lattice has too few bonds for isotropy, or too many to work with. */
pn_status pn_family_init(pn_family *family, const pn_level *level, pn_error *error);

/* Fills in m, which takes far longer than the rest when the horizon is wide. */
pn_status pn_family_derive_averages(pn_family *family, const pn_level *level, pn_error *error);
void pn_family_clear(pn_family *family);

#endif
