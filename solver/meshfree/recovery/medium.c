#include "solver/meshfree/recovery/medium.h"

#include <stdlib.h>

#include "solver/result/frame.h"

/* A second difference is rough beyond this share of the heat's range, or of a modulus. A wave of 20
 * cells just reaches it. */
constexpr double ROUGH = 0.05;

/* Extrapolation changes a modulus by at most this factor. */
constexpr double MOST_CHANGE = 2;

pn_medium pn_medium_of(const pn_state *state, pn_node node) {
    const pn_body *body = &state->op->model->body;
    pn_lame lame = pn_body_lame(body, node);
    double bulk = body->lattice.dimension * lame.lambda + 2 * lame.mu;
    return (pn_medium){lame, bulk * pn_state_heat(state, node)};
}

pn_slope pn_slope_at(const pn_body *body, pn_node node, int axis) {
    pn_slope slope = {{node, node}};
    int cells = 0;
    for (int i = 0; i < 2 * body->family.near_count; i++) {
        const pn_bond *bond = &body->family.bonds[i / 2];
        const int *n = bond->offset;
        if (n[axis] == 0 || abs(n[0]) + abs(n[1]) + abs(n[2]) > 1) {
            continue;
        }
        pn_node other = pn_link_end(body, node, i);
        if (pn_link_is_bonded(body, node, i) && pn_body_alike(body, node, other)) {
            slope.ends[other > node] = other;
            cells++;
        }
    }
    slope.scale = cells > 0 ? 1 / (cells * body->lattice.h[axis]) : 0;
    return slope;
}

/* λ and β go as their ratios to μ, which keeps ν in its range and a uniform heat uniform. */
pn_medium pn_medium_near(const pn_state *state, pn_node node, const double offset[3]) {
    const pn_body *body = &state->op->model->body;
    pn_medium own = pn_medium_of(state, node);
    if (!pn_medium_varies(state)) {
        return own;
    }
    double mu = own.lame.mu;
    double ratio = own.lame.lambda / mu;
    double pressure = own.pressure / mu;
    for (int axis = 0; axis < body->lattice.dimension; axis++) {
        pn_slope slope = pn_slope_at(body, node, axis);
        pn_medium a = pn_medium_of(state, slope.ends[0]);
        pn_medium b = pn_medium_of(state, slope.ends[1]);
        double part = offset[axis] * body->lattice.h[axis] * slope.scale;
        mu += part * (b.lame.mu - a.lame.mu);
        ratio += part * (b.lame.lambda / b.lame.mu - a.lame.lambda / a.lame.mu);
        pressure += part * (b.pressure / b.lame.mu - a.pressure / a.lame.mu);
    }
    mu = fmin(fmax(mu, own.lame.mu / MOST_CHANGE), own.lame.mu * MOST_CHANGE);
    return (pn_medium){{.lambda = ratio * mu, .mu = mu}, pressure * mu};
}

void pn_add_medium_force(const pn_state *state, pn_node node, const double stress[6],
                         double dilatation, double force[3]) {
    const pn_body *body = &state->op->model->body;
    int d = body->lattice.dimension;
    double mu = pn_body_lame(body, node).mu;
    double stiffening[3] = {}; /* ∇μ/μ² */
    for (int axis = 0; axis < d; axis++) {
        pn_slope slope = pn_slope_at(body, node, axis);
        pn_medium a = pn_medium_of(state, slope.ends[0]);
        pn_medium b = pn_medium_of(state, slope.ends[1]);
        stiffening[axis] = slope.scale * (b.lame.mu - a.lame.mu) / mu / mu;
        force[axis] += slope.scale * ((b.lame.lambda * dilatation - b.pressure) / b.lame.mu -
                                      (a.lame.lambda * dilatation - a.pressure) / a.lame.mu);
    }
    for (int p = 0; p < pn_field_components(PN_FIELD_STRESS, d); p++) {
        int a = pn_tensor_axes[p][0];
        int b = pn_tensor_axes[p][1];
        force[a] += stress[p] * stiffening[b];
        force[b] += a == b ? 0 : stress[p] * stiffening[a];
    }
}

static double range_of_heat(const pn_state *state) {
    const pn_body *body = &state->op->model->body;
    double least = INFINITY;
    double most = -INFINITY;
    double size = 0;
    for (pn_node node = 0; node < body->lattice.size; node++) {
        if (pn_body_has(body, node, PN_ACTIVE)) {
            least = fmin(least, pn_state_heat(state, node));
            most = fmax(most, pn_state_heat(state, node));
            size = fmax(size, fabs(pn_state_heat(state, node)));
        }
    }
    return most - least + ROUGH * ROUGH * size; /* rounding is no roughness */
}

static bool is_rough(const pn_state *state, pn_node node, int axis, double heat_range) {
    const pn_body *body = &state->op->model->body;
    pn_slope slope = pn_slope_at(body, node, axis);
    if (slope.ends[0] == node || slope.ends[1] == node) {
        return false;
    }
    pn_lame own = pn_body_lame(body, node);
    pn_lame a = pn_body_lame(body, slope.ends[0]);
    pn_lame b = pn_body_lame(body, slope.ends[1]);
    double heat = pn_state_heat(state, slope.ends[0]) + pn_state_heat(state, slope.ends[1]) -
                  2 * pn_state_heat(state, node);
    return fabs(heat) > ROUGH * heat_range || fabs(a.mu + b.mu - 2 * own.mu) > ROUGH * own.mu ||
           fabs(a.lambda + b.lambda - 2 * own.lambda) > ROUGH * (own.lambda + 2 * own.mu);
}

void pn_mark_rough_medium(const pn_state *state, uint8_t flag, uint8_t *flags) {
    const pn_body *body = &state->op->model->body;
    double heat_range = range_of_heat(state);
    for (pn_node node = 0; node < body->lattice.size; node++) {
        for (int axis = 0; pn_body_has(body, node, PN_ACTIVE) && axis < body->lattice.dimension;
             axis++) {
            flags[node] |= is_rough(state, node, axis, heat_range) ? flag : 0;
        }
    }
}
