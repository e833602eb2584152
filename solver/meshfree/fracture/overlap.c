#include "solver/meshfree/fracture/overlap.h"

/* A node lies on a face if the sum of its broken bonds' directions is this share of their number.
 * Between two cracks, or on a fragment, they cancel. */
constexpr double ONE_SIDED = 0.5;

/* The mean approach of the nodes across a face, along its normal. */
typedef struct approach {
    double normal[3];
    double jump[3]; /* Σ (u_j - u_k) */
    int count;
} approach;

static void add_neighbour(approach *sum, const pn_state *state, pn_node node, pn_node other,
                          const double direction[3]) {
    for (int c = 0; c < 3 && c < state->op->model->body.lattice.dimension; c++) {
        sum->normal[c] += direction[c];
        sum->jump[c] += state->u[c][other] - state->u[c][node];
    }
    sum->count++;
}

static void take_deeper(pn_overlap *deepest, approach *sum, pn_node node) {
    if (sum->count == 0 || pn_normalise(sum->normal) < ONE_SIDED * sum->count) {
        return;
    }
    double depth = -pn_dot(sum->normal, sum->jump) / sum->count;
    if (depth > deepest->depth) {
        *deepest = (pn_overlap){depth, node};
    }
}

/* The normal is known only to some degrees, so sliding could pass for closing. It counts as closing
 * only where most of a face's bonds are broken, and three quarters of those are shortened. */
static void look_at_broken_bonds(const pn_state *state, const pn_damaged_node *record,
                                 pn_overlap *deepest) {
    const pn_body *body = &state->op->model->body;
    approach sum = {};
    int lengthened = 0;
    const pn_soft_bond *last = pn_soft_bonds(record) + record->bonds.count;
    for (const pn_soft_bond *bond = pn_soft_bonds(record); bond < last; bond++) {
        if (bond->integrity > 0) {
            continue;
        }
        pn_node other = pn_link_end(body, record->node, bond->link);
        double direction[3];
        double stretch = 0;
        for (int c = 0; c < 3; c++) {
            direction[c] = (bond->link % 2 ? -1 : 1) * body->family.bonds[bond->link / 2].pull[c];
        }
        for (int c = 0; c < 3 && c < body->lattice.dimension; c++) {
            stretch += direction[c] * (state->u[c][other] - state->u[c][record->node]);
        }
        pn_normalise(direction);
        add_neighbour(&sum, state, record->node, other, direction);
        lengthened += stretch > 0;
    }
    if (sum.count >= body->family.count / 2 && 4 * lengthened < sum.count) {
        take_deeper(deepest, &sum, record->node);
    }
}

static void look_across_cracks(const pn_state *state, pn_node node, pn_overlap *deepest) {
    const pn_body *body = &state->op->model->body;
    const pn_lattice *lattice = &body->lattice;
    int64_t index[3];
    pn_box_index(&lattice->box, node, index);
    double from[3] = {(double)index[0], (double)index[1], (double)index[2]};
    for (int axis = 0; axis < 3 && axis < lattice->dimension; axis++) {
        double to[3] = {from[0], from[1], from[2]};
        to[axis] += 1;
        pn_node other = node + (pn_node)lattice->stride[axis];
        if (index[axis] == lattice->grid.cells[axis] || !pn_body_has(body, other, PN_ACTIVE)) {
            continue;
        }
        int32_t facet = pn_cracks_cut(&body->cracks, from, to);
        if (facet != PN_NO_FACET) {
            double normal[3];
            pn_facet_normal(&body->cracks.facets[facet], lattice, normal);
            double sign = normal[axis] < 0 ? -1 : 1;
            approach sum = {};
            add_neighbour(&sum, state, node, other,
                          (double[]){sign * normal[0], sign * normal[1], sign * normal[2]});
            take_deeper(deepest, &sum, node);
        }
    }
}

pn_overlap pn_find_overlap(const pn_state *state) {
    const pn_model *model = state->op->model;
    pn_overlap deepest = {0, PN_NO_NODE};
    for (int32_t i = 0; model->body.cracks.count > 0 && i < model->cells.count; i++) {
        look_across_cracks(state, model->cells.cut[i].node, &deepest);
    }
    for (int64_t i = 0; state->damage && i < state->damage->nodes.count; i++) {
        const pn_damaged_node *record = (const pn_damaged_node *)state->damage->nodes.items + i;
        if (record->worst == 1) {
            look_at_broken_bonds(state, record, &deepest);
        }
    }
    return deepest;
}
