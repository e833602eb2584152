/* The terms of the bulk's nodes, four nodes at a time.
 *
 * A bulk node has all its bonds, and the coefficients are zero on every other node. So no bond
 * needs a test, not even one that runs off the box and comes back in on the next row. */
#include "solver/meshfree/mechanics/operator.h"

enum {
    LANES = 4
};

typedef double lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));

#define AT(array, node) (*(lanes *)((array) + (node)))

/* Whether one of the lanes has the flags `wanted` among `flags`. */
static inline bool any_lane(const pn_body *body, int64_t node, uint8_t flags, uint8_t wanted) {
    const uint8_t *of = body->flags + node;
    return (of[0] & flags) == wanted || (of[1] & flags) == wanted || (of[2] & flags) == wanted ||
           (of[3] & flags) == wanted;
}

/* p = V (λ-μ) θ, with θ = d Σ W s */
PN_SPECIALISED void find_pressure(const pn_state *state, int64_t begin, int64_t end, const int d) {
    const pn_body *body = &state->op->model->body;
    const pn_bond *last = body->family.bonds + body->family.count;
    for (int64_t node = begin; node < end; node += LANES) {
        if (!any_lane(body, node, PN_ACTIVE | PN_SKIN, PN_ACTIVE)) {
            continue;
        }
        lanes sum = {0};
        for (const pn_bond *bond = body->family.bonds; bond < last; bond++) {
            lanes stretch = {0};
            for (int c = 0; c < d; c++) {
                const double *u = state->u[c] + node;
                stretch += bond->pull[c] * (AT(u, bond->step) - AT(u, -bond->step));
            }
            sum += bond->share * stretch;
        }
        AT(state->pressure, node) = (double)d * AT(state->op->volumetric, node) * sum;
    }
}

PN_SPECIALISED void find_force(const pn_state *state, int64_t begin, int64_t end, const int d) {
    const pn_body *body = &state->op->model->body;
    const pn_bond *last = body->family.bonds + (state->op->has_bulk ? body->family.count : 0);
    for (int64_t node = begin; node < end; node += LANES) {
        if (!any_lane(body, node, PN_ACTIVE, PN_ACTIVE)) {
            continue;
        }
        const double *shear = state->op->shear + node;
        const double *pressure = state->pressure + node;
        lanes force[3] = {{0}};
        for (const pn_bond *bond = body->family.bonds; bond < last; bond++) {
            int64_t step = bond->step;
            lanes ahead = {0};
            lanes behind = {0};
            for (int c = 0; c < d; c++) {
                const double *u = state->u[c] + node;
                ahead += bond->pull[c] * (AT(u, step) - AT(u, 0));
                behind += bond->pull[c] * (AT(u, -step) - AT(u, 0));
            }
            lanes tension = (AT(shear, 0) + AT(shear, step)) * ahead +
                            (AT(shear, 0) + AT(shear, -step)) * behind +
                            (double)d * (AT(pressure, step) - AT(pressure, -step));
            tension *= bond->share;
            for (int c = 0; c < d; c++) {
                force[c] -= bond->pull[c] * tension;
            }
        }
        for (int c = 0; c < d; c++) {
            AT(state->force[c], node) = force[c];
        }
    }
}

PN_VECTORISED void pn_bulk_pressure(const pn_state *state, int64_t begin, int64_t end) {
    if (state->op->model->body.lattice.dimension == 2) {
        find_pressure(state, begin, end, 2);
    } else {
        find_pressure(state, begin, end, 3);
    }
}

PN_VECTORISED void pn_bulk_force(const pn_state *state, int64_t begin, int64_t end) {
    if (state->op->model->body.lattice.dimension == 2) {
        find_force(state, begin, end, 2);
    } else {
        find_force(state, begin, end, 3);
    }
}

/* ε = Σ W F s, with F = (d/2) ((d+2) ξ̂⊗ξ̂ - I) */
void pn_bulk_strain(const pn_state *state, pn_node node, double strain[6]) {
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
