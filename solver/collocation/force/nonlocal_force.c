/* `exact` is sampled on a grid, and convolved once with stencils of eighth order. That costs about
 * one operator product, however wide the horizon is. A coarse grid is sampled more finely. */
#include "solver/collocation/force/nonlocal_force.h"

#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/collocation/navier.h"
#include "solver/collocation/support.h"
#include "solver/problem/sample.h"

enum {
    REFINE_UP_TO_NODES = 100000
};

typedef struct sampling {
    pn_level level; /* on the finer grid, with the scope of the given one */
    int64_t refinement;
    pn_box offsets;
    pn_box box;
} sampling;

static sampling plan_sampling(const pn_level *level) {
    sampling plan = {.level = *level};
    pn_box given = pn_grid_box(&level->grid, 0);
    plan.refinement = pn_box_size(&given) << given.dimension <= REFINE_UP_TO_NODES ? 2 : 1;
    for (int axis = 0; axis < given.dimension; axis++) {
        plan.level.grid.cells[axis] *= plan.refinement;
    }
    plan.offsets = pn_stencil_accurate_offsets(&plan.level);
    plan.box = pn_navier_inputs(&plan.offsets, pn_grid_box(&plan.level.grid, 0));
    return plan;
}

static void mark_nodes(const sampling *plan, const pn_node_set *nodes, uint8_t *mask) {
    for (int64_t row = 0; row < pn_box_rows(&nodes->box); row++) {
        for (int64_t r = nodes->row_runs[row]; r < nodes->row_runs[row + 1]; r++) {
            int64_t index[3];
            pn_node_set_index(nodes, row, &nodes->runs[r], index);
            for (int axis = 0; axis < 3; axis++) {
                index[axis] *= plan->refinement;
            }
            uint8_t *first = mask + pn_box_offset(&plan->box, index);
            for (int64_t k = 0; k < nodes->runs[r].length; k++) {
                first[k * plan->refinement] = PN_NODE_TARGET;
            }
        }
    }
}

static pn_status convolve(const sampling *plan, const pn_operand *exact, const pn_operand *force,
                          pn_context *context) {
    pn_stencil stencil;
    pn_status status = pn_stencil_build_accurate(&stencil, &plan->level, context);
    if (status != PN_OK) {
        return status;
    }
    pn_workspace workspace = {};
    pn_convolution *navier = nullptr;
    pn_convolution_shape shape = pn_navier_shape(&plan->offsets, &exact->nodes->box,
                                                 &force->nodes->box, &pn_double_precision);
    status = pn_navier_create(&stencil, plan->level.lame, 1, &shape, &workspace, context, &navier);
    if (status == PN_OK) {
        pn_convolution_apply(navier, exact, force);
    }
    pn_convolution_free(navier);
    pn_workspace_clear(&workspace);
    pn_stencil_clear(&stencil);
    return status;
}

pn_status pn_nonlocal_force(const pn_level *level, const pn_node_set *nodes, double *force,
                            pn_context *context) {
    sampling plan = plan_sampling(level);
    pn_error *error = &context->error;
    int d = plan.box.dimension;
    int64_t size = pn_box_size(&plan.box);
    uint8_t *mask = pn_allocate(size, 1);
    double *exact = pn_allocate(size * d, sizeof *exact);
    pn_node_set targets = {};
    pn_node_set sources = {};
    pn_status status = mask && exact ? PN_OK : pn_fail_memory(error, "the manufactured force");
    if (status == PN_OK) {
        mark_nodes(&plan, nodes, mask);
        status = pn_node_set_init(&targets, &plan.box, mask, PN_NODE_TARGET, PN_PACKED, error);
    }
    if (status == PN_OK) {
        pn_mark_support(&plan.level, &plan.offsets, 2, &targets, &plan.box, mask);
        for (int64_t k = 0; k < size; k++) {
            mask[k] = mask[k] != PN_NODE_UNUSED;
        }
        status = pn_node_set_init(&sources, &plan.box, mask, 1, PN_PACKED, error);
    }
    if (status == PN_OK) {
        status = pn_sample(&plan.level, level->problem->exact, d, &sources, PN_FINITE_VALUE, exact,
                           context);
    }
    if (status == PN_OK) {
        status = convolve(&plan, &(pn_operand){&sources, exact, 1},
                          &(pn_operand){&targets, force, 1}, context);
    }
    pn_node_set_clear(&sources);
    pn_node_set_clear(&targets);
    free(exact);
    free(mask);
    return status;
}

double pn_nonlocal_force_seconds(const pn_level *level, double formula_seconds, int threads) {
    sampling plan = plan_sampling(level);
    int d = plan.box.dimension;
    double phase = 2 * level->delta / pn_grid_smallest_spacing(&plan.level.grid);
    double points = pow(16 + 1.8 * phase, d - 1) * (10 + 1.7 * phase);
    return points * (d == 3 ? 1.5e-6 : 4e-7) +
           (double)pn_box_size(&plan.box) * (formula_seconds + 3e-8 * d) / threads;
}

double pn_nonlocal_force_bytes(const pn_level *level) {
    sampling plan = plan_sampling(level);
    pn_box targets = pn_grid_box(&plan.level.grid, 0);
    pn_convolution_shape shape =
        pn_navier_shape(&plan.offsets, &plan.box, &targets, &pn_double_precision);
    return (double)pn_box_size(&plan.box) * (1 + 8.0 * plan.box.dimension) +
           (double)pn_box_size(&plan.offsets) * 21 * sizeof(double) +
           pn_convolution_workspace_bytes(&shape, 1) + pn_convolution_table_bytes(&shape);
}
