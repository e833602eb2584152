#include "solver/collocation/force/body_force.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/collocation/force/between.h"
#include "solver/collocation/force/local_force.h"
#include "solver/collocation/force/nonlocal_force.h"
#include "solver/problem/sample.h"

static pn_status sample_formulas(const pn_level *level, const pn_node_set *nodes, double *force,
                                 pn_context *context) {
    pn_status status = pn_sample(level, level->problem->body_force, level->grid.dimension, nodes,
                                 PN_FINITE_VALUE, force, context);
    /* The meshfree scheme goes on to integrate the jumps. */
    if (status != PN_OK || level->problem->scheme == PN_SCHEME_MESHFREE) {
        return status;
    }
    return pn_check_force_between_nodes(level, nodes, force, context);
}

pn_status pn_body_force_at(const pn_level *level, const pn_node_set *nodes, double *force,
                           pn_context *context) {
    const pn_problem *problem = level->problem;
    if (problem->force_kind == PN_FORCE_FORMULAS) {
        return sample_formulas(level, nodes, force, context);
    }
    if (problem->force_kind == PN_FORCE_MANUFACTURED_LOCAL || level->delta == 0) {
        return pn_local_force(level, nodes, force, context);
    }
    return pn_nonlocal_force(level, nodes, force, context);
}

pn_status pn_body_force(const pn_level *level, const uint8_t *wanted, double *force,
                        pn_context *context) {
    pn_box box = pn_grid_box(&level->grid, 0);
    uint8_t *mask = pn_allocate(pn_box_size(&box), 1);
    if (!mask) {
        return pn_fail_memory(&context->error, "the body force");
    }
    for (int64_t k = 0, size = pn_box_size(&box); k < size; k++) {
        mask[k] = wanted[k] != 0;
    }
    pn_node_set nodes;
    pn_status status = pn_node_set_init(&nodes, &box, mask, 1, PN_PACKED, &context->error);
    free(mask);
    if (status == PN_OK) {
        status = pn_body_force_at(level, &nodes, force, context);
    }
    pn_node_set_clear(&nodes);
    return status;
}

double pn_expression_seconds(const pn_expression *expressions, int count) {
    double seconds = 0;
    for (int c = 0; c < count; c++) {
        seconds += 2e-9 + (expressions[c].text ? 8e-10 * (double)strlen(expressions[c].text) : 0);
    }
    return seconds;
}

double pn_body_force_seconds(const pn_level *level, double nodes, int threads) {
    const pn_problem *problem = level->problem;
    int d = level->grid.dimension;
    if (problem->force_kind == PN_FORCE_FORMULAS) {
        return nodes * pn_expression_seconds(problem->body_force, d) / threads;
    }
    double per_node = pn_expression_seconds(problem->exact, d);
    if (problem->force_kind == PN_FORCE_MANUFACTURED_LOCAL) {
        return nodes * per_node * (8 * d - 3) / threads;
    }
    return pn_nonlocal_force_seconds(level, per_node, threads);
}

double pn_body_force_bytes(const pn_level *level) {
    if (level->problem->force_kind != PN_FORCE_MANUFACTURED_NONLOCAL) {
        return 0;
    }
    return pn_nonlocal_force_bytes(level);
}
