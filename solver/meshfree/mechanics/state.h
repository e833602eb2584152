/* A displacement of the body, and the fields that follow from it, up to the force ∂E/∂u.
 *
 * Every pass gathers from a node's neighbours, or scatters within slabs that lie apart, so no sum
 * depends on the number of threads. */
#ifndef PN_MESHFREE_STATE_H
#define PN_MESHFREE_STATE_H

#include "solver/meshfree/mechanics/damage.h"

typedef struct pn_state pn_state;

/* A pass over the blocks in [begin, end). */
typedef void pn_kernel_pass(const pn_state *state, int64_t begin, int64_t end);

/* Successive blocks that are convolved together. */
typedef struct pn_block_run {
    const pn_operator *op;
    int64_t first;
    int count;
    bool at_faces; /* a bond may leave the box, or the fields have weights */
} pn_block_run;

/* The passes of one evaluation, in their order, for one width of vector. */
typedef struct pn_kernels {
    pn_kernel_pass *gradient; /* g */
    pn_kernel_pass *strain;   /* ε, θ, and the energy's derivatives by them */
    pn_kernel_pass *dual;     /* ∂E/∂g */
    pn_kernel_pass *force;    /* ∂E/∂u, but for the cut cells' gradients and the supports */
    /* For each node of a block: the largest s - e of its bonds to later nodes, or 0. */
    void (*stretch)(const pn_state *state, int64_t block, double largest[PN_BLOCK]);
    /* One of the sums, of the fields times the weights, which may be nullptr. */
    void (*convolve)(const pn_block_run *run, pn_sum sum, double *const *fields,
                     const double *weights, double out[][PN_RUN_NODES]);
} pn_kernels;

/* Four lanes, for any processor; and eight, for those with AVX-512. nullptr if this one lacks it.
 */
const pn_kernels *pn_narrow_kernels(void);
const pn_kernels *pn_wide_kernels(void);

static inline const pn_kernels *pn_best_kernels(void) {
    return pn_wide_kernels() ? pn_wide_kernels() : pn_narrow_kernels();
}

struct pn_state {
    const pn_operator *op;
    const pn_kernels *kernels;
    const pn_loads *loads;
    pn_damage *damage;  /* nullptr if nothing can break */
    const double *mass; /* by node, in dynamics; else nullptr */
    double factor;      /* on what the loads prescribe: 0 leaves the homogeneous operator */
    bool by_pairs;      /* no block is convolved, so that what is not bonded gets exact zeros */
    /* By node. Tensors are in the family's order. */
    double *u[3];
    double *force[3];
    double *pressure;       /* ∂E/∂(Σ W v_j s), in the bulk */
    double *dilatation;     /* θ = d Σ W v_j s / Σ W v_j */
    double *strain[6];      /* ε, in the skin */
    double *stress[6];      /* ∂E/∂ε there, in which a shear counts twice */
    double *gradient[9];    /* g, and then ∂E/∂g, which is zero here for a cut cell */
    double (*cut_duals)[9]; /* by cut cell: its ∂E/∂g */
};

static inline int pn_state_array_count(int d) {
    return 2 + 2 * d + 2 * pn_tensor_size(d) + d * d;
}

/* The thermal strain e. */
static inline double pn_state_heat(const pn_state *state, pn_node node) {
    return state->loads->heat ? state->factor * state->loads->heat[node] : 0;
}

/* Starts at rest, under the model's loads with a factor of zero. Is cleared even if this fails. */
pn_status pn_state_init(pn_state *state, const pn_operator *op, pn_error *error);
void pn_state_clear(pn_state *state);

/* Zeroes the pressure, the stress, the gradient and, if so asked, the strain. They then take no
 * memory until the next evaluation. */
void pn_state_release(const pn_state *state, bool with_strain);

/* Copies a vector by unknown into u, and the force out into one. */
void pn_state_load(pn_state *state, const double *x, pn_team *team);
void pn_state_store(const pn_state *state, double *y, pn_team *team);

/* Sets the pinned components of u to what the loads prescribe, times the factor. */
void pn_state_impose_pins(pn_state *state);

/* Finds the other fields from u. */
void pn_state_evaluate(pn_state *state, pn_team *team);

/* The same in two halves. If bonds soften between them, pn_plain_correct_strains comes next.
 * The first leaves a part of the force, which the second completes. */
void pn_state_find_strains(pn_state *state, pn_team *team);
void pn_state_find_forces(pn_state *state, pn_team *team);

/* The rest need an evaluated state. */

double pn_state_energy(const pn_state *state);

/* The energy less ½ u·∂E/∂u: the part that the supports' values and the heat account for. */
double pn_state_prescribed_energy(const pn_state *state);

/* ∂E/∂e */
double pn_heat_conjugate(const pn_state *state, pn_node node);

/* By condition: its loads, or the reactions of its supports, which are ∂E/∂ū. */
void pn_state_resultants(const pn_state *state, pn_resultant *resultants);

/* ε at an active node, the thermal strain included. */
void pn_state_strain(const pn_state *state, pn_node node, double strain[6]);

/* The same by the bulk's formula, for a node that has all its bonds. */
void pn_bulk_strain(const pn_state *state, pn_node node, double strain[6]);

/* ε = Σ W F s from the moments Σ W s ξ̂⊗ξ̂, with F = (d/2) ((d+2) ξ̂⊗ξ̂ - I). */
static inline void pn_strain_of_moments(int d, const double moments[6], double strain[6]) {
    double mean = moments[0] + moments[1] + (d == 3 ? moments[2] : 0);
    for (int p = 0; p < 6; p++) {
        strain[p] = d / 2.0 * (p < d ? (d + 2) * moments[p] - mean : (d + 2) * moments[p] / 2);
    }
}

/* g at an active node, row by row. */
void pn_cell_gradient(const pn_state *state, pn_node node, double gradient[9]);

#endif
