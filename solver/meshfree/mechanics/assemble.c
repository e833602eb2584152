/* The matrix, by probing the operator. A column reaches only so many nodes along each axis, so unit
 * vectors that lie more than twice that apart can be applied at once, and told apart afterwards. */
#include "solver/meshfree/mechanics/assemble.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/mechanics/state.h"

typedef struct entry {
    int64_t row;
    double value;
} entry;

typedef struct assembly {
    const pn_operator *op;
    bool lower_only;
    int reach[3];    /* of a column */
    pn_box colours;  /* a node's colour is its index modulo these counts */
    uint8_t *pinned; /* by unknown */
    int64_t *counts; /* by unknown: the entries of its column */
    pn_list *probes; /* by colour and component: the entries of its columns, in their order */
    pn_state states[PN_MAX_THREADS];
} assembly;

/* A node's energy involves its bonds, and the gradients that its strain averages. */
static void choose_colours(assembly *work) {
    const pn_model *model = work->op->model;
    work->colours = model->body.lattice.box;
    for (int axis = 0; axis < 3; axis++) {
        int bonds = model->body.family.reach[axis];
        int gradients = work->op->average_reach[axis] + model->cells.reach[axis];
        work->reach[axis] = 2 * (bonds > gradients ? bonds : gradients);
        if (work->colours.count[axis] > 2 * work->reach[axis]) {
            work->colours.count[axis] = 2 * work->reach[axis] + 1;
        }
    }
}

/* Lists the active nodes of a colour, in their order. */
static void list_nodes(const assembly *work, int64_t colour, pn_list *nodes) {
    const pn_body *body = &work->op->model->body;
    const int64_t *end = body->lattice.box.count;
    const int64_t *period = work->colours.count;
    int64_t first[3];
    int64_t index[3];
    pn_box_index(&work->colours, colour, first);
    nodes->count = 0;
    for (index[0] = first[0]; index[0] < end[0]; index[0] += period[0]) {
        for (index[1] = first[1]; index[1] < end[1]; index[1] += period[1]) {
            for (index[2] = first[2]; index[2] < end[2]; index[2] += period[2]) {
                pn_node node = pn_lattice_node(&body->lattice, index);
                if (pn_body_has(body, node, PN_ACTIVE)) {
                    pn_list_push(nodes, node);
                }
            }
        }
    }
}

static void collect_column(const assembly *work, const pn_state *state, pn_node node,
                           int64_t column, pn_list *entries) {
    const pn_model *model = work->op->model;
    const pn_lattice *lattice = &model->body.lattice;
    if (work->pinned[column]) {
        entry pin = {column, pn_pin_stiffness(&model->body, node)};
        pn_list_push(entries, pin);
        return;
    }
    pn_box own = pn_lattice_around(lattice, node, 0);
    pn_box window = pn_lattice_widen(lattice, &own, work->reach);
    for (pn_walk at = pn_walk_over(lattice, window); at.more; pn_walk_on(&at)) {
        if (!pn_body_has(&model->body, at.node, PN_ACTIVE) ||
            (work->lower_only && at.node < node)) {
            continue;
        }
        for (int c = 0; c < lattice->dimension; c++) {
            entry found = {pn_model_unknown(model, at.node, c), state->force[c][at.node]};
            if (found.value != 0 && (!work->lower_only || found.row >= column) &&
                !work->pinned[found.row]) {
                pn_list_push(entries, found);
            }
        }
    }
}

static void probe(assembly *work, pn_state *state, const pn_list *nodes, int component,
                  pn_list *entries) {
    const pn_node *sources = nodes->items;
    for (int64_t i = 0; i < nodes->count; i++) {
        state->u[component][sources[i]] = 1;
    }
    pn_state_evaluate(state, nullptr);
    for (int64_t i = 0; i < nodes->count; i++) {
        int64_t column = pn_model_unknown(work->op->model, sources[i], component);
        int64_t before = entries->count;
        state->u[component][sources[i]] = 0;
        collect_column(work, state, sources[i], column, entries);
        work->counts[column] = entries->count - before;
    }
}

static void probe_colours(void *data, int64_t begin, int64_t end, int worker) {
    assembly *work = data;
    int d = work->colours.dimension;
    pn_list nodes = {};
    for (int64_t colour = begin; colour < end; colour++) {
        list_nodes(work, colour, &nodes);
        work->probes[colour * d].incomplete = nodes.incomplete;
        for (int c = 0; nodes.count > 0 && c < d; c++) {
            probe(work, &work->states[worker], &nodes, c, &work->probes[colour * d + c]);
        }
    }
    pn_list_clear(&nodes);
}

/* `taken` counts, by probe, the entries that have been copied. */
static void copy_columns(const assembly *work, int64_t *taken, pn_matrix *matrix) {
    const pn_body *body = &work->op->model->body;
    int d = body->lattice.dimension;
    int64_t column = 0;
    for (pn_walk at = pn_walk_over(&body->lattice, body->lattice.box); at.more; pn_walk_on(&at)) {
        int64_t colour[3];
        for (int axis = 0; axis < 3; axis++) {
            colour[axis] = at.index[axis] % work->colours.count[axis];
        }
        for (int c = 0; pn_body_has(body, at.node, PN_ACTIVE) && c < d; c++, column++) {
            int64_t source = pn_box_offset(&work->colours, colour) * d + c;
            const entry *entries = work->probes[source].items;
            matrix->starts[column + 1] = matrix->starts[column] + work->counts[column];
            for (int64_t e = matrix->starts[column]; e < matrix->starts[column + 1]; e++) {
                matrix->rows[e] = entries[taken[source]].row;
                matrix->values[e] = entries[taken[source]++].value;
            }
            for (int axis = 0; axis < 3; axis++) {
                matrix->nodes[column][axis] = (int32_t)at.index[axis];
            }
        }
    }
}

static pn_status join_probes(const assembly *work, int64_t probe_count, pn_matrix *matrix,
                             pn_error *error) {
    const pn_body *body = &work->op->model->body;
    int64_t total = 0;
    for (int64_t i = 0; i < probe_count; i++) {
        if (work->probes[i].incomplete) {
            return pn_fail_memory(error, "the matrix");
        }
        total += work->probes[i].count;
    }
    int64_t *taken = pn_allocate(probe_count, sizeof *taken);
    if (!taken) {
        return pn_fail_memory(error, "the matrix");
    }
    int64_t size = (int64_t)body->lattice.dimension * body->count;
    pn_status status = pn_matrix_allocate(matrix, size, total, error);
    if (status == PN_OK) {
        copy_columns(work, taken, matrix);
    }
    free(taken);
    return status;
}

static pn_status run_probes(assembly *work, pn_context *context) {
    const pn_model *model = work->op->model;
    const pn_pin *pins = model->boundary.pins.items;
    for (int64_t i = 0; i < model->boundary.pins.count; i++) {
        work->pinned[pn_model_unknown(model, pins[i].node, pins[i].component)] = true;
    }
    pn_status status = PN_OK;
    for (int i = 0; status == PN_OK && i < pn_team_size(context->team); i++) {
        status = pn_state_init(&work->states[i], work->op, &context->error);
        work->states[i].by_pairs = true;
    }
    if (status == PN_OK) {
        status = pn_context_for(context, pn_box_size(&work->colours), 1, probe_colours, work);
    }
    for (int i = 0; i < pn_team_size(context->team); i++) {
        pn_state_clear(&work->states[i]);
    }
    return status;
}

pn_status pn_operator_assemble(const pn_operator *op, bool lower_only, pn_matrix *matrix,
                               pn_context *context) {
    const pn_body *body = &op->model->body;
    int64_t size = (int64_t)body->lattice.dimension * body->count;
    assembly work = {.op = op, .lower_only = lower_only};
    choose_colours(&work);
    int64_t probe_count = pn_box_size(&work.colours) * body->lattice.dimension;
    work.pinned = pn_allocate(size, 1);
    work.counts = pn_allocate(size, sizeof *work.counts);
    work.probes = pn_allocate(probe_count, sizeof *work.probes);
    pn_status status = work.pinned && work.counts && work.probes
                           ? run_probes(&work, context)
                           : pn_fail_memory(&context->error, "the matrix");
    if (status == PN_OK) {
        status = join_probes(&work, probe_count, matrix, &context->error);
    }
    for (int64_t i = 0; work.probes && i < probe_count; i++) {
        pn_list_clear(&work.probes[i]);
    }
    free(work.pinned);
    free(work.counts);
    free(work.probes);
    return status;
}
