#include "solver/meshfree/mechanics/state.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/mechanics/cut_cells.h"
#include "solver/meshfree/mechanics/plain.h"

enum {
    NODE_GRAIN = 8192,
    PAIRS_TO_A_PIECE = 16384, /* of bonds, in the blocks of one piece of a pass */
    FEW_BONDS = 100000        /* below this, waking the team costs more than it saves */
};

/* Hands out `count` arrays from `next` on, and returns the one after them. */
static double *share_out(const pn_operator *op, double *next, double **arrays, int count) {
    for (int i = 0; i < count; i++) {
        arrays[i] = next + i * op->pitch;
    }
    return next + count * op->pitch;
}

pn_status pn_state_init(pn_state *state, const pn_operator *op, pn_error *error) {
    int d = op->model->body.lattice.dimension;
    *state = (pn_state){op, pn_best_kernels(), &op->model->loads};
    state->dilatation = pn_operator_allocate(op, pn_state_array_count(d));
    state->cut_duals = pn_allocate(op->model->cells.count, sizeof *state->cut_duals);
    if (!state->dilatation || !state->cut_duals) {
        return pn_fail_memory(error, "the operator's fields");
    }
    double *next = share_out(op, state->dilatation + op->pitch, state->u, d);
    next = share_out(op, next, state->force, d);
    next = share_out(op, next, state->strain, pn_tensor_size(d));
    next = share_out(op, next, &state->pressure, 1);
    next = share_out(op, next, state->stress, pn_tensor_size(d));
    share_out(op, next, state->gradient, d * d);
    return PN_OK;
}

void pn_state_clear(pn_state *state) {
    pn_operator_free(state->op, state->dilatation);
    free(state->cut_duals);
    *state = (pn_state){};
}

void pn_state_release(const pn_state *state, bool with_strain) {
    int d = state->op->model->body.lattice.dimension;
    double *first = with_strain ? state->strain[0] : state->pressure;
    double *end = state->gradient[d * d - 1] + state->op->block_count * PN_BLOCK;
    pn_release(first, (size_t)(end - first) * sizeof *first);
}

static pn_team *team_for(const pn_state *state, pn_team *team) {
    const pn_body *body = &state->op->model->body;
    return (double)body->count * body->family.count < FEW_BONDS ? nullptr : team;
}

typedef struct copying {
    const pn_state *state;
    const double *in;
    double *out;
} copying;

static void load_nodes(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const copying *work = data;
    const pn_body *body = &work->state->op->model->body;
    int64_t d = body->lattice.dimension;
    for (int c = 0; c < d; c++) {
        double *u = work->state->u[c];
        for (int64_t node = begin; node < end; node++) {
            if (body->numbers[node] != PN_NO_NODE) {
                u[node] = work->in[d * body->numbers[node] + c];
            }
        }
    }
}

static void store_nodes(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const copying *work = data;
    const pn_body *body = &work->state->op->model->body;
    int64_t d = body->lattice.dimension;
    for (int c = 0; c < d; c++) {
        const double *force = work->state->force[c];
        for (int64_t node = begin; node < end; node++) {
            if (body->numbers[node] != PN_NO_NODE) {
                work->out[d * body->numbers[node] + c] = force[node];
            }
        }
    }
}

void pn_state_load(pn_state *state, const double *x, pn_team *team) {
    pn_team_for(team_for(state, team), state->op->model->body.lattice.size, NODE_GRAIN, load_nodes,
                &(copying){state, .in = x});
}

void pn_state_store(const pn_state *state, double *y, pn_team *team) {
    pn_team_for(team_for(state, team), state->op->model->body.lattice.size, NODE_GRAIN, store_nodes,
                &(copying){state, .out = y});
}

void pn_state_impose_pins(pn_state *state) {
    const pn_boundary *boundary = &state->op->model->boundary;
    const pn_pin *pins = boundary->pins.items;
    for (int64_t i = 0; i < boundary->pins.count; i++) {
        double value = pins[i].condition == PN_NO_CONDITION ? 0 : state->loads->pin_values[i];
        state->u[pins[i].component][pins[i].node] = state->factor * value;
    }
}

typedef struct passing {
    const pn_state *state;
    pn_kernel_pass *pass;
} passing;

static void run_blocks(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const passing *work = data;
    work->pass(work->state, begin, end);
}

static void run_pass(const pn_state *state, pn_kernel_pass *pass, pn_team *team) {
    int64_t grain = 1 + PAIRS_TO_A_PIECE / state->op->model->body.family.count;
    pn_team_for(team, state->op->block_count, grain, run_blocks, &(passing){state, pass});
}

typedef struct scattering {
    const pn_state *state;
    int parity;
} scattering;

static void scatter_slabs(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const scattering *work = data;
    for (int64_t i = begin; i < end; i++) {
        const int32_t *starts = work->state->op->slab_starts + 2 * i + work->parity;
        pn_cut_divergence(work->state, starts[0], starts[1]);
    }
}

void pn_state_find_strains(pn_state *state, pn_team *team) {
    team = team_for(state, team);
    run_pass(state, state->kernels->gradient, team);
    run_pass(state, state->kernels->strain, team);
    if (state->damage) {
        pn_plain_correct_strains(state, true, team);
    }
}

void pn_state_find_forces(pn_state *state, pn_team *team) {
    team = team_for(state, team);
    run_pass(state, state->kernels->dual, team);
    run_pass(state, state->kernels->force, team);
    if (state->damage) {
        pn_plain_correct_forces(state, team);
    }
    for (int parity = 0; parity < 2; parity++) {
        pn_team_for(team, (state->op->slab_count + 1 - parity) / 2, 1, scatter_slabs,
                    &(scattering){state, parity});
    }
}

void pn_state_evaluate(pn_state *state, pn_team *team) {
    pn_state_find_strains(state, team);
    pn_state_find_forces(state, team);
}
