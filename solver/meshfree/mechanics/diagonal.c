/* The diagonal has two parts. One is the bonds' own stiffness. The other comes through the cut
 * cells: where a surface cuts the average over the horizon off, a cell's strain keeps a share α of
 * its own gradient, and the cell then resists as in local elasticity. A term u ⊗ w of that gradient
 * adds V α² μ (|w|² + 2 w_c²), as it would in a solid with λ = μ. */
#include "solver/meshfree/mechanics/diagonal.h"

#include <stdlib.h>

#include "solver/base/memory.h"

/* The misfit between the strain and the bonds stores about as much energy again. */
constexpr double WITH_MISFIT = 2;

enum {
    GRAIN = 4096
};

typedef struct survey {
    const pn_model *model;
    double bulk[3];
    double *diagonal;
    double *moduli; /* by cut cell: V α² μ, over Πh */
} survey;

void pn_bulk_diagonal(const pn_body *body, double diagonal[3]) {
    const pn_family *family = &body->family;
    int d = body->lattice.dimension;
    for (int c = 0; c < 3; c++) {
        diagonal[c] = 0;
        for (const pn_bond *bond = family->bonds; bond < family->bonds + family->count; bond++) {
            diagonal[c] += 4 * d * (d + 2) * bond->share * bond->pull[c] * bond->pull[c];
        }
    }
}

/* v_k d(d+2) Σ W v_j (μ_k + μ_j) P_c² */
PN_VECTORISED static void sum_bonds(const pn_model *model, pn_node node, double sums[3]) {
    const pn_body *body = &model->body;
    const double *volumes = model->cells.volumes;
    int d = body->lattice.dimension;
    double mu = pn_body_lame(body, node).mu;
    double own[3] = {};
    for (int b = 0; b < body->family.inner_count; b++) {
        const pn_bond *bond = &body->family.bonds[b];
        double moduli = 0;
        for (int side = 0; side < 2; side++) {
            pn_node other = side ? node - bond->step : node + bond->step;
            if (pn_body_bonded(body, node, side, b)) {
                moduli += volumes[other] * (mu + pn_body_lame(body, other).mu);
            }
        }
        for (int c = 0; c < 3; c++) {
            own[c] += moduli * bond->share * bond->pull[c] * bond->pull[c];
        }
    }
    for (int c = 0; c < 3; c++) {
        sums[c] = volumes[node] * d * (d + 2) * own[c];
    }
}

/* The mean of m's entries that take a normal strain from the same component of the gradient. */
static double normal_average(const pn_bond *bond, int d) {
    double sum = 0;
    for (int a = 0; a < d; a++) {
        sum += bond->average[a * (d + 1)];
    }
    return sum / d;
}

/* α = 1 - Σ v_j m */
static double own_share(const pn_model *model, pn_node node) {
    const pn_body *body = &model->body;
    double share = 1;
    for (int b = 0; b < body->family.inner_count; b++) {
        const pn_bond *bond = &body->family.bonds[b];
        for (int side = 0; bond->averages && side < 2; side++) {
            if (pn_body_bonded(body, node, side, b)) {
                share -= model->cells.volumes[side ? node - bond->step : node + bond->step] *
                         normal_average(bond, body->lattice.dimension);
            }
        }
    }
    return share;
}

static void survey_nodes(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const survey *work = data;
    const pn_model *model = work->model;
    const pn_body *body = &model->body;
    for (pn_node node = (pn_node)begin; node < end; node++) {
        if (!pn_body_has(body, node, PN_ACTIVE)) {
            continue;
        }
        double mu = pn_body_lame(body, node).mu;
        double sums[3] = {mu * work->bulk[0], mu * work->bulk[1], mu * work->bulk[2]};
        if (pn_body_has(body, node, PN_SKIN)) {
            sum_bonds(model, node, sums);
        }
        for (int c = 0; c < 3 && c < body->lattice.dimension; c++) {
            work->diagonal[pn_model_unknown(model, node, c)] = sums[c];
        }
        if (pn_body_has(body, node, PN_CUT)) {
            double share = own_share(model, node);
            work->moduli[model->cells.cut_of[node]] =
                model->cells.volumes[node] * share * share * mu;
        }
    }
}

static void add_cut_cells(const survey *work) {
    const pn_model *model = work->model;
    for (int32_t i = 0; i < model->cells.count; i++) {
        const pn_cell *cell = &model->cells.cut[i];
        for (const pn_term *term = cell->gradient; term < cell->slope; term++) {
            const double *w = term->weight;
            for (int c = 0; c < 3 && c < model->body.lattice.dimension; c++) {
                work->diagonal[pn_model_unknown(model, cell->node + term->step, c)] +=
                    WITH_MISFIT * work->moduli[i] * (pn_dot(w, w) + 2 * w[c] * w[c]);
            }
        }
    }
}

pn_status pn_estimate_diagonal(const pn_model *model, double *diagonal, pn_context *context) {
    survey work = {model, .diagonal = diagonal};
    work.moduli = pn_allocate(model->cells.count, sizeof *work.moduli);
    if (!work.moduli) {
        return pn_fail_memory(&context->error, "the preconditioner");
    }
    pn_bulk_diagonal(&model->body, work.bulk);
    pn_status status =
        pn_context_for(context, model->body.lattice.size, GRAIN, survey_nodes, &work);
    if (status == PN_OK) {
        add_cut_cells(&work);
    }
    free(work.moduli);
    return status;
}
