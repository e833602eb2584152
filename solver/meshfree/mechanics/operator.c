#include "solver/meshfree/mechanics/operator.h"

#include <stdlib.h>

#include "solver/base/memory.h"

enum {
    NODE_GRAIN = 8192, /* a multiple of the vectors' length */
    FRINGE_GRAIN = 2048,
    FEW_BONDS = 400000 /* below this, waking the team costs more than it saves */
};

typedef struct tiling {
    int64_t edge[3];
    int64_t pairs[3]; /* of tiles, along each axis */
} tiling;

static int64_t tile_of(const pn_operator *op, const tiling *tiles, pn_node node) {
    int64_t index[3];
    pn_box_index(&op->model->body.lattice.box, node, index);
    int64_t colour = 0;
    int64_t tile = 0;
    for (int axis = 0; axis < 3; axis++) {
        colour |= (index[axis] / tiles->edge[axis] & 1) << axis;
        tile = tile * tiles->pairs[axis] + index[axis] / (2 * tiles->edge[axis]);
    }
    return colour * op->tile_count + tile;
}

static bool sort_fringe(pn_operator *op) {
    const pn_body *body = &op->model->body;
    tiling tiles;
    op->tile_count = 1;
    for (int axis = 0; axis < 3; axis++) {
        int bonds = body->family.reach[axis];
        int cells = op->model->cells.reach[axis];
        int64_t least = body->lattice.dimension == 2 ? 32 : 8;
        tiles.edge[axis] = 2 * (bonds > cells ? bonds : cells);
        tiles.edge[axis] = tiles.edge[axis] > least ? tiles.edge[axis] : least;
        tiles.pairs[axis] = body->lattice.grid.cells[axis] / (2 * tiles.edge[axis]) + 1;
        op->tile_count *= tiles.pairs[axis];
    }
    int64_t count = op->tile_count << body->lattice.dimension;
    op->tile_starts = pn_allocate(count + 2, sizeof *op->tile_starts);
    if (!op->tile_starts) {
        return false;
    }
    for (pn_node node = 0; node < body->lattice.size; node++) {
        if (pn_body_has(body, node, PN_FRINGE)) {
            op->tile_starts[tile_of(op, &tiles, node) + 2]++;
            op->fringe_count++;
        }
    }
    for (int64_t tile = 0; tile < count; tile++) {
        op->tile_starts[tile + 2] += op->tile_starts[tile + 1];
    }
    op->fringe = pn_allocate(op->fringe_count, sizeof *op->fringe);
    for (pn_node node = 0; op->fringe && node < body->lattice.size; node++) {
        if (pn_body_has(body, node, PN_FRINGE)) {
            op->fringe[op->tile_starts[tile_of(op, &tiles, node) + 1]++] = node;
        }
    }
    return op->fringe != NULL;
}

static int64_t padded_size(const pn_operator *op) {
    return op->model->body.lattice.size + 2 * op->padding;
}

pn_status pn_operator_init(pn_operator *op, const pn_model *model, pn_error *error) {
    const pn_body *body = &model->body;
    int d = body->lattice.dimension;
    *op = (pn_operator){.model = model, .padding = 4};
    for (pn_node node = 0; node < body->lattice.size && !op->has_bulk; node++) {
        op->has_bulk = pn_body_has(body, node, PN_ACTIVE) && !pn_body_has(body, node, PN_SKIN);
    }
    for (int axis = 0; op->has_bulk && axis < d; axis++) {
        op->padding += body->family.reach[axis] * body->lattice.stride[axis];
    }
    double *memory = pn_allocate(2 * padded_size(op), sizeof *memory);
    if (!memory) {
        return pn_fail_memory(error, "the operator");
    }
    op->shear = memory + op->padding;
    op->volumetric = op->shear + padded_size(op);
    for (pn_node node = 0; node < body->lattice.size; node++) {
        if (pn_body_has(body, node, PN_ACTIVE) && !pn_body_has(body, node, PN_SKIN)) {
            pn_lame lame = pn_body_lame(body, node);
            op->shear[node] = body->lattice.cell_volume * d * (d + 2) * lame.mu;
            op->volumetric[node] = body->lattice.cell_volume * (lame.lambda - lame.mu);
        }
    }
    return sort_fringe(op) ? PN_OK : pn_fail_memory(error, "the operator");
}

void pn_operator_clear(pn_operator *op) {
    free(op->shear ? op->shear - op->padding : NULL);
    free(op->fringe);
    free(op->tile_starts);
    *op = (pn_operator){0};
}

pn_status pn_state_init(pn_state *state, const pn_operator *op, pn_error *error) {
    const pn_lattice *lattice = &op->model->body.lattice;
    int d = lattice->dimension;
    int64_t tensors = (int64_t)lattice->size * d * d;
    *state = (pn_state){.op = op};
    state->memory = pn_allocate((2 * d + 1) * padded_size(op) + 2 * tensors, sizeof(double));
    if (!state->memory) {
        return pn_fail_memory(error, "the operator's fields");
    }
    state->pressure = state->memory + op->padding;
    for (int c = 0; c < d; c++) {
        state->u[c] = state->pressure + (1 + c) * padded_size(op);
        state->force[c] = state->u[c] + d * padded_size(op);
    }
    state->gradient = state->memory + (2 * d + 1) * padded_size(op);
    state->dual = state->gradient + tensors;
    return PN_OK;
}

void pn_state_clear(pn_state *state) {
    free(state->memory);
    *state = (pn_state){0};
}

typedef struct pass {
    const pn_state *state;
    const double *in;
    double *out;
    const pn_node *tile_starts;
    void (*step)(const pn_state *state, pn_node node);
} pass;

static void copy_nodes(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    const pass *work = data;
    const pn_body *body = &work->state->op->model->body;
    int64_t d = body->lattice.dimension;
    for (int c = 0; c < d; c++) {
        double *field = work->in ? work->state->u[c] : work->state->force[c];
        for (int64_t node = begin; node < end; node++) {
            pn_node number = body->numbers[node];
            if (number != PN_NO_NODE && work->in) {
                field[node] = work->in[d * number + c];
            } else if (number != PN_NO_NODE) {
                work->out[d * number + c] = field[node];
            }
        }
    }
}

static pn_team *team_for(const pn_state *state, pn_team *team) {
    const pn_body *body = &state->op->model->body;
    double work = (body->count + 8.0 * state->op->fringe_count) * body->family.count;
    return work < FEW_BONDS ? NULL : team;
}

void pn_state_load(pn_state *state, const double *x, pn_team *team) {
    pn_team_for(team_for(state, team), state->op->model->body.lattice.size, NODE_GRAIN, copy_nodes,
                &(pass){.state = state, .in = x});
}

void pn_state_store(const pn_state *state, double *y, pn_team *team) {
    pn_team_for(team_for(state, team), state->op->model->body.lattice.size, NODE_GRAIN, copy_nodes,
                &(pass){.state = state, .out = y});
}

static void find_pressures(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    pn_bulk_pressure(data, begin, end);
}

static void find_forces(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    pn_bulk_force(data, begin, end);
}

static void find_gradients(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    const pn_state *state = data;
    for (int64_t i = begin; i < end; i++) {
        pn_skin_gradient(state, state->op->fringe[i]);
    }
}

static void scatter_tiles(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    const pass *work = data;
    for (pn_node i = work->tile_starts[begin]; i < work->tile_starts[end]; i++) {
        work->step(work->state, work->state->op->fringe[i]);
    }
}

static void scatter(const pn_state *state, void (*step)(const pn_state *, pn_node), pn_team *team) {
    const pn_operator *op = state->op;
    for (int colour = 0; colour < 1 << op->model->body.lattice.dimension; colour++) {
        pass work = {.state = state, .step = step};
        work.tile_starts = op->tile_starts + colour * op->tile_count;
        pn_team_for(team, op->tile_count, 1, scatter_tiles, &work);
    }
}

void pn_state_evaluate(pn_state *state, pn_team *team) {
    const pn_operator *op = state->op;
    pn_node size = op->model->body.lattice.size;
    team = team_for(state, team);
    pn_team_for(team, size, NODE_GRAIN, find_pressures, state);
    pn_team_for(team, op->fringe_count, FRINGE_GRAIN, find_gradients, state);
    pn_team_for(team, size, NODE_GRAIN, find_forces, state);
    scatter(state, pn_skin_energy, team);
    scatter(state, pn_skin_divergence, team);
}
