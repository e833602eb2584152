/* The cost of a level: its memory array by array, and its time pass by pass. */
#include <math.h>

#include "solver/base/rates.h"
#include "solver/collocation/force/body_force.h"
#include "solver/collocation/integrand.h"
#include "solver/collocation/system.h"
#include "solver/linear/direct_cost.h"
#include "solver/shape/occupancy.h"

/* Vectors of unknowns: b and x, and the solver's own r, p and q. */
enum {
    CALLER_VECTORS = 2,
    SOLVER_VECTORS = 3
};

/* The sets of nodes that exist at once have about this many runs to a row between them. */
constexpr double ROW_BYTES = 7 * (sizeof(pn_run) + sizeof(int64_t));

/* A direct solver's assembly keeps a block of 3 x 3 values and its offset for each coupling, in a
 * table and in a list. */
constexpr double COUPLING_BYTES = 2 * (9 * sizeof(double) + 4 * sizeof(int64_t));

/* Conjugate gradients take FEWEST + PER_ROOT √((λ+2μ)/μ) steps on a box, as measured. Inside a
 * curved boundary they grow as the root of the cells across, from CURVED_CELLS on. */
constexpr double FEWEST_ITERATIONS = 5;
constexpr double ITERATIONS_PER_ROOT = 8.5;
constexpr double CURVED_CELLS = 60;
constexpr double SHARE_AFTER_COARSE_START = 0.65;
constexpr double MOST_ITERATIONS_PER_UNKNOWN = 3;

/* A stencil's rows are sampled, at most about twice this many along an axis. */
enum {
    SAMPLED_ROWS = 64
};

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

static pn_cost common_cost(const sizing *job, double derived_bytes) {
    const pn_level *level = job->level;
    const pn_problem *problem = level->problem;
    int d = job->box.dimension;
    double nodes = size_of(&job->box);
    double periodic = size_of(&job->shape.grid);
    double rows = nodes / (double)pn_box_row_length(&job->box);
    double waves = 0; /* tables of sines and cosines */
    for (int axis = 0; axis < d; axis++) {
        waves += 2 * sizeof(double) * (double)job->offsets.count[axis] *
                 (double)job->shape.grid.count[axis];
    }
    double building =
        pn_body_force_bytes(level) + (problem->domain.text ? sizeof(double) * nodes : 0);
    double finishing = derived_bytes + pn_convolution_table_bytes(&job->shape);
    double held =
        pn_stencil_bytes(level) + nodes * (sizeof(uint8_t) + sizeof(double) * (double)d) +
        ROW_BYTES * rows + waves + pn_convolution_workspace_bytes(&job->shape, job->threads) +
        pn_convolution_table_bytes(&job->shape) + CALLER_VECTORS * sizeof(double) * job->unknowns;

    double formulas =
        (nodes - job->unknowns / d) * pn_expression_seconds(pn_collocation_constraint(problem), d) +
        job->unknowns / d * pn_expression_seconds(problem->exact, d) +
        2 * nodes * pn_expression_seconds(&problem->domain, 1);
    double symbols =
        PN_VECTOR_OPERATION_SECONDS * periodic * (double)pn_box_row_length(&job->offsets);
    return (pn_cost){
        .bytes = held + building + finishing,
        .seconds = PN_FFT_PLANNING_SECONDS + pn_stencil_seconds(level) +
                   pn_body_force_seconds(level, job->unknowns / d, job->threads) +
                   (formulas + symbols + PN_FFT_SETUP_SECONDS * d * periodic) / job->speed,
    };
}

/* The sine basis leaves out the coupling of the components, which λ + μ sets, and knows nothing of
 * a curved boundary. */
static double expected_iterations(const sizing *job) {
    pn_lame lame = job->level->lame;
    double iterations =
        FEWEST_ITERATIONS + ITERATIONS_PER_ROOT * sqrt(fmax(lame.lambda / lame.mu, 0) + 2);
    if (job->unknowns < job->box.dimension * size_of(&job->body.box)) {
        iterations *= fmax(1, sqrt(pow(job->unknowns, 1.0 / job->box.dimension) / CURVED_CELLS));
    }
    pn_level coarse;
    iterations *= pn_coarser_level(job->level, &coarse) ? SHARE_AFTER_COARSE_START : 1;
    return fmin(iterations, MOST_ITERATIONS_PER_UNKNOWN * job->unknowns);
}

static pn_cost iterative_cost(const sizing *job) {
    const pn_box *interior = &job->body.box;
    pn_convolution_shape rough =
        pn_navier_shape(&job->offsets, interior, interior, &pn_single_precision);
    double per_iteration = PN_FFT_ITERATION_SECONDS * interior->dimension * size_of(&rough.grid);
    pn_cost cost = job->common;
    cost.bytes += SOLVER_VECTORS * sizeof(double) * job->unknowns +
                  pn_convolution_table_bytes(&rough) + pn_sine_bytes(interior);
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
    int64_t steps[2] = {1 + reach[0] / SAMPLED_ROWS, 1 + across / SAMPLED_ROWS};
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
        direct.bytes *= PN_DENSE_ROWS_MARGIN;
    }
    double numbering = 2 * sizeof(int64_t) * size_of(&job->box); /* of nodes and of pressures */
    pn_cost cost = job->common;
    cost.bytes += direct.bytes + SOLVER_VECTORS * sizeof(double) * job->unknowns + numbering +
                  COUPLING_BYTES * support;
    cost.seconds += direct.seconds + PN_MATRIX_ENTRY_SECONDS * direct.matrix_entries +
                    PN_GATHERED_OPERATION_SECONDS * products / job->speed;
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
    job.speed =
        fmin(pn_speedup(threads, PN_TEAM_EFFICIENCY), 1 + size_of(&job.box) / PN_NODES_PER_THREAD);
    job.unknowns = round(pn_occupancy_count(&job.body, &interior)) * interior.dimension;
    /* A frame has the coefficients, which the system hands over, a dilatation and volumes. */
    double derived_bytes = (sizeof(double) + sizeof(float)) * size_of(&kept);
    job.common = common_cost(&job, derived_bytes);

    double mixed_entries = 0;
    estimate->unknowns = job.unknowns;
    estimate->solution_bytes = derived_bytes + sizeof(double) * size_of(&kept) * kept.dimension;
    estimate->methods[PN_METHOD_ITERATIVE] = iterative_cost(&job);
    estimate->methods[PN_METHOD_UMFPACK] = direct_cost(&job, PN_METHOD_UMFPACK, &mixed_entries);
    estimate->methods[PN_METHOD_CHOLMOD] =
        direct_cost(&job, PN_METHOD_CHOLMOD, &estimate->matrix_entries);
    pn_occupancy_clear(&job.body);
    return PN_OK;
}
