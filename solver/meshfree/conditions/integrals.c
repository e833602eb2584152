/* Where f is smooth, V_k f(x_k) is its integral to second order. Where it jumps, that would be off
 * by up to half a cell's worth, so there f - f(x_k) is integrated as well. */
#include "solver/meshfree/conditions/integrals.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/search.h"
#include "solver/problem/sample.h"

/* A second difference across a cell, of more than this share of the largest value, is a jump. */
static const double JUMP = 0.02;

/* The differences are taken to ± these offsets from the node, in cells: to the corners, and just
 * beyond them for a jump between two cells; and along a diagonal for a strip within one. */
static const double PROBES[][3] = {
    {0.17, 0.17, 0.17},        {0.33, 0.33, 0.33},        {0.5005, 0.5005, 0.5005},
    {0.5005, -0.5005, 0.5005}, {0.5005, 0.5005, -0.5005}, {0.5005, -0.5005, -0.5005},
};

/* The rule is a rank-1 lattice. Its points have as many distinct coordinates on every axis, so it
 * places a jump to a thousandth of a cell. */
static const int RULE_STEPS[3] = {1, 189, 229};

enum {
    RULE_POINTS = 2 * PN_BATCH_POINTS,
    PROBES_IN_A_PLANE = 4,
    NODES_TO_A_BATCH = PN_BATCH_POINTS / (2 * PN_COUNT(PROBES) + 1),
    GRAIN = 64 * NODES_TO_A_BATCH,
};

typedef struct correction {
    pn_node node;
    double sums[3]; /* over Πh */
} correction;

typedef struct integration {
    const pn_body *body;
    pn_formula *const *formulas;
    int count;
    double *nodal;
    double largest;       /* of those */
    pn_list *corrections; /* by piece of the loop */
} integration;

static void add_point(pn_batch *batch, const pn_lattice *lattice, const double place[3],
                      double sign, const double offset[3]) {
    for (int axis = 0; axis < 3; axis++) {
        batch->coordinates[axis][batch->count] =
            lattice->grid.min[axis] + (place[axis] + sign * offset[axis]) * lattice->h[axis];
    }
    batch->count++;
}

/* The points of the rule from `first` on that lie in the body, and the node that each loads. */
static void gather_rule(const pn_body *body, pn_node node, int first, pn_batch *batch,
                        pn_node *owners) {
    const pn_lattice *lattice = &body->lattice;
    bool is_active = pn_body_has(body, node, PN_ACTIVE);
    bool is_whole = is_active && !pn_body_has(body, node, PN_CUT);
    double centre[3];
    pn_lattice_node_place(lattice, node, centre);
    batch->count = 0;
    for (int i = first; i < first + PN_BATCH_POINTS; i++) {
        double place[3] = {0};
        for (int axis = 0; axis < 3 && axis < lattice->dimension; axis++) {
            place[axis] =
                centre[axis] + (i * RULE_STEPS[axis] % RULE_POINTS + 0.5) / RULE_POINTS - 0.5;
        }
        if (is_whole || pn_solid_holds(&body->solid, place)) {
            owners[batch->count] = is_active ? node : pn_nearest_node(body, place, PN_ANY_MATERIAL);
            add_point(batch, lattice, place, 0, place);
        }
    }
}

/* Over the box of one spacing about the node. */
static void integrate(const integration *work, pn_node node, pn_list *corrections) {
    const pn_body *body = work->body;
    int64_t d = work->count;
    correction sum = {PN_NO_NODE};
    for (int first = 0; first < RULE_POINTS; first += PN_BATCH_POINTS) {
        pn_batch batch;
        pn_node owners[PN_BATCH_POINTS];
        double values[3][PN_BATCH_POINTS];
        gather_rule(body, node, first, &batch, owners);
        for (int c = 0; c < d; c++) {
            pn_batch_evaluate(&batch, work->formulas[c], values[c]);
        }
        for (int64_t i = 0; i < batch.count; i++) {
            if (owners[i] != sum.node && sum.node != PN_NO_NODE) {
                pn_list_push(corrections, sum);
            }
            sum = owners[i] == sum.node ? sum : (correction){owners[i]};
            for (int c = 0; sum.node != PN_NO_NODE && c < d; c++) {
                double excess = values[c][i] - work->nodal[d * body->numbers[sum.node] + c];
                sum.sums[c] += isfinite(excess) ? excess / RULE_POINTS : 0;
            }
        }
    }
    if (sum.node != PN_NO_NODE) {
        pn_list_push(corrections, sum);
    }
}

static bool touches_body(const pn_body *body, pn_node node) {
    if (pn_body_has(body, node, PN_ACTIVE)) {
        return true;
    }
    pn_walk at = pn_walk_over(&body->lattice, pn_lattice_around(&body->lattice, node, 1));
    while (at.more && !pn_body_has(body, at.node, PN_ACTIVE)) {
        pn_walk_on(&at);
    }
    return at.more;
}

/* Sets `jumps` for each of `count` successive nodes. */
static void find_jumps(const integration *work, pn_node first, int count, bool *jumps) {
    const pn_lattice *lattice = &work->body->lattice;
    int probes = lattice->dimension == 2 ? PROBES_IN_A_PLANE : (int)PN_COUNT(PROBES);
    pn_batch batch;
    batch.count = 0;
    for (int i = 0; i < count; i++) {
        double place[3];
        pn_lattice_node_place(lattice, first + i, place);
        add_point(&batch, lattice, place, 0, place);
        for (int k = 0; k < 2 * probes; k++) {
            add_point(&batch, lattice, place, k % 2 ? -1 : 1, PROBES[k / 2]);
        }
        jumps[i] = false;
    }
    for (int c = 0; c < work->count; c++) {
        double values[PN_BATCH_POINTS];
        pn_batch_evaluate(&batch, work->formulas[c], values);
        for (int i = 0; i < count; i++) {
            const double *own = values + (ptrdiff_t)i * (2 * probes + 1);
            for (int k = 1; k < 2 * probes; k += 2) {
                jumps[i] |= !(fabs(own[k] + own[k + 1] - 2 * own[0]) <= JUMP * work->largest);
            }
        }
    }
}

static void correct_nodes(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    const integration *work = data;
    for (pn_node first = (pn_node)begin; first < end; first += NODES_TO_A_BATCH) {
        int count = end - first < NODES_TO_A_BATCH ? (int)(end - first) : NODES_TO_A_BATCH;
        bool jumps[NODES_TO_A_BATCH];
        find_jumps(work, first, count, jumps);
        for (int i = 0; i < count; i++) {
            if (jumps[i] && touches_body(work->body, first + i)) {
                integrate(work, first + i, &work->corrections[begin / GRAIN]);
            }
        }
    }
}

static void apply_corrections(const integration *work, const pn_cells *cells, const pn_list *list) {
    const correction *items = list->items;
    for (const correction *item = items; item < items + list->count; item++) {
        double *values = work->nodal + (int64_t)work->count * work->body->numbers[item->node];
        for (int c = 0; c < work->count; c++) {
            values[c] += item->sums[c] / cells->volumes[item->node];
        }
    }
}

pn_status pn_average_over_cells(const pn_body *body, const pn_cells *cells,
                                pn_formula *const *formulas, int count, double *values,
                                pn_context *context) {
    bool varies = false;
    for (int c = 0; c < count; c++) {
        varies |= !pn_formula_is_constant(formulas[c]);
    }
    if (!varies) {
        return PN_OK;
    }
    int64_t pieces = body->lattice.size / GRAIN + 1;
    integration work = {body, formulas, count, values};
    work.corrections = pn_allocate(pieces, sizeof *work.corrections);
    if (!work.corrections) {
        return pn_fail_memory(&context->error, "the loads");
    }
    for (int64_t i = 0; i < (int64_t)body->count * count; i++) {
        work.largest = fmax(work.largest, fabs(values[i]));
    }
    pn_status status = pn_context_for(context, body->lattice.size, GRAIN, correct_nodes, &work);
    for (pn_list *list = work.corrections; list < work.corrections + pieces; list++) {
        apply_corrections(&work, cells, list);
        if (status == PN_OK && list->incomplete) {
            status = pn_fail_memory(&context->error, "the loads");
        }
        pn_list_clear(list);
    }
    free(work.corrections);
    return status;
}
