/* The terms of the nodes near a surface, in their factors: gradient, strain, stress, and back. */
#include <string.h>

#include "solver/meshfree/mechanics/operator.h"

#define UNROLLED _Pragma("GCC unroll 24")

/* Walks a node's bonds in pairs ±ξ, which share their coefficients. A bond that is missing ends on
 * the node itself, with no weight. */
typedef struct bond_walk {
    const pn_model *model;
    const uint64_t *mask;
    pn_node node;
    int word;
    uint64_t bits;
    const pn_bond *bond;
    int64_t ends[2];
    double weights[2]; /* v_j */
} bond_walk;

PN_SPECIALISED bond_walk walk_bonds(const pn_model *model, pn_node node) {
    const uint64_t *mask = pn_body_mask(&model->body, node, 0);
    return (bond_walk){.model = model, .mask = mask, .node = node, .word = -1};
}

PN_SPECIALISED bool next_pair(bond_walk *at) {
    const pn_family *family = &at->model->body.family;
    while (!at->bits) {
        if (++at->word == family->words) {
            return false;
        }
        at->bits = at->mask[at->word] | at->mask[family->words + at->word];
    }
    int bit = __builtin_ctzll(at->bits);
    at->bits &= at->bits - 1;
    at->bond = &family->bonds[64 * at->word + bit];
    for (int side = 0; side < 2; side++) {
        bool present = at->mask[side * family->words + at->word] >> bit & 1;
        at->ends[side] = at->node + (present ? (side ? -1 : 1) * at->bond->step : 0);
        at->weights[side] = present ? at->model->cells.volumes[at->ends[side]] : 0;
    }
    return true;
}

static const pn_cell *cell_of(const pn_model *model, pn_node node) {
    return &model->cells.cut[model->cells.cut_of[node]];
}

static const pn_support *supports_from(const pn_model *model, int32_t cut) {
    const pn_support *supports = model->boundary.supports.items;
    return supports ? supports + model->boundary.first_support[cut] : NULL;
}

/* ψ = (u_k, T u), for the support's component. */
static void find_face_values(const pn_state *state, const pn_support *support, double psi[4]) {
    const pn_cell *cell = cell_of(state->op->model, support->node);
    const double *u = state->u[support->component];
    psi[0] = u[support->node];
    psi[1] = psi[2] = psi[3] = 0;
    for (const pn_term *term = cell->slope; term < cell->slope + cell->slope_count; term++) {
        for (int axis = 0; axis < 3; axis++) {
            psi[1 + axis] += term->weight[axis] * u[cell->node + term->step];
        }
    }
}

static double dot4(const double a[4], const double b[4]) {
    return a[0] * b[0] + pn_dot(a + 1, b + 1);
}

/* ∂E/∂ψ */
static void find_face_forces(const pn_state *state, const pn_support *support, const double psi[4],
                             double forces[4]) {
    int d = state->op->model->body.lattice.dimension;
    const double *dual = state->dual + ((int64_t)support->node * d + support->component) * d;
    for (int i = 0; i < 4; i++) {
        forces[i] = dot4(support->spring[i], psi) - state->imposed * support->preload[i];
        for (int axis = 0; axis < d; axis++) {
            forces[i] -= support->flux[axis][i] * dual[axis];
        }
    }
}

double pn_support_reaction(const pn_state *state, const pn_support *support, double *work) {
    int d = state->op->model->body.lattice.dimension;
    const double *dual = state->dual + ((int64_t)support->node * d + support->component) * d;
    double psi[4];
    double forces[4];
    find_face_values(state, support, psi);
    find_face_forces(state, support, psi, forces);
    *work = support->work - dot4(support->preload, psi);
    for (int axis = 0; axis < d; axis++) {
        *work += support->imposed[axis] * dual[axis];
    }
    return -forces[0];
}

PN_SPECIALISED void find_gradient(const pn_state *state, pn_node node, double *gradient,
                                  const int d) {
    const pn_model *model = state->op->model;
    const pn_lattice *lattice = &model->body.lattice;
    if (!pn_body_has(&model->body, node, PN_CUT)) {
        for (int i = 0; i < d; i++) {
            double scale = 0.5 / lattice->h[i];
            for (int c = 0; c < d; c++) {
                const double *u = state->u[c] + node;
                gradient[c * d + i] = scale * (u[lattice->stride[i]] - u[-lattice->stride[i]]);
            }
        }
        return;
    }
    const pn_cell *cell = cell_of(model, node);
    double sum[9] = {0};
    for (const pn_term *term = cell->gradient; term < cell->slope; term++) {
        UNROLLED for (int ci = 0; ci < d * d; ci++) {
            sum[ci] += state->u[ci / d][node + term->step] * term->weight[ci % d];
        }
    }
    memcpy(gradient, sum, (size_t)(d * d) * sizeof *sum);
    int32_t cut = model->cells.cut_of[node];
    const pn_support *last = supports_from(model, cut + 1);
    for (const pn_support *support = supports_from(model, cut); support != last; support++) {
        double psi[4];
        find_face_values(state, support, psi);
        for (int i = 0; i < d; i++) {
            gradient[support->component * d + i] +=
                state->imposed * support->imposed[i] - dot4(support->flux[i], psi);
        }
    }
}

/* The transpose of the above, and the springs. */
PN_SPECIALISED void add_divergence(const pn_state *state, pn_node node, const int d) {
    const pn_model *model = state->op->model;
    const pn_lattice *lattice = &model->body.lattice;
    double dual[3][3] = {{0}};
    UNROLLED for (int ci = 0; ci < d * d; ci++) {
        dual[ci / d][ci % d] = state->dual[(int64_t)node * d * d + ci];
    }
    if (!pn_body_has(&model->body, node, PN_CUT)) {
        for (int i = 0; i < d; i++) {
            double scale = 0.5 / lattice->h[i];
            for (int c = 0; c < d; c++) {
                state->force[c][node + lattice->stride[i]] += scale * dual[c][i];
                state->force[c][node - lattice->stride[i]] -= scale * dual[c][i];
            }
        }
        return;
    }
    const pn_cell *cell = cell_of(model, node);
    for (const pn_term *term = cell->gradient; term < cell->slope; term++) {
        for (int c = 0; c < d; c++) {
            state->force[c][node + term->step] += pn_dot(dual[c], term->weight);
        }
    }
    int32_t cut = model->cells.cut_of[node];
    const pn_support *last = supports_from(model, cut + 1);
    for (const pn_support *support = supports_from(model, cut); support != last; support++) {
        double psi[4];
        double forces[4];
        double *force = state->force[support->component];
        find_face_values(state, support, psi);
        find_face_forces(state, support, psi, forces);
        force[node] += forces[0];
        for (const pn_term *term = cell->slope; term < cell->slope + cell->slope_count; term++) {
            force[node + term->step] += pn_dot(term->weight, forces + 1);
        }
    }
}

/* ε_k = sym g_k + Σ v_j m : (g_j - g_k) */
PN_SPECIALISED void find_strain(const pn_state *state, pn_node node, double strain[6],
                                const int d) {
    const pn_model *model = state->op->model;
    const double *own = state->gradient + (int64_t)node * d * d;
    double sum[6] = {0};
    for (bond_walk at = walk_bonds(model, node); next_pair(&at);) {
        if (!at.bond->averages) {
            continue;
        }
        const double *ahead = state->gradient + at.ends[0] * d * d;
        const double *behind = state->gradient + at.ends[1] * d * d;
        double change[9];
        UNROLLED for (int ci = 0; ci < d * d; ci++) {
            change[ci] =
                at.weights[0] * (ahead[ci] - own[ci]) + at.weights[1] * (behind[ci] - own[ci]);
        }
        UNROLLED for (int l = 0; l < pn_link_count(d); l++) {
            pn_link link = pn_links[d - 2][l];
            sum[link.strain] += at.bond->average[l] * change[link.gradient];
        }
    }
    UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
        const int *ab = pn_strain_axes[d - 2][p];
        strain[p] = sum[p] + (own[ab[0] * d + ab[1]] + own[ab[1] * d + ab[0]]) / 2;
    }
}

/* The transpose of the above. */
PN_SPECIALISED void spread_stress(const pn_state *state, pn_node node, const double stress[6],
                                  const int d) {
    const pn_model *model = state->op->model;
    double own[9] = {0};
    for (bond_walk at = walk_bonds(model, node); next_pair(&at);) {
        if (!at.bond->averages) {
            continue;
        }
        double part[9] = {0};
        UNROLLED for (int l = 0; l < pn_link_count(d); l++) {
            pn_link link = pn_links[d - 2][l];
            part[link.gradient] += at.bond->average[l] * stress[link.strain];
        }
        UNROLLED for (int side = 0; side < 2; side++) {
            double *dual = state->dual + at.ends[side] * d * d;
            UNROLLED for (int ci = 0; ci < d * d; ci++) {
                dual[ci] += at.weights[side] * part[ci];
            }
        }
        UNROLLED for (int ci = 0; ci < d * d; ci++) {
            own[ci] -= (at.weights[0] + at.weights[1]) * part[ci];
        }
    }
    UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
        const int *ab = pn_strain_axes[d - 2][p];
        own[ab[0] * d + ab[1]] += stress[p] / 2;
        own[ab[1] * d + ab[0]] += stress[p] / 2;
    }
    UNROLLED for (int ci = 0; ci < d * d; ci++) {
        state->dual[(int64_t)node * d * d + ci] += own[ci];
    }
}

PN_SPECIALISED void add_energy(const pn_state *state, pn_node node, const int d) {
    const pn_model *model = state->op->model;
    pn_lame lame = pn_body_lame(&model->body, node);
    double volume = model->cells.volumes[node] * model->body.lattice.cell_volume;
    double strain[6];
    find_strain(state, node, strain, d);
    double dilatation = strain[0] + strain[1] + (d == 3 ? strain[2] : 0);
    double stress[6]; /* ∂E/∂ε, in which a shear counts twice */
    UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
        double normal = lame.lambda * dilatation + 2 * lame.mu * strain[p];
        stress[p] = volume * (p < d ? normal : 4 * lame.mu * strain[p]);
    }
    double stiffness = volume * d * (d + 2) * lame.mu;
    double u[3] = {state->u[0][node], state->u[1][node], d == 3 ? state->u[2][node] : 0};
    double force[3] = {0};
    for (bond_walk at = walk_bonds(model, node); next_pair(&at);) {
        const pn_bond *bond = at.bond;
        double expected = 0;
        UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
            expected += bond->dyad[p] * strain[p];
        }
        double stretches[2] = {0};
        UNROLLED for (int c = 0; c < d; c++) {
            stretches[0] += bond->pull[c] * (state->u[c][at.ends[0]] - u[c]);
            stretches[1] += bond->pull[c] * (u[c] - state->u[c][at.ends[1]]);
        }
        double ahead = stiffness * bond->share * at.weights[0] * (stretches[0] - expected);
        double behind = stiffness * bond->share * at.weights[1] * (stretches[1] - expected);
        UNROLLED for (int p = 0; p < pn_tensor_size(d); p++) {
            stress[p] -= (ahead + behind) * bond->dyad[p];
        }
        UNROLLED for (int c = 0; c < d; c++) {
            double pull = bond->pull[c];
            state->force[c][at.ends[0]] += ahead * pull;
            state->force[c][at.ends[1]] -= behind * pull;
            force[c] -= (ahead - behind) * pull;
        }
    }
    UNROLLED for (int c = 0; c < d; c++) {
        state->force[c][node] += force[c];
    }
    spread_stress(state, node, stress, d);
}

static bool is_planar(const pn_state *state) {
    return state->op->model->body.lattice.dimension == 2;
}

PN_VECTORISED void pn_cell_gradient(const pn_state *state, pn_node node, double gradient[9]) {
    if (is_planar(state)) {
        find_gradient(state, node, gradient, 2);
    } else {
        find_gradient(state, node, gradient, 3);
    }
}

void pn_skin_gradient(const pn_state *state, pn_node node) {
    int64_t size = is_planar(state) ? 4 : 9;
    double gradient[9];
    pn_cell_gradient(state, node, gradient);
    for (int ci = 0; ci < size; ci++) {
        state->gradient[node * size + ci] = gradient[ci];
        state->dual[node * size + ci] = 0;
    }
}

PN_VECTORISED void pn_skin_energy(const pn_state *state, pn_node node) {
    if (!pn_body_has(&state->op->model->body, node, PN_SKIN)) {
        return;
    }
    if (is_planar(state)) {
        add_energy(state, node, 2);
    } else {
        add_energy(state, node, 3);
    }
}

PN_VECTORISED void pn_skin_divergence(const pn_state *state, pn_node node) {
    if (is_planar(state)) {
        add_divergence(state, node, 2);
    } else {
        add_divergence(state, node, 3);
    }
}

void pn_skin_strain(const pn_state *state, pn_node node, double strain[6]) {
    if (is_planar(state)) {
        find_strain(state, node, strain, 2);
    } else {
        find_strain(state, node, strain, 3);
    }
}
