/* A column of the matrix is the operator's own steps applied to a unit vector. Each step visits
 * only the window of nodes that the steps before it can have reached. */
#include "solver/meshfree/mechanics/assemble.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

enum {
    PIECE = 8 /* nodes, whose columns share a list */
};

typedef struct entry {
    int64_t row;
    double value;
} entry;

typedef struct assembly {
    const pn_operator *op;
    bool lower_only;
    uint8_t *pinned; /* by unknown */
    int64_t *counts; /* by unknown */
    pn_list *pieces;
    pn_state states[PN_MAX_THREADS];
} assembly;

typedef struct span {
    double low[3];
    double high[3];
} span;

static void include(span *bounds, const int64_t index[3]) {
    for (int axis = 0; axis < 3; axis++) {
        bounds->low[axis] = fmin(bounds->low[axis], (double)index[axis]);
        bounds->high[axis] = fmax(bounds->high[axis], (double)index[axis]);
    }
}

static void include_box(span *bounds, const pn_box *box) {
    int64_t last[3];
    for (int axis = 0; axis < 3; axis++) {
        last[axis] = box->first[axis] + box->count[axis] - 1;
    }
    include(bounds, box->first);
    include(bounds, last);
}

static bool is_zero(const double *tensors, pn_node node, int d) {
    for (int ci = 0; ci < d * d; ci++) {
        if (tensors[(int64_t)node * d * d + ci] != 0) {
            return false;
        }
    }
    return true;
}

static void along_rows(const pn_state *state, pn_box window,
                       void (*step)(const pn_state *, int64_t, int64_t)) {
    const pn_lattice *lattice = &state->op->model->body.lattice;
    int64_t length = pn_box_row_length(&window);
    window.count[lattice->dimension - 1] = 1;
    for (pn_walk at = pn_walk_over(lattice, window); at.more; pn_walk_on(&at)) {
        step(state, at.node, at.node + length);
    }
}

/* The bulk's steps spill over the end of a row, so they are undone in the same way. */
static void clear_row(const pn_state *state, int64_t begin, int64_t end) {
    const pn_lattice *lattice = &state->op->model->body.lattice;
    size_t bytes = (size_t)(end - begin + 3) * sizeof(double);
    memset(state->pressure + begin, 0, bytes);
    for (int c = 0; c < lattice->dimension; c++) {
        memset(state->force[c] + begin, 0, bytes);
    }
}

static void clear_tensor(double *tensors, pn_node node, int d) {
    memset(tensors + (int64_t)node * d * d, 0, (size_t)(d * d) * sizeof *tensors);
}

/* Whether a skin node can feel the unit vector: it lies within a bond of where g is not zero. */
static bool is_within_a_bond(const pn_body *body, const span *bounds, const int64_t index[3]) {
    double square = 0;
    for (int axis = 0; axis < 3; axis++) {
        double at = (double)index[axis];
        double gap = at < bounds->low[axis]    ? bounds->low[axis] - at
                     : at > bounds->high[axis] ? at - bounds->high[axis]
                                               : 0;
        square += gap * gap * body->lattice.h[axis] * body->lattice.h[axis];
    }
    return square <= 1.001 * body->level->delta * body->level->delta;
}

/* Adds the skin's part of the force, and leaves g and its dual zero. Widens `touched` to suit. */
static void probe_skin(const pn_state *state, const pn_box *own, span *touched) {
    const pn_model *model = state->op->model;
    const pn_body *body = &model->body;
    const pn_lattice *lattice = &body->lattice;
    int d = lattice->dimension;
    pn_box sources = pn_lattice_widen(lattice, own, model->cells.reach);
    for (pn_walk at = pn_walk_over(lattice, sources); at.more; pn_walk_on(&at)) {
        if (pn_body_has(body, at.node, PN_FRINGE)) {
            pn_skin_gradient(state, at.node);
            if (!is_zero(state->gradient, at.node, d)) {
                include(touched, at.index);
            }
        }
    }
    span strained = *touched;
    pn_box sites = pn_lattice_window(lattice, strained.low, strained.high, 0);
    sites = pn_lattice_widen(lattice, &sites, body->family.reach);
    bool any = false;
    for (pn_walk at = pn_walk_over(lattice, sites); at.more; pn_walk_on(&at)) {
        if (pn_body_has(body, at.node, PN_SKIN) && is_within_a_bond(body, &strained, at.index)) {
            pn_skin_energy(state, at.node);
            any = true;
        }
    }
    pn_box duals = pn_lattice_widen(lattice, &sites, body->family.reach);
    for (pn_walk at = pn_walk_over(lattice, any ? duals : sources); at.more; pn_walk_on(&at)) {
        if (pn_body_has(body, at.node, PN_FRINGE)) {
            if (!is_zero(state->dual, at.node, d) || pn_box_holds(&sources, at.index)) {
                pn_skin_divergence(state, at.node);
            }
            clear_tensor(state->gradient, at.node, d);
            clear_tensor(state->dual, at.node, d);
        }
    }
    if (any) {
        pn_box all = pn_lattice_widen(lattice, &duals, model->cells.reach);
        include_box(touched, &all);
    }
}

static void collect(const assembly *work, const pn_state *state, pn_box window, int64_t column,
                    pn_list *entries) {
    const pn_model *model = work->op->model;
    const pn_body *body = &model->body;
    for (pn_walk at = pn_walk_over(&body->lattice, window); at.more; pn_walk_on(&at)) {
        for (int c = 0; pn_body_has(body, at.node, PN_ACTIVE) && c < body->lattice.dimension; c++) {
            entry found = {pn_model_unknown(model, at.node, c), state->force[c][at.node]};
            if (found.value != 0 && (!work->lower_only || found.row >= column) &&
                !work->pinned[found.row]) {
                pn_list_push(entries, found);
            }
        }
    }
    along_rows(state, window, clear_row);
}

static void probe(const assembly *work, const pn_state *state, pn_node node, int component,
                  pn_list *entries) {
    const pn_body *body = &work->op->model->body;
    const pn_lattice *lattice = &body->lattice;
    pn_box own = pn_lattice_around(lattice, node, 0);
    pn_box bonded = pn_lattice_widen(lattice, &own, body->family.reach);
    pn_box bulk = pn_lattice_widen(lattice, &bonded, body->family.reach);
    span touched;
    pn_lattice_node_place(lattice, node, touched.low);
    pn_lattice_node_place(lattice, node, touched.high);

    state->u[component][node] = 1;
    along_rows(state, bonded, pn_bulk_pressure);
    along_rows(state, bulk, pn_bulk_force);
    probe_skin(state, &own, &touched);
    state->u[component][node] = 0;

    include_box(&touched, &bulk);
    collect(work, state, pn_lattice_window(lattice, touched.low, touched.high, 0),
            pn_model_unknown(work->op->model, node, component), entries);
}

static void find_columns(void *data, int64_t begin, int64_t end, int worker) {
    assembly *work = data;
    const pn_model *model = work->op->model;
    pn_list *entries = &work->pieces[begin / PIECE];
    for (pn_node node = (pn_node)begin; node < end; node++) {
        for (int c = 0;
             pn_body_has(&model->body, node, PN_ACTIVE) && c < model->body.lattice.dimension; c++) {
            double stiffness = pn_pin_stiffness(&model->body, node);
            entry pin = {pn_model_unknown(model, node, c), stiffness};
            int64_t before = entries->count;
            if (work->pinned[pin.row]) {
                pn_list_push(entries, pin);
            } else {
                probe(work, &work->states[worker], node, c, entries);
            }
            work->counts[pin.row] = entries->count - before;
        }
    }
}

static pn_status join_pieces(assembly *work, int64_t piece_count, pn_matrix *matrix,
                             pn_error *error) {
    const pn_body *body = &work->op->model->body;
    int d = body->lattice.dimension;
    int64_t total = 0;
    for (int64_t i = 0; i < piece_count; i++) {
        if (work->pieces[i].incomplete) {
            return pn_fail_memory(error, "the matrix");
        }
        total += work->pieces[i].count;
    }
    pn_status status = pn_matrix_allocate(matrix, (int64_t)d * body->count, total, error);
    for (int64_t i = 0, next = 0; !status && i < piece_count; i++) {
        const entry *entries = work->pieces[i].items;
        for (int64_t e = 0; e < work->pieces[i].count; e++, next++) {
            matrix->rows[next] = entries[e].row;
            matrix->values[next] = entries[e].value;
        }
        pn_list_clear(&work->pieces[i]);
    }
    pn_walk at = pn_walk_over(&body->lattice, body->lattice.box);
    for (int64_t column = 0; !status && at.more; pn_walk_on(&at)) {
        for (int c = 0; pn_body_has(body, at.node, PN_ACTIVE) && c < d; c++, column++) {
            matrix->starts[column + 1] = matrix->starts[column] + work->counts[column];
            for (int axis = 0; axis < 3; axis++) {
                matrix->nodes[column][axis] = (int32_t)at.index[axis];
            }
        }
    }
    return status;
}

pn_status pn_operator_assemble(const pn_operator *op, bool lower_only, pn_matrix *matrix,
                               pn_context *context) {
    const pn_model *model = op->model;
    int64_t size = (int64_t)model->body.lattice.dimension * model->body.count;
    int64_t piece_count = model->body.lattice.size / PIECE + 1;
    assembly work = {.op = op, .lower_only = lower_only};
    work.pinned = pn_allocate(size, 1);
    work.counts = pn_allocate(size, sizeof *work.counts);
    work.pieces = pn_allocate(piece_count, sizeof *work.pieces);
    pn_status status = PN_OK;
    if (!work.pinned || !work.counts || !work.pieces) {
        status = pn_fail_memory(&context->error, "the matrix");
    }
    const pn_pin *pins = model->boundary.pins.items;
    for (int64_t i = 0; !status && i < model->boundary.pins.count; i++) {
        work.pinned[pn_model_unknown(model, pins[i].node, pins[i].component)] = true;
    }
    for (int i = 0; !status && i < pn_team_size(context->team); i++) {
        status = pn_state_init(&work.states[i], op, &context->error);
    }
    if (!status) {
        status = pn_context_for(context, model->body.lattice.size, PIECE, find_columns, &work);
    }
    for (int i = 0; i < pn_team_size(context->team); i++) {
        pn_state_clear(&work.states[i]);
    }
    status = status ? status : join_pieces(&work, piece_count, matrix, &context->error);
    for (int64_t i = 0; work.pieces && i < piece_count; i++) {
        pn_list_clear(&work.pieces[i]);
    }
    free(work.pinned);
    free(work.counts);
    free(work.pieces);
    return status;
}
