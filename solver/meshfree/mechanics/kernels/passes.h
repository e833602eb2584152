/* The passes of an evaluation, on vectors of nodes: the body of narrow.c and wide.c, which define
 * LANES and KERNEL. */
#include "solver/meshfree/mechanics/kernels/runs.h"

KERNEL static void stretch_of_block(const pn_state *state, int64_t block,
                                    double largest[PN_BLOCK]) {
    for (int lane = 0; lane < PN_BLOCK; lane += LANES) {
        if (state->op->model->body.lattice.dimension == 2) {
            find_largest_stretch(state, block * PN_BLOCK + lane, largest + lane, 2);
        } else {
            find_largest_stretch(state, block * PN_BLOCK + lane, largest + lane, 3);
        }
    }
}

PN_SPECIALISED void gradient_of(const pn_state *state, int64_t node, unsigned block, const int d) {
    if (block & PN_BLOCK_GRADIENT) {
        find_gradient(state, node, d);
    }
    if (block & PN_BLOCK_CUT) {
        set_cut_gradients(state, node, d);
    }
}

PN_SPECIALISED void strain_of(const pn_state *state, int64_t node, unsigned block, const int d) {
    if (block & PN_BLOCK_SKIN) {
        const pn_presence *table = pn_pairs_table(&state->op->pairs, node / PN_BLOCK);
        lanes strain[6] = {{0}};
        stretch_sums sums = {{{0}}};
        start_strain(state, node, strain, d);
        add_average(state, table, node, strain, d);
        add_stretches(state, table, node, strain, &sums, d);
        set_skin_stress(state, node, strain, &sums, d);
    } else {
        lanes stretch;
        sum_bulk_stretch(state, node, &stretch, d);
        set_bulk_pressure(state, node, &stretch, d);
    }
}

PN_SPECIALISED void dual_of(const pn_state *state, int64_t node, unsigned block, const int d) {
    if (block & PN_BLOCK_GRADIENT) {
        lanes dual[9];
        start_dual(state, node, dual, d);
        add_dual(state, pn_pairs_table(&state->op->pairs, node / PN_BLOCK), node, dual, d);
        set_dual(state, node, block, dual, d);
    }
}

PN_SPECIALISED void force_of(const pn_state *state, int64_t node, unsigned block, const int d) {
    lanes force[3] = {{0}};
    if (block & PN_BLOCK_IRREGULAR) {
        add_force(state, pn_pairs_table(&state->op->pairs, node / PN_BLOCK), node, force, d);
    } else {
        add_bulk_force(state, node, force, d);
    }
    set_force(state, node, block, force, d);
}

/* The longest run from a convolved block on, in which all blocks agree in this flag. */
PN_SPECIALISED pn_block_run run_from(const pn_operator *op, int64_t first, int64_t end,
                                     unsigned flag) {
    pn_block_run run = {op, first, 1, op->blocks[first] & flag};
    while (run.count < op->convolved.run_blocks && first + run.count < end &&
           !((op->blocks[first + run.count] ^ op->blocks[first]) & (flag | PN_BLOCK_CONVOLVED))) {
        run.count++;
    }
    return run;
}

PN_SPECIALISED void no_run(const pn_state *, const pn_block_run *) {
}

/* Defines a pn_kernel_pass that calls `of_run` on the convolved blocks, in runs that agree in the
 * flag, and `of_vector` on each vector of the others. With no flag, all go to `of_vector`. The copy
 * of the state tells the compiler that no store changes its pointers. */
#define DEFINE_PASS(name, of_vector, of_run, flag)                                 \
    KERNEL static void name(const pn_state *shared, int64_t begin, int64_t end) {  \
        const pn_state state = *shared;                                            \
        bool planar = state.op->model->body.lattice.dimension == 2;                \
        unsigned convolved = (flag) && !state.by_pairs ? PN_BLOCK_CONVOLVED : 0;   \
        for (int64_t node = begin * PN_BLOCK; node < end * PN_BLOCK;) {            \
            unsigned block = state.op->blocks[node / PN_BLOCK];                    \
            if (block & convolved) {                                               \
                pn_block_run run = run_from(state.op, node / PN_BLOCK, end, flag); \
                of_run(&state, &run);                                              \
                node += (int64_t)run.count * PN_BLOCK;                             \
                continue;                                                          \
            }                                                                      \
            if (block && planar) {                                                 \
                of_vector(&state, node, block, 2);                                 \
            } else if (block) {                                                    \
                of_vector(&state, node, block, 3);                                 \
            }                                                                      \
            node += LANES;                                                         \
        }                                                                          \
    }

DEFINE_PASS(gradient_pass, gradient_of, no_run, 0)
DEFINE_PASS(strain_pass, strain_of, strain_of_run, PN_BLOCK_SKIN)
DEFINE_PASS(dual_pass, dual_of, dual_of_run, PN_BLOCK_GRADIENT)
DEFINE_PASS(force_pass, force_of, force_of_run, PN_BLOCK_IRREGULAR)

static const pn_kernels kernels = {gradient_pass, strain_pass,      dual_pass,
                                   force_pass,    stretch_of_block, convolve};
