/* What a vector of nodes makes of its sums over bonds, however those were taken. */
#ifndef PN_MESHFREE_KERNELS_NODES_H
#define PN_MESHFREE_KERNELS_NODES_H

#include "solver/meshfree/mechanics/cut_cells.h"
#include "solver/meshfree/mechanics/kernels/bonds.h"

/* g by central differences. */
PN_SPECIALISED void find_gradient(const pn_state *state, int64_t node, const int d) {
    const pn_lattice *lattice = &state->op->model->body.lattice;
    PN_UNROLLED for (int ci = 0; ci < d * d; ci++) {
        const double *u = state->u[ci / d] + node;
        int64_t stride = lattice->stride[ci % d];
        AT(state->gradient[ci], node) =
            (0.5 / lattice->h[ci % d]) * (AT(u, stride) - AT(u, -stride));
    }
}

PN_SPECIALISED void set_cut_gradients(const pn_state *state, int64_t first, const int d) {
    const pn_model *model = state->op->model;
    for (pn_node node = (pn_node)first; node < first + LANES; node++) {
        if (state->op->volume[node] > 0 && pn_body_has(&model->body, node, PN_CUT)) {
            double gradient[9];
            pn_cut_gradient(state, model->cells.cut_of[node], gradient);
            for (int ci = 0; ci < d * d; ci++) {
                state->gradient[ci][node] = gradient[ci];
            }
        }
    }
}

/* p = d V (λ-μ) (θ - d e) - V c e */
#define PRESSURE(state, node, dilatation, d)                \
    ((double)(d) * AT((state)->op->volumetric, node) *      \
         ((dilatation) - (double)(d) * HEAT(state, node)) - \
     AT((state)->op->shear, node) * HEAT(state, node))

/* `stretch` is Σ W s. */
PN_SPECIALISED void set_bulk_pressure(const pn_state *state, int64_t node, const lanes *stretch,
                                      const int d) {
    lanes dilatation = (double)d * *stretch;
    AT(state->dilatation, node) = dilatation;
    AT(state->pressure, node) = PRESSURE(state, node, dilatation, d);
}

/* sym g_k, to which the average is then added. */
PN_SPECIALISED void start_strain(const pn_state *state, int64_t node, lanes strain[6],
                                 const int d) {
    PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
        const int *ab = pn_strain_axes[d - 2][p];
        strain[p] = 0.5 * (AT(state->gradient[ab[0] * d + ab[1]], node) +
                           AT(state->gradient[ab[1] * d + ab[0]], node));
    }
}

/* ∂E/∂ε = V (C : (ε - e I) - c misfit) in the skin's lanes, and the pressure in the others. */
PN_SPECIALISED void set_skin_stress(const pn_state *state, int64_t node, const lanes strain[6],
                                    const stretch_sums *sums, const int d) {
    const pn_operator *op = state->op;
    lanes dilatation = WHERE(sums->mass > 0, (double)d * sums->stretch / sums->mass);
    lanes skin;
    PN_UNROLLED for (int lane = 0; lane < LANES; lane++) {
        pn_node own = (pn_node)(node + lane);
        skin[lane] = op->volume[own] > 0 && pn_body_has(&op->model->body, own, PN_SKIN);
    }
    lanes shear = AT(op->shear, node);
    lanes mu = shear / (double)(d * (d + 2));
    lanes heat = HEAT(state, node);
    lanes trace = strain[0] + strain[1] + (d == 3 ? strain[2] : (lanes){});
    lanes normal = (AT(op->volumetric, node) + mu) * (trace - (double)d * heat) - 2 * mu * heat;
    PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
        lanes hooke = p < d ? normal + 2 * mu * strain[p] : 4 * mu * strain[p];
        AT(state->stress[p], node) = skin * (hooke - shear * sums->misfit[p]);
        AT(state->strain[p], node) = skin * strain[p];
    }
    AT(state->dilatation, node) = dilatation;
    AT(state->pressure, node) = (1 - skin) * PRESSURE(state, node, dilatation, d);
}

/* The transpose of start_strain. */
PN_SPECIALISED void start_dual(const pn_state *state, int64_t node, lanes dual[9], const int d) {
    PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
        const int *ab = pn_strain_axes[d - 2][p];
        lanes stress = AT(state->stress[p], node);
        dual[ab[0] * d + ab[1]] = dual[ab[1] * d + ab[0]] = (p < d ? 1 : 0.5) * stress;
    }
}

/* Takes the cut cells' duals out of the way of the central differences. */
PN_SPECIALISED void take_cut_duals(const pn_state *state, int64_t first, const int d) {
    const pn_model *model = state->op->model;
    for (pn_node node = (pn_node)first; node < first + LANES; node++) {
        if (state->op->volume[node] > 0 && pn_body_has(&model->body, node, PN_CUT)) {
            for (int ci = 0; ci < d * d; ci++) {
                state->cut_duals[model->cells.cut_of[node]][ci] = state->gradient[ci][node];
                state->gradient[ci][node] = 0;
            }
        }
    }
}

PN_SPECIALISED void set_dual(const pn_state *state, int64_t node, unsigned block,
                             const lanes dual[9], const int d) {
    PN_UNROLLED for (int ci = 0; ci < d * d; ci++) {
        AT(state->gradient[ci], node) = dual[ci];
    }
    if (block & PN_BLOCK_CUT) {
        take_cut_duals(state, node, d);
    }
}

/* The transpose of find_gradient. */
PN_SPECIALISED void add_divergence(const pn_state *state, int64_t node, lanes force[3],
                                   const int d) {
    const pn_lattice *lattice = &state->op->model->body.lattice;
    PN_UNROLLED for (int ci = 0; ci < d * d; ci++) {
        const double *dual = state->gradient[ci] + node;
        int64_t stride = lattice->stride[ci % d];
        force[ci / d] += (0.5 / lattice->h[ci % d]) * (AT(dual, -stride) - AT(dual, stride));
    }
}

PN_SPECIALISED void set_force(const pn_state *state, int64_t node, unsigned block, lanes force[3],
                              const int d) {
    if (block & PN_BLOCK_DIVERGENCE) {
        add_divergence(state, node, force, d);
    }
    PN_UNROLLED for (int c = 0; c < d; c++) {
        AT(state->force[c], node) = force[c];
    }
}

#endif
