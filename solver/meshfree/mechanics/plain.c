#include "solver/meshfree/mechanics/plain.h"

enum {
    GRAIN = 256
};

/* A node whose m is below this has no bond left, but for rounding. */
constexpr double LEAST_MASS = 1e-9;

/* What the bond's factor on W v_j differs by from the kernels', at the end `own`. */
static double weight_change(const pn_body *body, bool bonded, double integrity, pn_node own,
                            pn_node other) {
    return bonded ? integrity - 1 : integrity * pn_series_factor(body, own, other);
}

static void correct_strain(const pn_state *state, pn_damaged_node *record, bool is_fresh) {
    const pn_operator *op = state->op;
    const pn_body *body = &op->model->body;
    int d = body->lattice.dimension;
    pn_node node = record->node;
    if (is_fresh || isnan(record->intact_sum)) {
        record->intact_sum = state->dilatation[node] * record->intact_mass / d;
        record->skin_share = 1;
    }
    double sum = record->intact_sum;
    double mass = record->intact_mass;
    const pn_soft_bond *last = pn_soft_bonds(record) + record->bonds.count;
    for (const pn_soft_bond *bond = pn_soft_bonds(record); bond < last; bond++) {
        pn_node other = pn_link_end(body, node, bond->link);
        double change = weight_change(body, pn_link_is_bonded(body, node, bond->link),
                                      bond->integrity, node, other);
        change *= body->family.bonds[bond->link / 2].share * op->volume[other];
        sum += change * pn_link_stretch(state, node, bond->link);
        mass += change;
    }
    double heat = pn_state_heat(state, node);
    double plain = state->damage->plain_share[node];
    double dilatation = mass > LEAST_MASS ? d * sum / mass : d * heat;
    record->mass = mass > LEAST_MASS ? mass : 0;
    state->dilatation[node] = dilatation;
    state->pressure[node] =
        plain * (d * op->volumetric[node] * (dilatation - d * heat) - op->shear[node] * heat);
    double scale = record->skin_share > 0 ? (1 - plain) / record->skin_share : 0;
    for (int p = 0; p < pn_tensor_size(d); p++) {
        state->strain[p][node] *= scale;
        state->stress[p][node] *= scale;
    }
    record->skin_share = 1 - plain;
}

/* ∂E/∂s of the plain energy at the end `own`, without W and χ. */
static double plain_tension(const pn_state *state, pn_node own, pn_node other, double stretch) {
    double shear = state->damage->plain_share[own] * state->op->shear[own];
    return state->op->volume[other] * (shear * stretch + state->pressure[own]);
}

static void correct_force(const pn_state *state, const pn_damaged_node *record) {
    const pn_body *body = &state->op->model->body;
    pn_node node = record->node;
    double force[3] = {};
    const pn_soft_bond *last = pn_soft_bonds(record) + record->bonds.count;
    for (const pn_soft_bond *soft = pn_soft_bonds(record); soft < last; soft++) {
        const pn_bond *bond = &body->family.bonds[soft->link / 2];
        pn_node other = pn_link_end(body, node, soft->link);
        bool bonded = pn_link_is_bonded(body, node, soft->link);
        double stretch = pn_link_stretch(state, node, soft->link);
        double tension = weight_change(body, bonded, soft->integrity, node, other) *
                             plain_tension(state, node, other, stretch) +
                         weight_change(body, bonded, soft->integrity, other, node) *
                             plain_tension(state, other, node, stretch);
        tension *= soft->link % 2 ? -bond->share : bond->share;
        for (int c = 0; c < 3; c++) {
            force[c] -= bond->pull[c] * tension;
        }
    }
    for (int c = 0; c < body->lattice.dimension; c++) {
        state->force[c][node] += force[c];
    }
}

typedef struct correcting {
    const pn_state *state;
    bool is_fresh;
} correcting;

PN_VECTORISED static void correct_strains(void *data, int64_t begin, int64_t end,
                                          [[maybe_unused]] int worker) {
    const correcting *work = data;
    pn_damaged_node *records = work->state->damage->nodes.items;
    for (int64_t i = begin; i < end; i++) {
        if (records[i].is_live) {
            correct_strain(work->state, &records[i], work->is_fresh);
        }
    }
}

void pn_plain_correct_strains(const pn_state *state, bool is_fresh, pn_team *team) {
    pn_team_for(team, state->damage->nodes.count, GRAIN, correct_strains,
                &(correcting){state, is_fresh});
}

PN_VECTORISED static void correct_forces(void *data, int64_t begin, int64_t end,
                                         [[maybe_unused]] int worker) {
    const pn_state *state = ((const correcting *)data)->state;
    const pn_damaged_node *records = state->damage->nodes.items;
    for (int64_t i = begin; i < end; i++) {
        if (records[i].is_live) {
            correct_force(state, &records[i]);
        }
    }
}

void pn_plain_correct_forces(const pn_state *state, pn_team *team) {
    pn_team_for(team, state->damage->nodes.count, GRAIN, correct_forces, &(correcting){state});
}

/* ε = Σ w F (s - e) + e I, with F as in the bulk. A broken bond carries none. */
void pn_plain_strain(const pn_state *state, pn_node node, double strain[6]) {
    const pn_body *body = &state->op->model->body;
    int d = body->lattice.dimension;
    double heat = pn_state_heat(state, node);
    double moments[6] = {};
    for (int link = 0; link < 2 * body->family.count; link++) {
        double weight = pn_damage_integrity(state->damage, body, node, link);
        if (weight == 0) {
            continue;
        }
        const pn_bond *bond = &body->family.bonds[link / 2];
        pn_node other = pn_link_end(body, node, link);
        weight *= pn_link_is_bonded(body, node, link) ? 1 : pn_series_factor(body, node, other);
        weight *= bond->share * state->op->volume[other];
        double stretch = pn_link_stretch(state, node, link) - heat;
        for (int p = 0; p < pn_tensor_size(d); p++) {
            moments[p] += weight * stretch * bond->dyad[p];
        }
    }
    pn_strain_of_moments(d, moments, strain);
    for (int p = 0; p < d; p++) {
        strain[p] += heat;
    }
}
