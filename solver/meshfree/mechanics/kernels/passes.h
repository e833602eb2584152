/* The passes of an evaluation, on vectors of nodes: the body of narrow.c and wide.c, which define
 * LANES and KERNEL. */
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
    lanes sums[3] = {{0}};
    FOR_PAIRS(&state->op->pairs, pair, axes, d) {
        PN_UNROLLED for (int c = 0; c < d; c++) {
            const double *u = state->u[c] + node;
            if (has_axis(axes, c)) {
                sums[c] += pair->shared_pull[c] * (AT(u, pair->step) - AT(u, -pair->step));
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
    const pn_pairs *pairs = &state->op->pairs;
    const pn_presence *table = pn_pairs_table(pairs, node / PN_BLOCK);
    lanes own[9];
    load_own(state->gradient, d * d, node, own);
    PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
        const int *ab = pn_strain_axes[d - 2][p];
        strain[p] = 0.5 * (own[ab[0] * d + ab[1]] + own[ab[1] * d + ab[0]]);
    }
    FOR_PAIRS(pairs, pair, axes, d) {
        pair_ends ends = find_ends(*table++, pair, node);
        if (!pair->average || !ends.any) {
            continue;
        }
        lanes ahead = END_VOLUME(state->op, ends, 0);
        lanes behind = END_VOLUME(state->op, ends, 1);
        lanes change[9];
        PN_UNROLLED for (int ci = 0; ci < d * d; ci++) {
            const double *g = state->gradient[ci];
            change[ci] = ahead * AT(g, ends.nodes[0]) + behind * AT(g, ends.nodes[1]) -
                         (ahead + behind) * own[ci];
        }
        PN_UNROLLED for (int l = 0; l < pn_link_count(d); l++) {
            pn_link link = pn_links[d - 2][l];
            if (has_link(axes, link, d)) {
                strain[link.strain] += pair->average[l] * change[link.gradient];
            }
        }
    }
}

/* misfit = Σ W v_j (s - ξ̂·εξ̂) ξ̂⊗ξ̂ and θ */
PN_SPECIALISED void sum_stretches(const pn_state *state, int64_t node, const lanes strain[6],
                                  lanes misfit[6], lanes *dilatation, const int d) {
    const pn_pairs *pairs = &state->op->pairs;
    const pn_presence *table = pn_pairs_table(pairs, node / PN_BLOCK);
    lanes own[3];
    load_own(state->u, d, node, own);
    lanes stretch = {0};
    lanes mass = {0};
    FOR_PAIRS(pairs, pair, axes, d) {
        pair_ends ends = find_ends(*table++, pair, node);
        if (!ends.any) {
            continue;
        }
        lanes ahead = END_VOLUME(state->op, ends, 0);
        lanes behind = END_VOLUME(state->op, ends, 1);
        lanes sum = {0};
        PN_UNROLLED for (int c = 0; c < d; c++) {
            const double *u = state->u[c];
            if (has_axis(axes, c)) {
                sum += pair->shared_pull[c] * (ahead * (AT(u, ends.nodes[0]) - own[c]) -
                                               behind * (AT(u, ends.nodes[1]) - own[c]));
            }
        }
        lanes expected = {0};
        PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
            if (has_dyad(axes, p, d)) {
                expected += pair->dyad[p] * strain[p];
            }
        }
        lanes weight = pair->share * (ahead + behind);
        lanes excess = sum - weight * expected;
        stretch += sum;
        mass += weight;
        PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
            if (has_dyad(axes, p, d)) {
                misfit[p] += pair->dyad[p] * excess;
            }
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
    const pn_pairs *pairs = &state->op->pairs;
    const pn_presence *table = pn_pairs_table(pairs, node / PN_BLOCK);
    lanes volume = AT(state->op->volume, node);
    lanes own[6];
    load_own(state->stress, pn_tensor_size(d), node, own);
    lanes dual[9] = {{0}};
    PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
        const int *ab = pn_strain_axes[d - 2][p];
        dual[ab[0] * d + ab[1]] += 0.5 * own[p];
        dual[ab[1] * d + ab[0]] += 0.5 * own[p];
    }
    FOR_PAIRS(pairs, pair, axes, d) {
        pair_ends ends = find_ends(*table++, pair, node);
        if (!pair->average || !ends.any) {
            continue;
        }
        lanes ahead = WHERE_BITS(ends.present[0], volume);
        lanes behind = WHERE_BITS(ends.present[1], volume);
        lanes others = END_VOLUME(state->op, ends, 0) + END_VOLUME(state->op, ends, 1);
        lanes change[6];
        PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
            const double *stress = state->stress[p];
            change[p] = ahead * AT(stress, ends.nodes[0]) + behind * AT(stress, ends.nodes[1]) -
                        others * own[p];
        }
        PN_UNROLLED for (int l = 0; l < pn_link_count(d); l++) {
            pn_link link = pn_links[d - 2][l];
            if (has_link(axes, link, d)) {
                dual[link.gradient] += pair->average[l] * change[link.strain];
            }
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
    const double *pressure = state->pressure + node;
    lanes stiffness = 2 * AT(state->op->shear, node);
    lanes own[3];
    load_own(state->u, d, node, own);
    FOR_PAIRS(&state->op->pairs, pair, axes, d) {
        int64_t step = pair->step;
        lanes curvature = {0};
        PN_UNROLLED for (int c = 0; c < d; c++) {
            const double *u = state->u[c] + node;
            if (has_axis(axes, c)) {
                curvature += pair->pull[c] * (AT(u, step) + AT(u, -step) - 2 * own[c]);
            }
        }
        lanes tension = stiffness * curvature + (AT(pressure, step) - AT(pressure, -step));
        PN_UNROLLED for (int c = 0; c < d; c++) {
            if (has_axis(axes, c)) {
                force[c] -= pair->shared_pull[c] * tension;
            }
        }
    }
}

/* What a node itself brings to the tension of its bonds. */
typedef struct near_end {
    lanes u[3];
    lanes strain[6];
    lanes volume;
    lanes shear;
    lanes pressure;
} near_end;

/* A bond's tension is W [v_j (V_k c_k (s - ξ̂·ε_k ξ̂) + p_k) + the same from j]. This is the bracket
 * for +ξ less that for -ξ. */
PN_SPECIALISED void find_net_tension(const pn_state *state, const near_end *own,
                                     const pn_pair *pair, pair_ends ends, lanes *net,
                                     const int axes, const int d) {
    lanes expected = {0};
    PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
        if (has_dyad(axes, p, d)) {
            expected += pair->dyad[p] * own->strain[p];
        }
    }
    lanes unstretched = own->pressure - own->shear * expected;
    *net = (lanes){0};
    PN_UNROLLED for (int side = 0; side < 2; side++) {
        if (!ends.present[side]) {
            continue;
        }
        int64_t end = ends.nodes[side];
        lanes stretch = {0};
        PN_UNROLLED for (int c = 0; c < d; c++) {
            if (has_axis(axes, c)) {
                lanes move = own->u[c] - AT(state->u[c], end);
                stretch += pair->pull[c] * (side ? move : -move);
            }
        }
        lanes misfit = stretch;
        PN_UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
            if (has_dyad(axes, p, d)) {
                misfit -= pair->dyad[p] * AT(state->strain[p], end);
            }
        }
        lanes here = own->shear * stretch + unstretched;
        lanes there = AT(state->op->shear, end) * misfit + AT(state->pressure, end);
        lanes tension =
            WHERE_BITS(ends.present[side], AT(state->op->volume, end) * here + own->volume * there);
        *net += side ? -tension : tension;
    }
}

PN_SPECIALISED void find_force(const pn_state *state, int64_t node, lanes force[3], const int d) {
    const pn_operator *op = state->op;
    const pn_presence *table = pn_pairs_table(&op->pairs, node / PN_BLOCK);
    near_end own = {.volume = AT(op->volume, node),
                    .shear = AT(op->shear, node),
                    .pressure = AT(state->pressure, node)};
    load_own(state->u, d, node, own.u);
    load_own(state->strain, pn_tensor_size(d), node, own.strain);
    FOR_PAIRS(&op->pairs, pair, axes, d) {
        pair_ends ends = find_ends(*table++, pair, node);
        if (!ends.any) {
            continue;
        }
        lanes net;
        find_net_tension(state, &own, pair, ends, &net, axes, d);
        PN_UNROLLED for (int c = 0; c < d; c++) {
            if (has_axis(axes, c)) {
                force[c] -= pair->shared_pull[c] * net;
            }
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

PN_SPECIALISED void find_largest_stretch(const pn_state *state, int64_t node, double *out,
                                         const int d) {
    const pn_pairs *pairs = &state->op->pairs;
    const pn_presence *table = pn_pairs_table(pairs, node / PN_BLOCK);
    lanes own[3];
    load_own(state->u, d, node, own);
    lanes largest = {0};
    FOR_PAIRS(pairs, pair, axes, d) {
        pair_ends ends = find_ends(*table++, pair, node);
        lanes stretch = {0};
        if (state->loads->heat) {
            stretch = -0.5 * (HEAT(state, node) + HEAT(state, ends.nodes[0]));
        }
        PN_UNROLLED for (int c = 0; c < d; c++) {
            if (has_axis(axes, c)) {
                stretch += pair->pull[c] * (AT(state->u[c], ends.nodes[0]) - own[c]);
            }
        }
        largest = LARGER(WHERE_BITS(ends.present[0], stretch), largest);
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
