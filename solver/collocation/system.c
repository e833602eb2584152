#include "solver/collocation/system.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/collocation/force/body_force.h"
#include "solver/collocation/integrand.h"
#include "solver/collocation/spectrum.h"
#include "solver/shape/nodes.h"

/* Beyond this λ/μ, single precision rounds away too much of the stiffness in shear. */
constexpr double ROUGH_UP_TO = 1e4;

/* The largest λ/μ that the preconditioner follows. Where the symbol of D vanishes, the collar still
 * stiffens a mode by λ; following λ all the way would square the condition number. */
constexpr double STIFFEST_PRECONDITIONER = 10;

static void apply(pn_system *system, const double *x, double *y) {
    pn_collocation *c = (pn_collocation *)system;
    pn_convolution_apply(c->navier, &(pn_operand){&c->unknowns, (double *)x, 1},
                         &(pn_operand){&c->unknowns, y, 1});
}

static void apply_roughly(pn_system *system, const double *x, double *y) {
    pn_collocation *c = (pn_collocation *)system;
    pn_convolution_apply(c->rough_navier, &(pn_operand){&c->unknowns, (double *)x, system->norm},
                         &(pn_operand){&c->unknowns, y, 1});
}

static void precondition(pn_system *system, const double *r, double *z) {
    pn_sine_apply(((pn_collocation *)system)->sine, r, z, 1 / system->norm);
}

static void invert_diagonal(void *data, const pn_spectrum_row *row) {
    pn_collocation *c = data;
    int d = c->box.dimension;
    int64_t length = pn_sine_length(c->sine, d - 1);
    double norm = c->system.norm;
    for (int a = 0; a < d; a++) {
        double *line = row->navier[a][a];
        for (int64_t m = 0; m < length; m++) {
            line[m] = norm / line[m];
        }
        pn_sine_set_row(c->sine, a, row->index, line);
    }
}

static pn_status build_preconditioner(pn_collocation *c) {
    pn_context *context = c->system.context;
    int d = c->box.dimension;
    double margin[3] = {};
    for (int axis = 0; axis < d; axis++) {
        /* A collar holds the body as a wall this far outside would. */
        margin[axis] = 0.5 + 0.2 * pn_reach(c->level, axis);
    }
    pn_status status = pn_sine_create(&c->unknowns, margin, &c->workspace, context, &c->sine);
    if (status != PN_OK) {
        return status;
    }
    pn_angles angles = {};
    for (int axis = 0; axis < d; axis++) {
        angles.count[axis] = pn_sine_length(c->sine, axis);
        angles.first[axis] = M_PI;
        angles.step[axis] = -M_PI / (double)angles.count[axis];
    }
    pn_lame lame = c->level->lame;
    lame.lambda = fmin(lame.lambda, STIFFEST_PRECONDITIONER * lame.mu);
    return pn_spectrum_sweep(&c->stencil, lame, &angles, invert_diagonal, c, context);
}

static pn_status prepare(pn_system *system) {
    pn_collocation *c = (pn_collocation *)system;
    if (c->sine) {
        return PN_OK; /* this operator never changes */
    }
    system->rough_is_enough = c->level->lame.lambda < ROUGH_UP_TO * c->level->lame.mu;
    pn_convolution_shape shape = pn_navier_shape(&c->stencil.offsets, &c->unknowns.box,
                                                 &c->unknowns.box, &pn_single_precision);
    pn_status status = pn_navier_create(&c->stencil, c->level->lame, 1 / system->norm, &shape,
                                        &c->workspace, system->context, &c->rough_navier);
    return status == PN_OK ? build_preconditioner(c) : status;
}

static void free_system(pn_system *system) {
    pn_collocation *c = (pn_collocation *)system;
    pn_sine_free(c->sine);
    pn_convolution_free(c->rough_navier);
    pn_convolution_free(c->navier);
    pn_workspace_clear(&c->workspace);
    pn_node_set_clear(&c->unknowns);
    pn_stencil_clear(&c->stencil);
    free(c->coefficients);
    free(c->roles);
    free(c);
}

static const pn_system_operations operations = {
    apply, apply_roughly, pn_collocation_assemble, prepare, precondition, free_system,
};

pn_convolution_shape pn_collocation_shape(const pn_level *level, pn_box *box) {
    pn_box offsets = pn_stencil_offsets(level);
    pn_box interior = pn_grid_box(&level->grid, -1);
    *box = pn_navier_inputs(&offsets, interior);
    return pn_navier_shape(&offsets, box, &interior, &pn_double_precision);
}

const pn_expression *pn_collocation_constraint(const pn_problem *problem) {
    const pn_expression *given = problem->constraint;
    return given[0].text || given[1].text || given[2].text ? given : problem->exact;
}

static pn_status find_unknowns(pn_collocation *c) {
    const pn_level *level = c->level;
    pn_context *context = c->system.context;
    pn_box interior = pn_grid_box(&level->grid, -1);
    int64_t length = pn_box_row_length(&interior);
    uint8_t *inside = nullptr;
    pn_status status = pn_sample_domain(level, &interior, PN_FINITE_VALUE, &inside, context);
    for (int64_t row = 0; status == PN_OK && row < pn_box_rows(&interior); row++) {
        int64_t index[3];
        pn_box_index(&interior, row * length, index);
        uint8_t *roles = c->roles + pn_box_offset(&c->box, index);
        memset(roles, PN_NODE_TARGET, (size_t)length);
        for (int64_t k = 0; inside && k < length; k++) {
            roles[k] = inside[row * length + k] == PN_INSIDE ? PN_NODE_TARGET : PN_NODE_UNUSED;
        }
    }
    free(inside);
    if (status == PN_OK) {
        status = pn_node_set_init(&c->unknowns, &c->box, c->roles, PN_NODE_TARGET, PN_PACKED,
                                  &context->error);
    }
    if (status == PN_OK && c->unknowns.size == 0) {
        return pn_fail(&context->error, PN_INVALID, "/domain", PN_EMPTY_DOMAIN);
    }
    return status;
}

/* b = f + L g, with g the constraint on the collar and zero at the unknowns. */
pn_status pn_collocation_load(pn_system *system, double *b) {
    pn_collocation *c = (pn_collocation *)system;
    pn_context *context = system->context;
    pn_node_set collar;
    pn_status status =
        pn_node_set_init(&collar, &c->box, c->roles, PN_NODE_READ, PN_IN_PLACE, &context->error);
    if (status == PN_OK) {
        status = pn_sample(c->level, pn_collocation_constraint(c->level->problem), c->box.dimension,
                           &collar, PN_FINITE_VALUE, c->coefficients, context);
    }
    if (status == PN_INVALID) {
        pn_error_set(&context->error, status, context->error.where,
                     "%s; the constraint is read out to 2δ + 4h from the unknowns, which more "
                     "cells or a smaller horizon would shorten",
                     context->error.message);
    }
    if (status == PN_OK) {
        status = pn_body_force_at(c->level, &c->unknowns, b, context);
    }
    if (status == PN_OK) {
        pn_convolution_apply(c->navier, &(pn_operand){&collar, c->coefficients, -1},
                             &(pn_operand){&c->unknowns, b, 1, .add = true});
    }
    pn_node_set_clear(&collar);
    return status;
}

static pn_status build(pn_collocation *c) {
    pn_context *context = c->system.context;
    pn_convolution_shape shape = pn_collocation_shape(c->level, &c->box);
    int d = c->box.dimension;
    c->roles = pn_allocate(pn_box_size(&c->box), 1);
    c->coefficients = pn_allocate(pn_box_size(&c->box) * d, sizeof(double));
    if (!c->roles || !c->coefficients) {
        return pn_fail_memory(&context->error, "the grid");
    }
    pn_status status = find_unknowns(c);
    if (status == PN_OK) {
        status = pn_stencil_build(&c->stencil, c->level, context);
    }
    if (status != PN_OK) {
        return status;
    }
    c->system.size = c->unknowns.size * d;
    c->system.norm = pn_navier_norm(&c->stencil, c->level->lame);
    pn_mark_support(c->level, &c->stencil.offsets, 2, &c->unknowns, &c->box, c->roles);
    return pn_navier_create(&c->stencil, c->level->lame, 1, &shape, &c->workspace, context,
                            &c->navier);
}

pn_status pn_collocation_build(const pn_level *level, pn_context *context, pn_system **system) {
    pn_collocation *c = calloc(1, sizeof *c);
    if (!c) {
        return pn_fail_memory(&context->error, "the system");
    }
    c->system = (pn_system){.operations = &operations, .context = context};
    c->level = level;
    pn_status status = build(c);
    if (status != PN_OK) {
        free_system(&c->system);
        return status;
    }
    *system = &c->system;
    return PN_OK;
}

typedef struct insertion {
    pn_collocation *collocation;
    const double *x;
} insertion;

static void insert_rows(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const insertion *work = data;
    const pn_collocation *c = work->collocation;
    int d = c->box.dimension;
    for (int64_t row = begin; row < end; row++) {
        for (int64_t r = c->unknowns.row_runs[row]; r < c->unknowns.row_runs[row + 1]; r++) {
            const pn_run *run = &c->unknowns.runs[r];
            int64_t index[3];
            pn_node_set_index(&c->unknowns, row, run, index);
            memcpy(c->coefficients + pn_box_offset(&c->box, index) * d, work->x + run->place * d,
                   (size_t)(run->length * d) * sizeof(double));
        }
    }
}

void pn_collocation_insert(pn_collocation *collocation, const double *x) {
    const pn_box *box = &collocation->unknowns.box;
    pn_team_for(collocation->system.context->team, pn_box_rows(box), pn_row_grain(box, 65536),
                insert_rows, &(insertion){collocation, x});
}
