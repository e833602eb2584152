/* What is read off an evaluated state. */
#include "solver/meshfree/mechanics/cut_cells.h"

/* The energy is quadratic in u and ū together, so 2E = u·∂E/∂u + ū·∂E/∂ū. */
double pn_state_energy(const pn_state *state) {
    const pn_model *model = state->op->model;
    double twice = 0;
    for (int c = 0; c < model->body.lattice.dimension; c++) {
        for (pn_node node = 0; node < model->body.lattice.size; node++) {
            twice += state->u[c][node] * state->force[c][node];
        }
    }
    for (int64_t i = 0; i < model->boundary.supports.count; i++) {
        twice += pn_support_work(state, i, &state->loads->prescribed[i], state->factor);
    }
    return twice < 0 ? 0 : twice / 2;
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

/* ε = Σ W F s, with F = (d/2) ((d+2) ξ̂⊗ξ̂ - I) */
PN_VECTORISED void pn_bulk_strain(const pn_state *state, pn_node node, double strain[6]) {
    const pn_body *body = &state->op->model->body;
    int d = body->lattice.dimension;
    double moments[6] = {0};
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
    double mean = moments[0] + moments[1] + (d == 3 ? moments[2] : 0);
    for (int p = 0; p < 6; p++) {
        strain[p] = d / 2.0 * (p < d ? (d + 2) * moments[p] - mean : (d + 2) * moments[p] / 2);
    }
}

void pn_skin_strain(const pn_state *state, pn_node node, double strain[6]) {
    for (int p = 0; p < pn_tensor_size(state->op->model->body.lattice.dimension); p++) {
        strain[p] = state->strain[p][node];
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
