/* Memory is counted array by array. Times are fitted to the benchmarks. */
#include <math.h>

#include "solver/collocation/force/body_force.h"
#include "solver/collocation/integrand.h"
#include "solver/collocation/system.h"
#include "solver/linear/direct_cost.h"
#include "solver/shape/occupancy.h"

/* On one thread, per component and node of the periodic grid. */
static const double ITERATION_SECONDS = 1.5e-8;
static const double SETUP_SECONDS = 1.3e-7;
static const double PLANNING_SECONDS = 6e-4;

typedef struct sizing {
    const pn_level *level;
    int threads;
    double speed; /* of the team over one thread */
    pn_occupancy body;
    pn_box offsets;
    pn_box box;
    pn_convolution_shape shape;
    double unknowns;
    pn_cost common; /* what every method pays */
} sizing;

static double size_of(const pn_box *box) {
    return (double)box->count[0] * (double)box->count[1] * (double)box->count[2];
}

static pn_cost common_cost(const sizing *job, double solution_bytes) {
    const pn_level *level = job->level;
    const pn_problem *problem = level->problem;
    int d = job->box.dimension;
    double nodes = size_of(&job->box);
    double periodic = size_of(&job->shape.grid);
    double rows = nodes / (double)pn_box_row_length(&job->box);
    double waves = 0; /* tables of sines and cosines */
    for (int axis = 0; axis < d; axis++) {
        waves += 16.0 * (double)job->offsets.count[axis] * (double)job->shape.grid.count[axis];
    }
    double building = pn_body_force_bytes(level) + (problem->domain.text ? 8 * nodes : 0);
    double finishing = solution_bytes + pn_convolution_table_bytes(&job->shape);
    double held = pn_stencil_bytes(level) + nodes * (1 + 8.0 * d) + 200 * rows + waves +
                  pn_convolution_workspace_bytes(&job->shape, job->threads) +
                  pn_convolution_table_bytes(&job->shape) + 16 * job->unknowns;

    double formulas =
        (nodes - job->unknowns / d) * pn_expression_seconds(pn_collocation_constraint(problem), d) +
        job->unknowns / d * pn_expression_seconds(problem->exact, d) +
        2 * nodes * pn_expression_seconds(&problem->domain, 1);
    double symbols = 3e-10 * periodic * (double)pn_box_row_length(&job->offsets);
    return (pn_cost){
        .bytes = held + building + finishing,
        .seconds = PLANNING_SECONDS + pn_stencil_seconds(level) +
                   pn_body_force_seconds(level, job->unknowns / d, job->threads) +
                   (formulas + symbols + SETUP_SECONDS * d * periodic) / job->speed,
    };
}

/* The sine basis leaves out the coupling of the components, which λ + μ sets, and knows nothing of
 * a curved boundary. */
static double expected_iterations(const sizing *job) {
    pn_lame lame = job->level->lame;
    double iterations = 5 + 8.5 * sqrt(fmax(lame.lambda / lame.mu, 0) + 2);
    if (job->unknowns < job->box.dimension * size_of(&job->body.box)) {
        iterations *= fmax(1, sqrt(pow(job->unknowns, 1.0 / job->box.dimension) / 60));
    }
    pn_level coarse;
    iterations *= pn_coarser_level(job->level, &coarse) ? 0.65 : 1;
    return fmin(iterations, 3 * job->unknowns);
}

static pn_cost iterative_cost(const sizing *job) {
    const pn_box *interior = &job->body.box;
    pn_convolution_shape rough =
        pn_navier_shape(&job->offsets, interior, interior, &pn_single_precision);
    double per_iteration = ITERATION_SECONDS * interior->dimension * size_of(&rough.grid);
    pn_cost cost = job->common;
    cost.bytes += 24 * job->unknowns + pn_convolution_table_bytes(&rough) + pn_sine_bytes(interior);
    cost.seconds += expected_iterations(job) * per_iteration / job->speed;
    return cost;
}

/* The nodes that `passes` stencils in a row reach, and how far. */
static double support_size(const sizing *job, int passes, int64_t reach[3]) {
    int d = job->box.dimension;
    double sum = 0;
    for (int axis = 0; axis < d; axis++) {
        reach[axis] = passes * (job->level->delta > 0 ? job->offsets.count[axis] - 1 : 1);
    }
    int64_t across = d == 3 ? reach[1] : 0;
    int64_t steps[2] = {1 + reach[0] / 64, 1 + across / 64};
    for (int64_t i = -reach[0]; i <= reach[0]; i += steps[0]) {
        for (int64_t j = -across; j <= across; j += steps[1]) {
            int64_t width = pn_support_width(job->level, &job->offsets, passes, (int64_t[3]){i, j});
            sum += fmax(0, 2 * fmin((double)width, (double)reach[d - 1]) + 1);
        }
    }
    return sum * (double)(steps[0] * steps[1]);
}

static pn_cost direct_cost(const sizing *job, pn_method method, double *matrix_entries) {
    int d = job->box.dimension;
    pn_lame lame = job->level->lame;
    bool coupled = lame.lambda != lame.mu;
    bool mixed = method == PN_METHOD_UMFPACK;
    pn_sparsity sparsity = {.per_node = d, .has_pressures = mixed && coupled};
    double support = support_size(job, !mixed && coupled ? 2 : 1, sparsity.reach);
    sparsity.row_entries = support * d;
    pn_direct_cost direct = pn_direct_cost_of(method, &job->body, &sparsity, job->threads);
    *matrix_entries = direct.matrix_entries;

    double products = mixed ? 0 : size_of(&job->offsets) * fmin(support, job->unknowns) * d * d;
    if (mixed && !coupled) {
        direct.bytes *=
            1.25; /* the constants without pressures are fitted to sparser rows than B's */
    }
    pn_cost cost = job->common;
    cost.bytes += direct.bytes + 24 * job->unknowns + 16 * size_of(&job->box) + 200 * support;
    cost.seconds += direct.seconds + 6e-9 * direct.matrix_entries + 5e-9 * products / job->speed;
    return cost;
}

pn_status pn_collocation_estimate(const pn_level *level, int threads, pn_level_estimate *estimate,
                                  pn_error *error) {
    sizing job = {.level = level, .threads = threads, .offsets = pn_stencil_offsets(level)};
    pn_box interior = pn_grid_box(&level->grid, -1);
    pn_box kept = pn_grid_box(&level->grid, 1);
    pn_status status = pn_occupancy_init(&job.body, level, &interior, error);
    if (status != PN_OK) {
        return status;
    }
    job.shape = pn_collocation_shape(level, &job.box);
    job.speed = fmin(1 + 0.8 * (threads - 1), 1 + size_of(&job.box) / 3e4);
    job.unknowns = round(pn_occupancy_count(&job.body, &interior)) * interior.dimension;
    job.common = common_cost(&job, 12 * size_of(&kept));

    double mixed_entries = 0;
    estimate->unknowns = job.unknowns;
    estimate->solution_bytes = (12 + 8.0 * kept.dimension) * size_of(&kept);
    estimate->methods[PN_METHOD_ITERATIVE] = iterative_cost(&job);
    estimate->methods[PN_METHOD_UMFPACK] = direct_cost(&job, PN_METHOD_UMFPACK, &mixed_entries);
    estimate->methods[PN_METHOD_CHOLMOD] =
        direct_cost(&job, PN_METHOD_CHOLMOD, &estimate->matrix_entries);
    pn_occupancy_clear(&job.body);
    return PN_OK;
}
