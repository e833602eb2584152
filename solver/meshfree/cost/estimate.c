/* The cost of a level: its nodes by kind, times the bytes that each holds and the time it takes. */
#include <float.h>
#include <math.h>

#include "solver/base/memory.h"
#include "solver/base/rates.h"
#include "solver/collocation/force/body_force.h"
#include "solver/linear/direct_cost.h"
#include "solver/meshfree/cost/course.h"
#include "solver/meshfree/system.h"

enum {
    SOLVER_VECTORS = 6,       /* the loads, b, x and the three of conjugate gradients */
    PRODUCTS_BESIDE = 3,      /* the right-hand side, a fresh residual and the solved state */
    GROWTH_VECTORS = 4,       /* the last state's three, and the loads that remain */
    FACES_OF_A_CELL = 16,     /* about the most that a cut cell has */
    SAMPLES_OF_A_CELL = 9,    /* at which a shape is asked in every cell */
    SAMPLES_AT_A_CURVE = 1000 /* and in a cell at a curved surface */
};

typedef struct sizing {
    const pn_level *level;
    pn_occupancy body;
    pn_census count;
    const pn_meshfree_rates *rates;
    int threads;
    double speedup;
    double field_bytes;
} sizing;

static pn_lame lame_of(const pn_level *level, size_t material) {
    return pn_typical_lame(level->problem, material, &level->scope);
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

/* The iterations grow as the root of the condition number. Against a body with λ = μ at the usual
 * ratio, that is raised by (λ + 2μ)/3μ, by a horizon of more cells, and by curved surfaces. */
static double count_iterations(const sizing *job) {
    const pn_level *level = job->level;
    const pn_problem *problem = level->problem;
    double volumetric = 1;
    for (size_t i = 0; i <= problem->region_count; i++) {
        volumetric = fmax(volumetric, (lame_of(level, i).lambda / lame_of(level, i).mu + 2) / 3);
    }
    double width = fmax(1, level->delta / pn_grid_smallest_spacing(&level->grid) / PN_USUAL_RATIO);
    double decades = fmin(DBL_DIG, fmax(1, -log10(problem->tolerance)));
    double materials = 1 + PN_ITERATIONS_PER_CONTRAST_DECADE * log10(contrast_of(level));
    double curves = 1 + job->count.curved / fmax(1, job->count.nodes);
    double iterations =
        PN_ITERATIONS_PER_DECADE * decades * sqrt(volumetric * width) * materials * curves;
    return fmin(iterations, (double)problem->max_iterations);
}

static double product_seconds(const sizing *job) {
    const pn_census *count = &job->count;
    return count->nodes * (job->rates->node_product + count->bonds * job->rates->bulk_bond) +
           count->skin * count->bonds * job->rates->skin_bond +
           count->cut * job->rates->cut_product;
}

/* Each array by node has a plane of padding. */
static double array_bytes(const sizing *job, int arrays) {
    double plane = job->count.box / (double)(job->level->grid.cells[0] + 1);
    return arrays * (job->count.box + plane) * sizeof(double);
}

static double state_bytes(const sizing *job) {
    return array_bytes(job, pn_state_array_count(job->count.d)) +
           job->count.cut * sizeof *(pn_state){0}.cut_duals;
}

static double shape_seconds(const pn_expression *formula, const pn_shape_file *file) {
    return file->is_given ? PN_PART_QUERY_SECONDS : pn_expression_seconds(formula, 1);
}

static double crack_seconds(const sizing *job) {
    const pn_problem *problem = job->level->problem;
    double cells = fmin(job->count.box, pow(PN_CRACK_CROWD_CELLS, job->count.d));
    double edges = 0;
    for (size_t i = 0; i < problem->crack_count; i++) {
        edges += (double)problem->cracks[i].point_count;
    }
    return edges * cells * PN_CRACK_EDGE_SECONDS;
}

/* The heat and the graded moduli by node, and the forces that they give the fits. */
static double medium_bytes(const sizing *job) {
    const pn_problem *problem = job->level->problem;
    int arrays = (problem->temperature.text ? 1 : 0) + (pn_problem_is_graded(problem) ? 2 : 0);
    return array_bytes(job, arrays > 0 ? arrays + job->count.d : 0);
}

static double formula_seconds(const sizing *job) {
    const pn_problem *problem = job->level->problem;
    const pn_census *count = &job->count;
    double samples = count->box * SAMPLES_OF_A_CELL + count->curved * SAMPLES_AT_A_CURVE;
    double voxels = count->box <= PN_SMALL_GRID ? count->box * PN_VOXELS : 0;
    double seconds =
        pn_problem_has_domain(problem)
            ? (samples + voxels) * shape_seconds(&problem->domain, &problem->domain_file)
            : 0;
    for (size_t i = 0; i < problem->region_count; i++) {
        seconds +=
            samples * shape_seconds(&problem->regions[i].where, &problem->regions[i].where_file);
    }
    seconds /= job->speedup;
    for (size_t i = 0; i < problem->condition_count; i++) {
        const pn_condition *condition = &problem->conditions[i];
        seconds += FACES_OF_A_CELL * count->cut *
                   (pn_expression_seconds(&condition->where, 1) +
                    pn_expression_seconds(condition->values, PN_COUNT(condition->values)));
    }
    return seconds + pn_body_force_seconds(job->level, count->nodes, job->threads);
}

/* The model, the operator and the vectors, and the time to build them and to find the fields. */
static pn_cost common_cost(const sizing *job) {
    const pn_census *count = &job->count;
    const pn_meshfree_rates *rates = job->rates;
    double mask_bytes = 2 * ceil(count->bonds / 2 / 64) * sizeof(uint64_t);
    double bytes = count->box * rates->box_node.bytes + count->cut * rates->cut_cell.bytes +
                   2 * count->skin * mask_bytes + count->bonds / 2 * sizeof(pn_bond) +
                   array_bytes(job, PN_OPERATOR_ARRAYS) + state_bytes(job) +
                   count->nodes * count->d * SOLVER_VECTORS * sizeof(double) +
                   pn_body_force_bytes(job->level) + medium_bytes(job);
    double shared = count->skin * count->bonds * rates->bond_setup +
                    count->cut * rates->cut_cell.seconds + PRODUCTS_BESIDE * product_seconds(job) +
                    crack_seconds(job);
    return (pn_cost){
        .bytes = PN_CENSUS_MARGIN * bytes,
        .seconds = count->box * rates->box_node.seconds + shared / job->speedup +
                   formula_seconds(job) +
                   (double)job->level->problem->probe_count * PN_PROBE_SECONDS[count->d - 2],
    };
}

static double coarsest_nodes(const sizing *job) {
    const pn_census *count = &job->count;
    double most =
        pn_multigrid_coarsest(count->d, count->nodes, contrast_of(job->level) > PN_TRUSS_CONTRAST);
    double nodes = count->nodes;
    while (nodes > most) {
        nodes /= 1 << count->d;
    }
    return fmin(most, PN_COARSENING_MARGIN * nodes);
}

/* The fields are made once multigrid is freed, but its small blocks stay with the allocator. */
static pn_cost multigrid_cost(const sizing *job, double iterations) {
    const pn_census *count = &job->count;
    const pn_meshfree_rates *rates = job->rates;
    double coarsest = coarsest_nodes(job);
    double cycle =
        count->nodes * rates->multigrid_node.seconds + count->curved * rates->multigrid_row.seconds;
    double lines = count->nodes / (double)(job->level->grid.cells[count->d - 1] + 1);
    double own_rows = count->curved + fmin(count->nodes / 2, PN_OWN_ROWS_OF_A_LINE * lines);
    double large = count->nodes * (rates->multigrid_node.bytes + job->threads) +
                   coarsest * rates->coarsest_node.bytes;
    return (pn_cost){
        .bytes = fmax(large, job->field_bytes + PN_MULTIGRID_RETAINED * large) +
                 own_rows * rates->multigrid_row.bytes,
        .seconds =
            ((PN_MULTIGRID_SETUP_CYCLES + iterations) * cycle + iterations * product_seconds(job)) /
                job->speedup +
            (PN_COARSEST_SETUP_SOLVES + iterations) * coarsest * rates->coarsest_node.seconds,
    };
}

/* A row fills a ball of nearly two horizons, and reaches two nodes further in the skin. */
static pn_sparsity sparsity_of(const sizing *job) {
    const pn_census *count = &job->count;
    int d = count->d;
    double skin_share = count->skin / fmax(1, count->nodes);
    pn_sparsity sparsity = {.per_node = d, .row_entries = d * (d == 2 ? M_PI : 4 * M_PI / 3)};
    for (int axis = 0; axis < d; axis++) {
        double cells = job->level->delta / pn_grid_spacing(&job->level->grid, axis);
        double radius = fmax(PN_LEAST_ROW_HORIZONS * cells, 2 * cells - PN_ROW_SHORTFALL_CELLS);
        sparsity.reach[axis] = 2 * count->reach[axis % 3] + 2;
        sparsity.row_entries *= radius + job->rates->skin_row_cells * skin_share;
    }
    return sparsity;
}

static pn_cost direct_cost(const sizing *job, pn_method method, double *entries) {
    pn_sparsity sparsity = sparsity_of(job);
    pn_direct_cost direct = pn_direct_cost_of(method, &job->body, &sparsity, job->threads);
    *entries = direct.matrix_entries;
    double probes = job->count.d;
    for (int axis = 0; axis < job->count.d; axis++) {
        probes *= fmin(2 * (double)sparsity.reach[axis], (double)job->level->grid.cells[axis]) + 1;
    }
    /* The lists in which the columns were gathered stay with the allocator. */
    double gathered = direct.matrix_entries / (method == PN_METHOD_CHOLMOD ? 2 : 1);
    double lists = PN_LIST_MARGIN * gathered * (sizeof(int64_t) + sizeof(double));
    return (pn_cost){
        .bytes = fmax(direct.bytes + lists + job->threads * state_bytes(job), job->field_bytes),
        .seconds = direct.seconds + probes * product_seconds(job) / job->speedup,
    };
}

/* The fields of a frame are found while all else is held. */
static pn_cost course_cost(const sizing *job, double steps) {
    const pn_problem *problem = job->level->problem;
    const pn_census *count = &job->count;
    bool is_dynamic = problem->dynamics.is_given;
    double frames = is_dynamic ? problem->dynamics.frames : fmin(steps, problem->growth.frames);
    double frame =
        count->box * PN_FIELD_RATE.seconds + count->cut * PN_FIT_RATE.seconds + crack_seconds(job);
    pn_cost cost = {job->field_bytes + pn_expected_damage_bytes(job->level, count),
                    frames * frame / job->speedup};
    if (is_dynamic) {
        double loads = count->nodes * (pn_expression_seconds(problem->body_force, 3) +
                                       pn_expression_seconds(&problem->temperature, 1));
        cost.seconds += steps * (PN_STEP_PRODUCTS * product_seconds(job) + loads) / job->speedup;
        return cost;
    }
    pn_cost solves = multigrid_cost(job, steps * PN_ITERATIONS_PER_SOLVE);
    cost.bytes += solves.bytes + count->nodes * count->d * GROWTH_VECTORS * sizeof(double);
    cost.seconds += solves.seconds;
    return cost;
}

/* Neither dynamics nor growth has a direct method. */
static void estimate_course(const sizing *job, pn_cost common, pn_level_estimate *estimate) {
    estimate->steps = pn_expected_steps(job->level, &job->count);
    pn_cost own = course_cost(job, estimate->steps);
    for (pn_method method = PN_METHOD_CHOLMOD; method < PN_METHOD_COUNT; method++) {
        estimate->methods[method] =
            (pn_cost){common.bytes + own.bytes, common.seconds + own.seconds};
    }
}

static void estimate_methods(sizing *job, pn_level_estimate *estimate) {
    int d = job->count.d;
    int values = pn_field_components(PN_FIELD_DISPLACEMENT, d) +
                 2 * pn_field_components(PN_FIELD_STRESS, d) + 2; /* the dilatation and damage */
    estimate->unknowns = d * round(job->count.nodes);
    estimate->solution_bytes = job->count.box * (sizeof(float) + values * sizeof(double));
    job->field_bytes = estimate->solution_bytes + job->count.box * PN_FIELD_RATE.bytes +
                       job->count.cut * PN_FIT_RATE.bytes;
    pn_cost common = common_cost(job);
    if (pn_problem_has_history(job->level->problem)) {
        estimate_course(job, common, estimate);
        return;
    }
    for (pn_method method = PN_METHOD_CHOLMOD; method < PN_METHOD_COUNT; method++) {
        pn_cost own = method == PN_METHOD_ITERATIVE
                          ? multigrid_cost(job, count_iterations(job))
                          : direct_cost(job, method, &estimate->matrix_entries);
        estimate->methods[method] =
            (pn_cost){common.bytes + own.bytes, common.seconds + own.seconds};
    }
}

pn_status pn_meshfree_estimate(const pn_level *level, int threads, pn_level_estimate *estimate,
                               pn_error *error) {
    sizing job = {.level = level,
                  .rates = &PN_MESHFREE_RATES[level->grid.dimension - 2],
                  .threads = threads,
                  .speedup = pn_speedup(threads, PN_TEAM_EFFICIENCY)};
    pn_box box = pn_grid_box(&level->grid, 0);
    pn_status status = pn_occupancy_init(&job.body, level, &box, error);
    if (status == PN_OK) {
        status = pn_census_take(&job.count, level, &job.body, error);
    }
    if (status == PN_OK) {
        estimate_methods(&job, estimate);
    }
    pn_occupancy_clear(&job.body);
    return status;
}
