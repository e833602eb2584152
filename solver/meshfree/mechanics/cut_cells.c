#include "solver/meshfree/mechanics/cut_cells.h"

/* Three components, and a zero. */
typedef double triple __attribute__((vector_size(4 * sizeof(double))));

#define WEIGHT_OF(term) ((triple){(term)->weight[0], (term)->weight[1], (term)->weight[2]})

static const pn_support *support_at(const pn_state *state, int64_t index) {
    return (const pn_support *)state->op->model->boundary.supports.items + index;
}

static double dot4(const double a[4], const double b[4]) {
    return a[0] * b[0] + pn_dot(a + 1, b + 1);
}

/* ψ = (u_k, T u), for one component. */
PN_SPECIALISED void find_face_values(const pn_cell *cell, const double *u, double psi[4]) {
    triple slope = {};
    for (const pn_term *term = cell->slope; term < cell->slope + cell->slope_count; term++) {
        slope += WEIGHT_OF(term) * u[cell->node + term->step];
    }
    psi[0] = u[cell->node];
    PN_UNROLLED for (int axis = 0; axis < 3; axis++) {
        psi[1 + axis] = slope[axis];
    }
}

/* ∂E/∂ψ */
PN_SPECIALISED void find_face_forces(const pn_state *state, int32_t cut, int64_t index,
                                     double forces[4]) {
    const pn_model *model = state->op->model;
    const pn_support *support = support_at(state, index);
    int d = model->body.lattice.dimension;
    const double *dual = state->cut_duals[cut] + support->component * d;
    const double *preload = state->loads->prescribed[index].preload;
    double psi[4];
    find_face_values(&model->cells.cut[cut], state->u[support->component], psi);
    for (int i = 0; i < 4; i++) {
        forces[i] = dot4(support->spring[i], psi) - state->factor * preload[i];
        for (int axis = 0; axis < d; axis++) {
            forces[i] -= support->flux[axis][i] * dual[axis];
        }
    }
}

PN_SPECIALISED void find_gradient(const pn_state *state, int32_t cut, double *gradient,
                                  const int d) {
    const pn_model *model = state->op->model;
    const pn_cell *cell = &model->cells.cut[cut];
    const pn_term *last = cell->gradient + cell->gradient_count;
    triple rows[3] = {};
    for (const pn_term *term = cell->gradient; term < last; term++) {
        PN_UNROLLED for (int c = 0; c < d; c++) {
            rows[c] += state->u[c][cell->node + term->step] * WEIGHT_OF(term);
        }
    }
    PN_UNROLLED for (int ci = 0; ci < d * d; ci++) {
        gradient[ci] = rows[ci / d][ci % d];
    }
    const int32_t *first = model->boundary.first_support + cut;
    for (int32_t index = first[0]; index < first[1]; index++) {
        const pn_support *support = support_at(state, index);
        const double *imposed = state->loads->prescribed[index].gradient;
        double psi[4];
        find_face_values(cell, state->u[support->component], psi);
        for (int i = 0; i < d; i++) {
            gradient[support->component * d + i] +=
                state->factor * imposed[i] - dot4(support->flux[i], psi);
        }
    }
}

PN_SPECIALISED void add_divergence(const pn_state *state, int32_t cut, const int d) {
    const pn_model *model = state->op->model;
    const pn_cell *cell = &model->cells.cut[cut];
    const pn_term *last = cell->gradient + cell->gradient_count;
    double dual[3][3] = {{0}};
    PN_UNROLLED for (int ci = 0; ci < d * d; ci++) {
        dual[ci / d][ci % d] = state->cut_duals[cut][ci];
    }
    for (const pn_term *term = cell->gradient; term < last; term++) {
        double weight[3] = {term->weight[0], term->weight[1], term->weight[2]};
        PN_UNROLLED for (int c = 0; c < d; c++) {
            state->force[c][cell->node + term->step] += pn_dot(dual[c], weight);
        }
    }
    const int32_t *first = model->boundary.first_support + cut;
    for (int32_t index = first[0]; index < first[1]; index++) {
        double *force = state->force[support_at(state, index)->component] + cell->node;
        double forces[4];
        find_face_forces(state, cut, index, forces);
        force[0] += forces[0];
        for (const pn_term *term = cell->slope; term < cell->slope + cell->slope_count; term++) {
            force[term->step] += pn_dot(term->weight, forces + 1);
        }
    }
}

PN_VECTORISED void pn_cut_gradient(const pn_state *state, int32_t cut, double gradient[9]) {
    if (state->op->model->body.lattice.dimension == 2) {
        find_gradient(state, cut, gradient, 2);
    } else {
        find_gradient(state, cut, gradient, 3);
    }
}

PN_VECTORISED void pn_cut_divergence(const pn_state *state, int32_t begin, int32_t end) {
    for (int32_t cut = begin; cut < end; cut++) {
        if (state->op->model->body.lattice.dimension == 2) {
            add_divergence(state, cut, 2);
        } else {
            add_divergence(state, cut, 3);
        }
    }
}

void pn_support_reaction(const pn_state *state, int64_t support, double reaction[4]) {
    int32_t cut = state->op->model->cells.cut_of[support_at(state, support)->node];
    find_face_forces(state, cut, support, reaction);
    for (int i = 0; i < 4; i++) {
        reaction[i] = -reaction[i];
    }
}

pn_prescribed pn_support_conjugate(const pn_state *state, int64_t support) {
    const pn_model *model = state->op->model;
    const pn_support *held = support_at(state, support);
    int d = model->body.lattice.dimension;
    int32_t cut = model->cells.cut_of[held->node];
    pn_prescribed conjugate = {.square = 0.5};
    find_face_values(&model->cells.cut[cut], state->u[held->component], conjugate.preload);
    for (int i = 0; i < 4; i++) {
        conjugate.preload[i] = -conjugate.preload[i];
    }
    for (int axis = 0; axis < d; axis++) {
        conjugate.gradient[axis] = state->cut_duals[cut][held->component * d + axis];
    }
    return conjugate;
}
