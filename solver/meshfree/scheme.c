#include <inttypes.h>
#include <string.h>

#include "solver/base/rates.h"
#include "solver/meshfree/evolution/verlet.h"

/* A model is built at submission if that takes no more than about this. */
constexpr double QUICK_SECONDS = 0.2;

/* What a formula costs, in characters. */
static double length_of(const pn_expression *expression) {
    return expression->text ? PN_FORMULA_CALL_BYTES + (double)strlen(expression->text) : 0;
}

static double shape_length(const pn_expression *formula, const pn_shape_file *file) {
    return file->is_given ? PN_PART_QUERY_BYTES : length_of(formula);
}

static double building_seconds(const pn_level *level, double nodes) {
    const pn_problem *problem = level->problem;
    int reach[3];
    double bonds = pn_family_size(level, reach);
    double text = shape_length(&problem->domain, &problem->domain_file);
    for (size_t i = 0; i < problem->region_count; i++) {
        text += shape_length(&problem->regions[i].where, &problem->regions[i].where_file);
    }
    for (size_t i = 0; i < problem->condition_count; i++) {
        text += length_of(&problem->conditions[i].where) * PN_SURFACE_SHARE;
    }
    int row = level->grid.dimension - 2;
    double per_node = PN_BUILD_NODE_SECONDS[row] + PN_BUILD_BYTE_SECONDS[row] * text;
    for (size_t i = 0; i < problem->crack_count; i++) {
        per_node += PN_BUILD_CRACK_POINT_SECONDS * (double)problem->cracks[i].point_count;
    }
    return nodes * (per_node + PN_BUILD_BOND_SECONDS * bonds);
}

static pn_status try_building(const pn_level *level, pn_context *context) {
    pn_status status = PN_OK;
    if (level->problem->dynamics.is_given) {
        pn_verlet verlet;
        status = pn_verlet_init(&verlet, level, context);
        if (status == PN_OK) {
            status = pn_verlet_start(&verlet);
        }
        pn_verlet_clear(&verlet);
    } else if (level->problem->growth.is_given) {
        pn_simulation simulation;
        status = pn_simulation_init(&simulation, level, context);
        pn_simulation_clear(&simulation);
    } else {
        pn_model model;
        status = pn_model_build(&model, level, context);
        pn_model_clear(&model);
    }
    return status;
}

static void check_level(const pn_level *level, pn_notes *faults) {
    pn_box box = pn_grid_box(&level->grid, 0);
    int64_t nodes = pn_box_size(&box);
    if (nodes > INT32_MAX / 2) {
        pn_notes_add(faults, "/grid/cells",
                     "the grid has %" PRId64 " nodes, and the meshfree scheme takes at most %d",
                     nodes, INT32_MAX / 2);
        return;
    }
    pn_context context = {};
    pn_context_open(&context, 1);
    pn_status status = PN_OK;
    if (building_seconds(level, (double)nodes) < QUICK_SECONDS &&
        level->problem->force_kind != PN_FORCE_MANUFACTURED_NONLOCAL) {
        status = try_building(level, &context);
    } else {
        pn_family family;
        status = pn_family_init(&family, level, &context.error);
        pn_family_clear(&family);
    }
    if (status == PN_INVALID) {
        pn_notes_add_error(faults, &context.error);
    }
    pn_context_close(&context);
}

const pn_scheme pn_meshfree_scheme = {
    .check = check_level,
    .estimate = pn_meshfree_estimate,
    .build = pn_meshfree_build,
    .load = pn_meshfree_load,
    .finish = pn_meshfree_finish,
};
