/* The cost of a level: of its static solve by each method, or of its many states. */
#include <float.h>
#include <math.h>

#include "solver/linear/direct_cost.h"
#include "solver/meshfree/cost/histories.h"
#include "solver/meshfree/system.h"

enum {
    SOLVER_VECTORS = 5, /* b, x and the three of conjugate gradients */
    PRODUCTS_BESIDE = 3 /* the right-hand side, a fresh residual and the solved state */
};

/* The fields are made once the solver is freed. */
static pn_cost iterative_cost(const pn_sizing *job, double recovery_bytes) {
    const pn_problem *problem = job->level->problem;
    pn_multigrid_cost multigrid = pn_multigrid_cost_of(job);
    double decades = fmin(DBL_DIG, fmax(1, -log10(problem->tolerance)));
    double iterations = fmin(PN_ITERATIONS_PER_DECADE * decades * multigrid.hardness,
                             (double)problem->max_iterations);
    return (pn_cost){
        .bytes = fmax(multigrid.bytes + pn_vector_bytes(job, SOLVER_VECTORS),
                      multigrid.retained_bytes + pn_vector_bytes(job, 1) + recovery_bytes),
        .seconds = multigrid.setup_seconds + iterations * multigrid.iteration_seconds,
    };
}

/* A row fills a ball of nearly two horizons, and reaches two nodes further in the skin. */
static pn_sparsity sparsity_of(const pn_sizing *job) {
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

static pn_cost direct_cost(const pn_sizing *job, pn_method method, double recovery_bytes,
                           double *entries) {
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
    double solving = direct.bytes + job->threads * pn_state_bytes(job);
    return (pn_cost){
        .bytes = lists + pn_vector_bytes(job, SOLVER_VECTORS) + fmax(solving, recovery_bytes),
        .seconds = direct.seconds + probes * pn_product_seconds(job),
    };
}

static void estimate_static(const pn_sizing *job, pn_level_estimate *estimate) {
    pn_cost model = pn_model_cost(job);
    pn_cost recovery = pn_recovery_cost(job);
    double seconds = model.seconds + PRODUCTS_BESIDE * pn_product_seconds(job) + recovery.seconds;
    for (pn_method method = PN_METHOD_CHOLMOD; method < PN_METHOD_COUNT; method++) {
        pn_cost own = method == PN_METHOD_ITERATIVE
                          ? iterative_cost(job, recovery.bytes)
                          : direct_cost(job, method, recovery.bytes, &estimate->matrix_entries);
        estimate->methods[method] = (pn_cost){model.bytes + own.bytes, seconds + own.seconds};
    }
}

static pn_status estimate_analysis(const pn_sizing *job, pn_level_estimate *estimate,
                                   pn_error *error) {
    const pn_problem *problem = job->level->problem;
    estimate->unknowns = job->count.d * round(job->count.nodes);
    estimate->solution_bytes = pn_frame_bytes(job);
    if (problem->dynamics.is_given) {
        return pn_estimate_dynamics(job, estimate, error);
    }
    if (problem->growth.is_given) {
        pn_estimate_growth(job, estimate);
    } else {
        estimate_static(job, estimate);
    }
    return PN_OK;
}

pn_status pn_meshfree_estimate(const pn_level *level, int threads, pn_level_estimate *estimate,
                               pn_error *error) {
    pn_sizing job = {.level = level,
                     .rates = &PN_MESHFREE_RATES[level->grid.dimension - 2],
                     .threads = threads,
                     .speedup = pn_speedup(threads, PN_TEAM_EFFICIENCY)};
    pn_box box = pn_grid_box(&level->grid, 0);
    pn_status status = pn_occupancy_init(&job.body, level, &box, error);
    if (status == PN_OK) {
        status = pn_census_take(&job.count, level, &job.body, error);
    }
    if (status == PN_OK) {
        status = estimate_analysis(&job, estimate, error);
    }
    pn_occupancy_clear(&job.body);
    return status;
}
