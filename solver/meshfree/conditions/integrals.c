/* Where f is smooth, V_k f(x_k) is its integral to second order. Where it jumps, that would be off
 * by up to half a cell's worth, so there f - f(x_k) is integrated as well. */
#include "solver/meshfree/conditions/integrals.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/search.h"
#include "solver/problem/jumps.h"
#include "solver/problem/sample.h"

/* A second difference across a cell, of more than this share of the largest value, is a jump. So is
 * one of this share of the values there, unless it is mere curvature, or negligible. */
constexpr double JUMP = 0.02;
constexpr double NEGLIGIBLE = 1e-9;

/* The differences are taken to ± these offsets from the node, in cells: to the corners, and just
 * beyond them for a jump between two cells; and along a diagonal for a strip within one. */
static const double PROBES[][3] = {
    {0.17, 0.17, 0.17},        {0.33, 0.33, 0.33},        {0.5005, 0.5005, 0.5005},
    {0.5005, -0.5005, 0.5005}, {0.5005, 0.5005, -0.5005}, {0.5005, -0.5005, -0.5005},
};

/* A rank-1 lattice. Its points have as many distinct coordinates on every axis, so even the plain
 * rule places a jump to a thousandth of a cell. The fine one measures a disc much smaller than a
 * cell, and serves while the cells with jumps are few. */
typedef struct rule {
    int points;
    int steps[3];
} rule;

static const rule PLAIN_RULE = {2 * PN_BATCH_POINTS, {1, 189, 229}};
static const rule FINE_RULE = {32 * PN_BATCH_POINTS, {1, 2431, 2265}};

enum {
    PROBES_IN_A_PLANE = 4,
    MOST_SCATTERED = 1 << 18, /* further probes, for what lies between the fixed ones */
    MOST_PROBES = (PN_BATCH_POINTS - 1) / 2, /* to a node */
    MOST_FINE_CELLS = 64,
    GRAIN = 1024,
};

/* The marks of nodes. */
enum {
    JUMPS = 1,
    HIDES = 2, /* only a scattered probe found the jump, so the cells round it may have more */
    NEAR_HIDDEN = 4,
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
    double largest; /* of those */
    int fixed_probes;
    int probes;     /* to a node, with the scattered ones */
    uint8_t *marks; /* by node */
    const rule *rule;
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
static void gather_rule(const integration *work, pn_node node, int first, pn_batch *batch,
                        pn_node *owners) {
    const pn_body *body = work->body;
    int points = work->rule->points;
    const pn_lattice *lattice = &body->lattice;
    bool is_active = pn_body_has(body, node, PN_ACTIVE);
    bool is_whole = is_active && !pn_body_has(body, node, PN_CUT);
    double centre[3];
    pn_lattice_node_place(lattice, node, centre);
    batch->count = 0;
    for (int i = first; i < first + PN_BATCH_POINTS; i++) {
        double place[3] = {};
        for (int axis = 0; axis < 3 && axis < lattice->dimension; axis++) {
            place[axis] =
                centre[axis] + (i * work->rule->steps[axis] % points + 0.5) / points - 0.5;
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
    for (int first = 0; first < work->rule->points; first += PN_BATCH_POINTS) {
        pn_batch batch;
        pn_node owners[PN_BATCH_POINTS];
        double values[3][PN_BATCH_POINTS];
        gather_rule(work, node, first, &batch, owners);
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
                sum.sums[c] += isfinite(excess) ? excess / work->rule->points : 0;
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

static void add_probes(const integration *work, pn_node node, pn_batch *batch) {
    const pn_lattice *lattice = &work->body->lattice;
    double place[3];
    pn_lattice_node_place(lattice, node, place);
    add_point(batch, lattice, place, 0, place);
    for (int k = 0; k < work->probes; k++) {
        double offset[3];
        for (int axis = 0; axis < 3; axis++) {
            offset[axis] = k < work->fixed_probes
                               ? PROBES[k][axis]
                               : pn_scatter((int64_t)node * work->probes + k, axis) - 0.5;
        }
        add_point(batch, lattice, place, 1, offset);
        add_point(batch, lattice, place, -1, offset);
    }
}

/* The node is the batch's point `own`, and the probe's ends are the points `end` and `end` + 1. */
static bool finds_jump(const integration *work, const pn_formula *formula, const pn_batch *batch,
                       const double *values, int own, int end) {
    double difference = fabs(values[end] + values[end + 1] - 2 * values[own]);
    if (!(difference <= JUMP * work->largest)) {
        return true;
    }
    if (difference <= JUMP * fabs(values[own])) {
        return false;
    }
    pn_chord chord = {.middle = values[own], .ends = {values[end], values[end + 1]}};
    for (int axis = 0; axis < 3; axis++) {
        chord.point[axis] = batch->coordinates[axis][own];
        chord.offset[axis] = batch->coordinates[axis][end] - chord.point[axis];
    }
    return pn_chord_has_jump(&chord, formula, JUMP, NEGLIGIBLE * work->largest);
}

/* Marks `count` successive nodes, whose probes fit in a batch. */
static void mark_batch(const integration *work, pn_node first, int count) {
    pn_batch batch;
    batch.count = 0;
    for (int i = 0; i < count; i++) {
        add_probes(work, first + i, &batch);
    }
    for (int c = 0; c < work->count; c++) {
        if (pn_formula_is_constant(work->formulas[c])) {
            continue;
        }
        double values[PN_BATCH_POINTS];
        pn_batch_evaluate(&batch, work->formulas[c], values);
        for (int i = 0; i < count; i++) {
            int own = i * (2 * work->probes + 1);
            for (int k = 0; k < work->probes && !work->marks[first + i]; k++) {
                if (finds_jump(work, work->formulas[c], &batch, values, own, own + 2 * k + 1)) {
                    work->marks[first + i] = k < work->fixed_probes ? JUMPS : HIDES;
                }
            }
        }
    }
}

static void mark_nodes(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const integration *work = data;
    int most = PN_BATCH_POINTS / (2 * work->probes + 1);
    for (int64_t first = begin; first < end; first += most) {
        mark_batch(work, (pn_node)first, end - first < most ? (int)(end - first) : most);
    }
}

static void correct_nodes(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const integration *work = data;
    for (pn_node node = (pn_node)begin; node < end; node++) {
        if (work->marks[node] && touches_body(work->body, node)) {
            integrate(work, node, &work->corrections[begin / GRAIN]);
        }
    }
}

/* A load that varies in time is integrated at every step, so it gets the least effort. */
static pn_status find_corrections(integration *work, bool is_timed, pn_context *context) {
    const pn_lattice *lattice = &work->body->lattice;
    int scattered = is_timed ? 0 : 1 + MOST_SCATTERED / lattice->size;
    work->fixed_probes = lattice->dimension == 2 ? PROBES_IN_A_PLANE : (int)PN_COUNT(PROBES);
    work->probes = (int)fmin(work->fixed_probes + scattered, MOST_PROBES);
    pn_status status = pn_context_for(context, lattice->size, GRAIN, mark_nodes, work);
    if (status != PN_OK) {
        return status;
    }
    if (scattered > 0) {
        pn_lattice_dilate(lattice, (int[]){1, 1, 1}, HIDES, NEAR_HIDDEN, work->marks);
    }
    pn_node marked = 0;
    for (pn_node node = 0; node < lattice->size; node++) {
        marked += work->marks[node] != 0;
    }
    work->rule = !is_timed && marked <= MOST_FINE_CELLS ? &FINE_RULE : &PLAIN_RULE;
    return pn_context_for(context, lattice->size, GRAIN, correct_nodes, work);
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
    bool is_timed = false;
    for (int c = 0; c < count; c++) {
        varies |= !pn_formula_is_constant(formulas[c]);
        is_timed |= pn_formula_is_timed(formulas[c]);
    }
    if (!varies) {
        return PN_OK;
    }
    int64_t pieces = body->lattice.size / GRAIN + 1;
    integration work = {body, formulas, count, values};
    work.corrections = pn_allocate(pieces, sizeof *work.corrections);
    work.marks = pn_allocate(body->lattice.size, 1);
    if (!work.corrections || !work.marks) {
        free(work.corrections);
        free(work.marks);
        return pn_fail_memory(&context->error, "the loads");
    }
    for (int64_t i = 0; i < (int64_t)body->count * count; i++) {
        work.largest = fmax(work.largest, fabs(values[i]));
    }
    pn_status status = find_corrections(&work, is_timed, context);
    for (pn_list *list = work.corrections; list < work.corrections + pieces; list++) {
        apply_corrections(&work, cells, list);
        if (status == PN_OK && list->incomplete) {
            status = pn_fail_memory(&context->error, "the loads");
        }
        pn_list_clear(list);
    }
    free(work.corrections);
    free(work.marks);
    return status;
}
