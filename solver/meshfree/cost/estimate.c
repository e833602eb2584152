/* The cost of a level, from counts of its nodes by kind. The constants are measured. */
#include <math.h>

#include "solver/base/memory.h"
#include "solver/collocation/force/body_force.h"
#include "solver/linear/direct_cost.h"
#include "solver/meshfree/cost/census.h"
#include "solver/meshfree/system.h"

/* The census is a sample, and the cells of an odd shape have longer gradients. */
static const double SLACK = 1.2;

static pn_lame lame_of(const pn_level *level, size_t material) {
    const pn_problem *problem = level->problem;
    return material
               ? pn_material_lame(&problem->regions[material - 1].material, problem->plane_stress)
               : level->lame;
}

static double contrast_of(const pn_level *level) {
    double stiffest = 0;
    double softest = INFINITY;
    for (size_t i = 0; i <= level->problem->region_count; i++) {
        stiffest = fmax(stiffest, lame_of(level, i).mu);
        softest = fmin(softest, lame_of(level, i).mu);
    }
    return stiffest / softest;
}

/* They grow as the root of the condition number, which λ/μ and unequal spacings raise. */
static double count_iterations(const pn_level *level) {
    const pn_problem *problem = level->problem;
    double volumetric = 1;
    for (size_t i = 0; i <= problem->region_count; i++) {
        volumetric = fmax(volumetric, lame_of(level, i).lambda / lame_of(level, i).mu);
    }
    double fineness = level->delta / pn_grid_smallest_spacing(&level->grid);
    double decades = fmin(16, fmax(1, -log10(problem->tolerance)));
    double iterations = 3 * decades * sqrt((volumetric + 2) / 3 * fmax(1, fineness / 3));
    return fmin(iterations * pow(contrast_of(level), 0.04), (double)problem->max_iterations);
}

static double speed_of(int threads) {
    return 1 + 0.7 * (threads - 1);
}

static double product_seconds(const pn_census *count) {
    return count->bonds * (count->nodes * 8e-10 + count->skin * 2e-8);
}

static double state_bytes(const pn_census *count) {
    return count->box * 8 * (2 * count->d + 1 + 2 * count->d * count->d);
}

/* Measured costs in bytes and in seconds, by dimension - 2. */
typedef struct rates {
    pn_cost cut_cell;
    pn_cost multigrid_node;   /* the time is one cycle's */
    pn_cost multigrid_curved; /* the rows that no run shares */
    pn_cost coarsest_node;    /* the time is one solve's */
} rates;

static const rates RATES[2] = {
    {{1400, 3e-5}, {150, 5e-8}, {4000, 4e-7}, {2600, 6e-7}},
    {{3000, 5e-5}, {240, 3e-7}, {3500, 8e-7}, {22000, 4e-6}},
};

/* The shapes are sampled at some points of every cell, and at a thousand near a curved surface. */
static double shape_seconds(const pn_problem *problem, const pn_census *count) {
    double samples = count->box * 9 + count->curved * 1000;
    double voxels = count->box <= PN_SMALL_GRID ? count->box * PN_VOXELS : 0;
    double seconds =
        problem->domain.text ? (samples + voxels) * pn_expression_seconds(&problem->domain, 1) : 0;
    for (size_t i = 0; i < problem->region_count; i++) {
        seconds += samples * pn_expression_seconds(&problem->regions[i].where, 1);
    }
    return seconds;
}

/* A cut cell has at most about 16 faces. */
static double condition_seconds(const pn_problem *problem, const pn_census *count) {
    double seconds = 0;
    for (size_t i = 0; i < problem->condition_count; i++) {
        const pn_condition *condition = &problem->conditions[i];
        seconds += pn_expression_seconds(&condition->where, 1) +
                   pn_expression_seconds(condition->values, PN_COUNT(condition->values));
    }
    return 16 * count->cut * seconds;
}

/* The model, the operator and six vectors, and the time to build them and to find the fields. */
static pn_cost common_cost(const pn_level *level, const pn_census *count, int threads) {
    pn_cost cell = RATES[count->d - 2].cut_cell;
    double masks = count->skin * 24 * ceil(count->bonds / 128) + count->bonds * 160;
    double serial =
        count->box * 3e-7 + count->cut * 5e-6 + condition_seconds(level->problem, count);
    double shared = count->box * 1e-7 + shape_seconds(level->problem, count) +
                    count->skin * count->bonds * 4e-8 + count->cut * cell.seconds +
                    2 * product_seconds(count);
    return (pn_cost){
        .bytes = count->box * 47 + state_bytes(count) + count->nodes * count->d * 48 + masks +
                 count->cut * cell.bytes + pn_body_force_bytes(level),
        .seconds = serial + shared / speed_of(threads) +
                   pn_body_force_seconds(level, count->nodes, threads),
    };
}

static double coarsest_nodes(const pn_level *level, const pn_census *count) {
    double most =
        pn_multigrid_coarsest(count->d, count->nodes, contrast_of(level) > PN_TRUSS_CONTRAST);
    double nodes = count->nodes;
    while (nodes > most) {
        nodes /= 1 << count->d;
    }
    return fmin(most, 1.3 * nodes); /* surfaces and splitting leave more than a 2^d-th */
}

/* The fields are made once multigrid is freed, but its small blocks stay with the allocator. */
static pn_cost multigrid_cost(const pn_level *level, const pn_census *count, double field_bytes,
                              int threads) {
    const rates *rate = &RATES[count->d - 2];
    double coarsest = coarsest_nodes(level, count);
    double cycle = count->nodes * rate->multigrid_node.seconds +
                   count->curved * rate->multigrid_curved.seconds;
    /* Nor are the rows shared that lie at the two ends of a line of the lattice. */
    double lines = count->nodes / (double)(level->grid.cells[count->d - 1] + 1);
    double unshared = count->curved + fmin(count->nodes / 2, 2.5 * lines);
    double iterations = count_iterations(level) * (1 + count->curved / fmax(1, count->nodes));
    double large = count->nodes * (rate->multigrid_node.bytes + threads) +
                   coarsest * rate->coarsest_node.bytes;
    return (pn_cost){
        .bytes = fmax(large, field_bytes + 0.3 * large) + unshared * rate->multigrid_curved.bytes,
        .seconds =
            (10 * cycle + iterations * (cycle + product_seconds(count))) / speed_of(threads) +
            (iterations + 20) * coarsest * rate->coarsest_node.seconds,
    };
}

/* A row fills a ball of nearly two horizons, and reaches two nodes further in the skin. */
static pn_cost direct_cost(const pn_level *level, const pn_census *count, const pn_occupancy *body,
                           pn_method method, int threads, double *entries) {
    int d = count->d;
    double skin_share = count->nodes > 0 ? count->skin / count->nodes : 0;
    pn_sparsity sparsity = {.per_node = d, .row_entries = d * (d == 2 ? M_PI : 4 * M_PI / 3)};
    for (int axis = 0; axis < d; axis++) {
        double cells = level->delta / pn_grid_spacing(&level->grid, axis);
        sparsity.reach[axis] = 2 * count->reach[axis % 3] + 2;
        sparsity.row_entries *= fmax(1.55 * cells, 2 * cells - 1.3) + (d - 0.3) * skin_share;
    }
    pn_direct_cost direct = pn_direct_cost_of(method, body, &sparsity, threads);
    *entries = direct.matrix_entries;
    /* The lists in which the columns were gathered stay with the allocator. */
    double lists = (method == PN_METHOD_CHOLMOD ? 9 : 18) * direct.matrix_entries;
    double probing = d * count->bonds * count->bonds * (count->nodes * 1e-8 + count->skin * 3e-8);
    return (pn_cost){direct.bytes + lists + threads * state_bytes(count),
                     direct.seconds + probing / speed_of(threads)};
}

pn_status pn_meshfree_estimate(const pn_level *level, int threads, pn_level_estimate *estimate,
                               pn_error *error) {
    pn_box box = pn_grid_box(&level->grid, 0);
    pn_occupancy body;
    pn_status status = pn_occupancy_init(&body, level, &box, error);
    pn_census count;
    status = status ? status : pn_census_take(&count, level, &body, error);
    if (status) {
        pn_occupancy_clear(&body);
        return status;
    }
    int d = count.d;
    estimate->unknowns = d * round(count.nodes);
    estimate->solution_bytes = count.box * (4 + 8 * (d + 2 + 4 * d));
    double field_bytes = estimate->solution_bytes + 8 * count.box;
    pn_cost common = common_cost(level, &count, threads);
    pn_cost solvers[PN_METHOD_COUNT] = {[PN_METHOD_ITERATIVE] =
                                            multigrid_cost(level, &count, field_bytes, threads)};

    for (pn_method method = PN_METHOD_CHOLMOD; method <= PN_METHOD_UMFPACK; method++) {
        solvers[method] =
            direct_cost(level, &count, &body, method, threads, &estimate->matrix_entries);
    }
    for (pn_method method = PN_METHOD_CHOLMOD; method < PN_METHOD_COUNT; method++) {
        estimate->methods[method] = (pn_cost){
            .bytes = SLACK * common.bytes + fmax(solvers[method].bytes, field_bytes),
            .seconds = common.seconds + solvers[method].seconds,
        };
    }
    pn_occupancy_clear(&body);
    return PN_OK;
}
