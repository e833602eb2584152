/* The passes on a run of blocks that are convolved. See convolved.h.
 *
 * The bonds' own force reads the same displacements as the strain. So the strain's pass leaves it
 * in the state's force, and the last pass adds the rest. */
#ifndef PN_MESHFREE_KERNELS_RUNS_H
#define PN_MESHFREE_KERNELS_RUNS_H

#include "solver/meshfree/mechanics/kernels/convolve.h"
#include "solver/meshfree/mechanics/kernels/nodes.h"

/* `at` counts from the run's first node. */
#define FOR_VECTORS(run, at, node)                         \
    for (int64_t at = 0, (node) = (run)->first * PN_BLOCK; \
         (at) < (int64_t)(run)->count * PN_BLOCK; (at) += LANES, (node) += LANES)

#define OWN(skin, term, node) AT((skin)->own[term], (node) % PN_BLOCK)

PN_SPECIALISED const pn_skin_block *skin_at(const pn_state *state, int64_t node) {
    return state->op->convolved.skin[node / PN_BLOCK];
}

/* How often an axis occurs in the component p of ξ̂⊗ξ̂. */
PN_SPECIALISED int power_in(int p, int axis) {
    return (pn_strain_axes[1][p][0] == axis) + (pn_strain_axes[1][p][1] == axis);
}

/* A shear counts twice in a pair's dyad. */
PN_SPECIALISED double doubling(int p) {
    return p < 3 ? 1 : 2;
}

PN_SPECIALISED int second_moment(int a, int c) {
    return PN_OWN_SECOND + pn_moment_index((a == 1) + (c == 1), (a == 2) + (c == 2));
}

PN_SPECIALISED int third_moment(int p, int c) {
    return PN_OWN_THIRD + pn_moment_index(power_in(p, 1) + (c == 1), power_in(p, 2) + (c == 2));
}

PN_SPECIALISED int fourth_moment(int p, int q) {
    return PN_OWN_FOURTH +
           pn_moment_index(power_in(p, 1) + power_in(q, 1), power_in(p, 2) + power_in(q, 2));
}

PN_SPECIALISED void negate(lanes *values, int count) {
    PN_UNROLLED for (int i = 0; i < count; i++) {
        values[i] = -values[i];
    }
}

PN_SPECIALISED void strain_of_bulk(const pn_state *state, const pn_block_run *run) {
    const double *stiffness = state->op->convolved.bulk_moments;
    double sums[4][PN_RUN_NODES];
    convolve(run, PN_SUM_BULK, state->u, nullptr, sums);
    FOR_VECTORS(run, at, node) {
        PN_UNROLLED for (int c = 0; c < 3; c++) {
            AT(state->force[c], node) = 2 * AT(state->op->shear, node) *
                                        (stiffness[c] * AT(state->u[c], node) - AT(sums[c], at));
        }
        set_bulk_pressure(state, node, &AT(sums[3], at), 3);
    }
}

PN_SPECIALISED void finish_strain(const pn_state *state, int64_t node,
                                  double averages[][PN_RUN_NODES], int64_t at, lanes strain[6]) {
    const pn_skin_block *skin = skin_at(state, node);
    start_strain(state, node, strain, 3);
    PN_UNROLLED for (int p = 0; p < 6; p++) {
        strain[p] += AT(averages[p], at);
    }
    PN_UNROLLED for (int l = 0; l < PN_MAX_LINKS; l++) {
        pn_link link = pn_links[1][l];
        strain[link.strain] -=
            OWN(skin, PN_OWN_AVERAGE + l, node) * AT(state->gradient[link.gradient], node);
    }
    if (skin->severed_count) {
        negate(strain, 6);
        add_average(state, skin->severed, node, strain, 3);
        negate(strain, 6);
    }
}

PN_SPECIALISED void finish_stretches(const pn_state *state, int64_t node,
                                     double moments[][PN_RUN_NODES], int64_t at,
                                     const lanes strain[6], stretch_sums *sums) {
    const pn_skin_block *skin = skin_at(state, node);
    stretch_sums severed = {{{0}}};
    if (skin->severed_count) {
        add_stretches(state, skin->severed, node, strain, &severed, 3);
    }
    sums->stretch = -severed.stretch;
    sums->mass = -severed.mass;
    PN_UNROLLED for (int p = 0; p < 6; p++) {
        lanes moment = AT(moments[p], at);
        PN_UNROLLED for (int c = 0; c < 3; c++) {
            moment -= doubling(p) * OWN(skin, third_moment(p, c), node) * AT(state->u[c], node);
        }
        if (p < 3) {
            sums->stretch += moment;
        }
        lanes expected = {};
        PN_UNROLLED for (int q = 0; q < 6; q++) {
            expected += OWN(skin, fourth_moment(p, q), node) * (doubling(q) * strain[q]);
            if (p < 3 && q < 3) {
                sums->mass += OWN(skin, fourth_moment(p, q), node);
            }
        }
        sums->misfit[p] = moment - doubling(p) * expected - severed.misfit[p];
    }
}

PN_SPECIALISED void strain_of_skin(const pn_state *state, const pn_block_run *run) {
    double averages[6][PN_RUN_NODES];
    double sums[3 + 6][PN_RUN_NODES];
    convolve(run, PN_SUM_AVERAGE, state->gradient, state->op->volume, averages);
    convolve(run, PN_SUM_SKIN, state->u, state->op->volume, sums);
    FOR_VECTORS(run, at, node) {
        lanes strain[6];
        stretch_sums stretches;
        finish_strain(state, node, averages, at, strain);
        finish_stretches(state, node, sums + 3, at, strain, &stretches);
        set_skin_stress(state, node, strain, &stretches, 3);
        PN_UNROLLED for (int c = 0; c < 3; c++) {
            lanes own = -AT(sums[c], at);
            PN_UNROLLED for (int a = 0; a < 3; a++) {
                own += OWN(skin_at(state, node), second_moment(a, c), node) * AT(state->u[a], node);
            }
            AT(state->force[c], node) = 2 * AT(state->op->shear, node) * own;
        }
    }
}

PN_SPECIALISED void strain_of_run(const pn_state *state, const pn_block_run *run) {
    if (run->at_faces) {
        strain_of_skin(state, run);
    } else {
        strain_of_bulk(state, run);
    }
}

PN_SPECIALISED void dual_of_run(const pn_state *state, const pn_block_run *run) {
    if (!run->at_faces) {
        return;
    }
    double sums[9][PN_RUN_NODES];
    convolve(run, PN_SUM_DUAL, state->stress, nullptr, sums);
    FOR_VECTORS(run, at, node) {
        const pn_skin_block *skin = skin_at(state, node);
        lanes dual[9];
        start_dual(state, node, dual, 3);
        PN_UNROLLED for (int ci = 0; ci < 9; ci++) {
            dual[ci] += AT(state->op->volume, node) * AT(sums[ci], at);
        }
        if (skin) {
            PN_UNROLLED for (int l = 0; l < PN_MAX_LINKS; l++) {
                pn_link link = pn_links[1][l];
                dual[link.gradient] -=
                    OWN(skin, PN_OWN_AVERAGE + l, node) * AT(state->stress[link.strain], node);
            }
        }
        if (skin && skin->severed_count) {
            negate(dual, 9);
            add_dual(state, skin->severed, node, dual, 3);
            negate(dual, 9);
        }
        set_dual(state, node, state->op->blocks[node / PN_BLOCK], dual, 3);
    }
}

/* The part of the bonds' tension that is the node's own pressure and strain. */
PN_SPECIALISED void add_own_force(const pn_state *state, int64_t node, lanes force[3]) {
    const pn_skin_block *skin = skin_at(state, node);
    PN_UNROLLED for (int p = 0; p < 6; p++) {
        lanes tension = doubling(p) * AT(state->op->shear, node) * AT(state->strain[p], node);
        if (p < 3) {
            tension -= AT(state->pressure, node);
        }
        PN_UNROLLED for (int c = 0; c < 3; c++) {
            force[c] += OWN(skin, third_moment(p, c), node) * tension;
        }
    }
    if (skin->severed_count) {
        negate(force, 3);
        add_force(state, skin->severed, node, force, 3);
        negate(force, 3);
    }
}

PN_SPECIALISED void force_of_run(const pn_state *state, const pn_block_run *run) {
    double pressures[3][PN_RUN_NODES];
    double strains[3][PN_RUN_NODES];
    convolve(run, PN_SUM_PRESSURE, &state->pressure, nullptr, pressures);
    if (run->at_faces) {
        convolve(run, PN_SUM_STRAIN, state->strain, state->op->shear, strains);
    }
    FOR_VECTORS(run, at, node) {
        lanes force[3];
        PN_UNROLLED for (int c = 0; c < 3; c++) {
            lanes far = -AT(pressures[c], at);
            if (run->at_faces) {
                far += AT(strains[c], at);
            }
            force[c] = AT(state->force[c], node) + AT(state->op->volume, node) * far;
        }
        if (run->at_faces && skin_at(state, node)) {
            add_own_force(state, node, force);
        }
        set_force(state, node, state->op->blocks[node / PN_BLOCK], force, 3);
    }
}

#endif
