/* The passes of an evaluation, on vectors of nodes: the body of narrow.c and wide.c, which define
 * LANES and KERNEL. Many bonds lie in a plane or along an axis, so zero coefficients are skipped.
 */
#include "solver/meshfree/mechanics/cut_cells.h"
#include "solver/meshfree/mechanics/kernels/lanes.h"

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

/* e. With no heat it reads another array, times zero, which spares every use a branch. */
#define HEAT(state, node)                           \
    (((state)->loads->heat ? (state)->factor : 0) * \
     AT((state)->loads->heat ? (state)->loads->heat : (state)->op->volume, node))

/* p = d V (λ-μ) (θ - d e) - V c e */
#define PRESSURE(state, node, dilatation, d)              \
    ((double)(d)*AT((state)->op->volumetric, node) *      \
         ((dilatation) - (double)(d)*HEAT(state, node)) - \
     AT((state)->op->shear, node) * HEAT(state, node))

/* θ = d Σ W s */
PN_SPECIALISED void find_bulk_pressure(const pn_state *state, int64_t node, const int d) {
    const pn_family *family = &state->op->model->body.family;
    lanes sums[3] = {{0}};
    for (const pn_bond *bond = family->bonds; bond < family->bonds + family->count; bond++) {
        PN_UNROLLED for (int c = 0; c < d; c++) {
            const double *u = state->u[c] + node;
            if (bond->offset[c]) {
                sums[c] += bond->share * bond->pull[c] * (AT(u, bond->step) - AT(u, -bond->step));
            }
        }
    }
    lanes dilatation = (double)d * (sums[0] + sums[1] + sums[2]);
    AT(state->dilatation, node) = dilatation;
    AT(state->pressure, node) = PRESSURE(state, node, dilatation, d);
}

/* ε_k = sym g_k + Σ v_j m : (g_j - g_k) */
PN_SPECIALISED void average_gradients(const pn_state *state, int64_t node, lanes strain[6],
                                      const int d) {
    PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
        const int *ab = pn_strain_axes[d - 2][p];
        strain[p] = 0.5 * (AT(state->gradient[ab[0] * d + ab[1]], node) +
                           AT(state->gradient[ab[1] * d + ab[0]], node));
    }
    for (pair_walk at = {state, node, -1}; next_pair(&at);) {
        if (!at.bond->averages) {
            continue;
        }
        lanes ahead = END_VOLUME(at, 0);
        lanes behind = END_VOLUME(at, 1);
        lanes change[9];
        PN_UNROLLED for (int ci = 0; ci < d * d; ci++) {
            const double *g = state->gradient[ci];
            change[ci] = ahead * AT(g, at.ends[0]) + behind * AT(g, at.ends[1]) -
                         (ahead + behind) * AT(g, node);
        }
        PN_UNROLLED for (int l = 0; l < pn_link_count(d); l++) {
            pn_link link = pn_links[d - 2][l];
            strain[link.strain] += at.bond->average[l] * change[link.gradient];
        }
    }
}

/* Whether the component p of ξ̂⊗ξ̂ is not zero. */
PN_SPECIALISED bool has_dyad(const pn_bond *bond, int p, const int d) {
    const int *ab = pn_strain_axes[d - 2][p];
    return bond->offset[ab[0]] && bond->offset[ab[1]];
}

/* misfit = Σ W v_j (s - ξ̂·εξ̂) ξ̂⊗ξ̂ and θ */
PN_SPECIALISED void sum_stretches(const pn_state *state, int64_t node, const lanes strain[6],
                                  lanes misfit[6], lanes *dilatation, const int d) {
    lanes stretch = {0};
    lanes mass = {0};
    for (pair_walk at = {state, node, -1}; next_pair(&at);) {
        const pn_bond *bond = at.bond;
        lanes ahead = END_VOLUME(at, 0);
        lanes behind = END_VOLUME(at, 1);
        lanes sum = {0};
        PN_UNROLLED for (int c = 0; c < d; c++) {
            const double *u = state->u[c];
            if (bond->offset[c]) {
                sum += bond->pull[c] * (ahead * (AT(u, at.ends[0]) - AT(u, node)) -
                                        behind * (AT(u, at.ends[1]) - AT(u, node)));
            }
        }
        lanes expected = {0};
        PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
            expected += bond->dyad[p] * strain[p];
        }
        stretch += bond->share * sum;
        mass += bond->share * (ahead + behind);
        lanes excess = bond->share * (sum - (ahead + behind) * expected);
        PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
            misfit[p] += bond->dyad[p] * excess;
        }
    }
    *dilatation = WHERE(mass > 0, (double)d * stretch / mass);
}

/* ∂E/∂ε = V (C : (ε - e I) - c misfit) in the skin's lanes, and the pressure in the others. */
PN_SPECIALISED void find_skin_stress(const pn_state *state, int64_t node, const int d) {
    const pn_operator *op = state->op;
    lanes strain[6] = {{0}};
    lanes misfit[6] = {{0}};
    lanes dilatation;
    average_gradients(state, node, strain, d);
    sum_stretches(state, node, strain, misfit, &dilatation, d);
    lanes skin;
    PN_UNROLLED for (int lane = 0; lane < LANES; lane++) {
        pn_node own = (pn_node)(node + lane);
        skin[lane] = op->volume[own] > 0 && pn_body_has(&op->model->body, own, PN_SKIN);
    }
    lanes shear = AT(op->shear, node);
    lanes mu = shear / (double)(d * (d + 2));
    lanes heat = HEAT(state, node);
    lanes trace = strain[0] + strain[1] + (d == 3 ? strain[2] : (lanes){0});
    lanes normal = (AT(op->volumetric, node) + mu) * (trace - (double)d * heat) - 2 * mu * heat;
    PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
        lanes hooke = p < d ? normal + 2 * mu * strain[p] : 4 * mu * strain[p];
        AT(state->stress[p], node) = skin * (hooke - shear * misfit[p]);
        AT(state->strain[p], node) = skin * strain[p];
    }
    AT(state->dilatation, node) = dilatation;
    AT(state->pressure, node) = (1 - skin) * PRESSURE(state, node, dilatation, d);
}

/* The transpose of average_gradients: ∂E/∂g_k = σ_k + Σ mᵀ : (v_k σ_j - v_j σ_k) */
PN_SPECIALISED void find_dual(const pn_state *state, int64_t node, const int d) {
    lanes volume = AT(state->op->volume, node);
    lanes dual[9] = {{0}};
    PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
        const int *ab = pn_strain_axes[d - 2][p];
        dual[ab[0] * d + ab[1]] += 0.5 * AT(state->stress[p], node);
        dual[ab[1] * d + ab[0]] += 0.5 * AT(state->stress[p], node);
    }
    for (pair_walk at = {state, node, -1}; next_pair(&at);) {
        if (!at.bond->averages) {
            continue;
        }
        lanes ahead = WHERE(at.present[0], volume);
        lanes behind = WHERE(at.present[1], volume);
        lanes others = END_VOLUME(at, 0) + END_VOLUME(at, 1);
        lanes change[6];
        PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
            const double *stress = state->stress[p];
            change[p] = ahead * AT(stress, at.ends[0]) + behind * AT(stress, at.ends[1]) -
                        others * AT(stress, node);
        }
        PN_UNROLLED for (int l = 0; l < pn_link_count(d); l++) {
            pn_link link = pn_links[d - 2][l];
            dual[link.gradient] += at.bond->average[l] * change[link.strain];
        }
    }
    PN_UNROLLED for (int ci = 0; ci < d * d; ci++) {
        AT(state->gradient[ci], node) = dual[ci];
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

/* A pair's tension in uniform bulk is W [2 V c (s₊ - s₋) + p₊ - p₋]. */
PN_SPECIALISED void find_bulk_force(const pn_state *state, int64_t node, lanes force[3],
                                    const int d) {
    const pn_family *family = &state->op->model->body.family;
    const double *pressure = state->pressure + node;
    lanes stiffness = 2 * AT(state->op->shear, node);
    for (const pn_bond *bond = family->bonds; bond < family->bonds + family->count; bond++) {
        int64_t step = bond->step;
        lanes curvature = {0};
        PN_UNROLLED for (int c = 0; c < d; c++) {
            const double *u = state->u[c] + node;
            if (bond->offset[c]) {
                curvature += bond->pull[c] * (AT(u, step) + AT(u, -step) - 2 * AT(u, 0));
            }
        }
        lanes tension =
            bond->share * (stiffness * curvature + (AT(pressure, step) - AT(pressure, -step)));
        PN_UNROLLED for (int c = 0; c < d; c++) {
            force[c] -= bond->pull[c] * tension;
        }
    }
}

/* A bond's tension is W [v_j (V_k c_k (s - ξ̂·ε_k ξ̂) + p_k) + the same from j]. */
PN_SPECIALISED void find_force(const pn_state *state, int64_t node, lanes force[3], const int d) {
    const pn_operator *op = state->op;
    for (pair_walk at = {state, node, -1}; next_pair(&at);) {
        const pn_bond *bond = at.bond;
        lanes stretch[2] = {{0}};
        lanes expected[2] = {{0}};
        lanes own = {0};
        PN_UNROLLED for (int c = 0; c < d; c++) {
            const double *u = state->u[c];
            if (bond->offset[c]) {
                stretch[0] += bond->pull[c] * (AT(u, at.ends[0]) - AT(u, node));
                stretch[1] -= bond->pull[c] * (AT(u, at.ends[1]) - AT(u, node));
            }
        }
        PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
            const double *strain = state->strain[p];
            if (has_dyad(bond, p, d)) {
                own += bond->dyad[p] * AT(strain, node);
                expected[0] += bond->dyad[p] * AT(strain, at.ends[0]);
                expected[1] += bond->dyad[p] * AT(strain, at.ends[1]);
            }
        }
        lanes tension[2];
        PN_UNROLLED for (int side = 0; side < 2; side++) {
            int64_t end = at.ends[side];
            lanes here = AT(op->shear, node) * (stretch[side] - own) + AT(state->pressure, node);
            lanes there =
                AT(op->shear, end) * (stretch[side] - expected[side]) + AT(state->pressure, end);
            tension[side] =
                WHERE(at.present[side], AT(op->volume, end) * here + AT(op->volume, node) * there);
        }
        lanes net = bond->share * (tension[0] - tension[1]);
        PN_UNROLLED for (int c = 0; c < d; c++) {
            force[c] -= bond->pull[c] * net;
        }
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

PN_SPECIALISED void raise_to_stretch(const pn_state *state, int64_t node, const pn_bond *bond,
                                     int64_t end, const lane_bits *present, lanes *largest,
                                     const int d) {
    lanes stretch = {0};
    if (state->loads->heat) {
        stretch = -0.5 * (HEAT(state, node) + HEAT(state, end));
    }
    PN_UNROLLED for (int c = 0; c < d; c++) {
        stretch += bond->pull[c] * (AT(state->u[c], end) - AT(state->u[c], node));
    }
    lane_bits is_larger = *present & (stretch > *largest);
    *largest = (lanes)((is_larger & (lane_bits)stretch) | (~is_larger & (lane_bits)*largest));
}

PN_SPECIALISED void find_largest_stretch(const pn_state *state, int64_t node, double *out,
                                         const int d) {
    const pn_family *family = &state->op->model->body.family;
    lanes largest = {0};
    if (state->op->blocks[node / PN_BLOCK] & PN_BLOCK_SKIN) {
        for (pair_walk at = {state, node, -1}; next_pair(&at);) {
            raise_to_stretch(state, node, at.bond, at.ends[0], &at.present[0], &largest, d);
        }
    } else {
        lane_bits all = ~(lane_bits){0};
        for (const pn_bond *bond = family->bonds; bond < family->bonds + family->count; bond++) {
            raise_to_stretch(state, node, bond, node + bond->step, &all, &largest, d);
        }
    }
    AT(out, 0) = largest;
}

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
        find_skin_stress(state, node, d);
    } else {
        find_bulk_pressure(state, node, d);
    }
}

PN_SPECIALISED void dual_of(const pn_state *state, int64_t node, unsigned block, const int d) {
    if (block & PN_BLOCK_GRADIENT) {
        find_dual(state, node, d);
    }
    if (block & PN_BLOCK_CUT) {
        take_cut_duals(state, node, d);
    }
}

PN_SPECIALISED void force_of(const pn_state *state, int64_t node, unsigned block, const int d) {
    lanes force[3] = {{0}};
    if (block & PN_BLOCK_IRREGULAR) {
        find_force(state, node, force, d);
    } else {
        find_bulk_force(state, node, force, d);
    }
    if (block & PN_BLOCK_DIVERGENCE) {
        add_divergence(state, node, force, d);
    }
    PN_UNROLLED for (int c = 0; c < d; c++) {
        AT(state->force[c], node) = force[c];
    }
}

/* Defines a pn_kernel_pass that calls `step` on each vector of the active blocks. The copy of the
 * state tells the compiler that no store changes its pointers. */
#define DEFINE_PASS(name, step)                                                       \
    KERNEL static void name(const pn_state *shared, int64_t begin, int64_t end) {     \
        const pn_state state = *shared;                                               \
        bool planar = state.op->model->body.lattice.dimension == 2;                   \
        for (int64_t node = begin * PN_BLOCK; node < end * PN_BLOCK; node += LANES) { \
            unsigned block = state.op->blocks[node / PN_BLOCK];                       \
            if (block && planar) {                                                    \
                step(&state, node, block, 2);                                         \
            } else if (block) {                                                       \
                step(&state, node, block, 3);                                         \
            }                                                                         \
        }                                                                             \
    }

DEFINE_PASS(gradient_pass, gradient_of)
DEFINE_PASS(strain_pass, strain_of)
DEFINE_PASS(dual_pass, dual_of)
DEFINE_PASS(force_pass, force_of)

static const pn_kernels kernels = {gradient_pass, strain_pass, dual_pass, force_pass,
                                   stretch_of_block};
