/* What is read off an evaluated state. */
#include "solver/meshfree/mechanics/cut_cells.h"
#include "solver/meshfree/mechanics/plain.h"

static double plain_share(const pn_state *state, pn_node node) {
    return state->damage ? state->damage->plain_share[node]
                         : !pn_body_has(&state->op->model->body, node, PN_SKIN);
}

/* In plane strain the expansion that is prevented along z stores ½ E (αΔT)² as well. */
double pn_heat_conjugate(const pn_state *state, pn_node node) {
    const pn_body *body = &state->op->model->body;
    int d = body->lattice.dimension;
    pn_lame lame = pn_body_lame(body, node);
    const pn_damaged_node *record = pn_damage_of(state->damage, node);
    double heat = pn_state_heat(state, node);
    double plain = plain_share(state, node);
    double mass = record && record->is_live ? record->mass : 1;
    double excess = plain * mass * (state->dilatation[node] - d * heat) - (1 - plain) * d * heat;
    for (int p = 0; p < d; p++) {
        excess += state->strain[p][node];
    }
    double conjugate = -(d * lame.lambda + 2 * lame.mu) * excess;
    if (d == 2 && !body->level->problem->plane_stress) {
        conjugate += 2 * lame.mu * heat / pn_expansion_factor(body, node);
    }
    return state->op->volume[node] * body->lattice.cell_volume * conjugate;
}

/* The energy is quadratic in u, ū and e together, so 2E = u·∂E/∂u + ū·∂E/∂ū + e·∂E/∂e. */
double pn_state_prescribed_energy(const pn_state *state) {
    const pn_model *model = state->op->model;
    double twice = 0;
    for (int64_t i = 0; i < model->boundary.supports.count; i++) {
        const pn_prescribed *values = &state->loads->prescribed[i];
        if (values->square > 0) {
            pn_prescribed conjugate = pn_support_conjugate(state, i);
            twice += state->factor *
                     (pn_prescribed_dot(values, &conjugate) + state->factor * values->square);
        }
    }
    for (pn_node node = 0; state->loads->heat && node < model->body.lattice.size; node++) {
        if (state->op->volume[node] > 0) {
            twice += pn_state_heat(state, node) * pn_heat_conjugate(state, node);
        }
    }
    return twice / 2;
}

double pn_state_energy(const pn_state *state) {
    const pn_lattice *lattice = &state->op->model->body.lattice;
    double twice = 0;
    for (int c = 0; c < lattice->dimension; c++) {
        for (pn_node node = 0; node < lattice->size; node++) {
            twice += state->u[c][node] * state->force[c][node];
        }
    }
    double energy = twice / 2 + pn_state_prescribed_energy(state);
    return energy < 0 ? 0 : energy;
}

void pn_state_resultants(const pn_state *state, pn_resultant *resultants) {
    const pn_model *model = state->op->model;
    const pn_boundary *boundary = &model->boundary;
    const pn_lattice *lattice = &model->body.lattice;
    for (int i = 0; i < boundary->rules.count; i++) {
        for (int c = 0; c < 3; c++) {
            resultants[i].force[c] = state->factor * state->loads->totals[i].force[c];
            resultants[i].moment[c] = state->factor * state->loads->totals[i].moment[c];
        }
    }
    const pn_support *supports = boundary->supports.items;
    for (int64_t i = 0; i < boundary->supports.count; i++) {
        double reaction[4];
        pn_support_reaction(state, i, reaction);
        pn_resultant_add(&resultants[supports[i].condition], lattice, supports[i].node,
                         supports[i].component, reaction);
    }
    const pn_pin *pins = boundary->pins.items;
    for (const pn_pin *pin = pins; pin < pins + boundary->pins.count; pin++) {
        if (pin->condition != PN_NO_CONDITION) {
            double load = state->loads->force[pn_model_unknown(model, pin->node, pin->component)];
            double reaction[4] = {state->force[pin->component][pin->node] - state->factor * load};
            pn_resultant_add(&resultants[pin->condition], lattice, pin->node, pin->component,
                             reaction);
        }
    }
}

PN_VECTORISED void pn_bulk_strain(const pn_state *state, pn_node node, double strain[6]) {
    const pn_body *body = &state->op->model->body;
    int d = body->lattice.dimension;
    double moments[6] = {};
    for (int b = 0; b < body->family.count; b++) {
        const pn_bond *bond = &body->family.bonds[b];
        double stretch = 0;
        for (int c = 0; c < d; c++) {
            const double *u = state->u[c] + node;
            stretch += bond->pull[c] * (u[bond->step] - u[-bond->step]);
        }
        for (int p = 0; p < 6; p++) {
            moments[p] += bond->share * stretch * bond->dyad[p];
        }
    }
    pn_strain_of_moments(d, moments, strain);
}

/* The state's own strain is the skin's, times its share. */
void pn_state_strain(const pn_state *state, pn_node node, double strain[6]) {
    double plain = plain_share(state, node);
    double of_bonds[6] = {};
    if (plain > 0 && pn_damage_of(state->damage, node)) {
        pn_plain_strain(state, node, of_bonds);
    } else if (plain > 0) {
        pn_bulk_strain(state, node, of_bonds);
    }
    for (int p = 0; p < pn_tensor_size(state->op->model->body.lattice.dimension); p++) {
        strain[p] = state->strain[p][node] + plain * of_bonds[p];
    }
}

void pn_cell_gradient(const pn_state *state, pn_node node, double gradient[9]) {
    const pn_model *model = state->op->model;
    const pn_lattice *lattice = &model->body.lattice;
    int d = lattice->dimension;
    if (pn_body_has(&model->body, node, PN_CUT)) {
        pn_cut_gradient(state, model->cells.cut_of[node], gradient);
        return;
    }
    for (int ci = 0; ci < d * d; ci++) {
        const double *u = state->u[ci / d] + node;
        int64_t stride = lattice->stride[ci % d];
        gradient[ci] = (u[stride] - u[-stride]) / (2 * lattice->h[ci % d]);
    }
}
