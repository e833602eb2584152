/* The same problem on a grid a quarter as fine costs a few percent of the solve, and its solution
 * spares conjugate gradients about half of their iterations. */
#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/collocation/system.h"
#include "solver/linear/solver.h"

enum {
    COARSENING = 4,
    FEWEST_COARSE_CELLS = 8,
    FEWEST_NODES = 30000
};

/* The coarse solve has only to get below the difference between the two grids. */
constexpr double COARSE_TOLERANCE = 1e-8;

bool pn_coarser_level(const pn_level *level, pn_level *coarse) {
    pn_box nodes = pn_grid_box(&level->grid, 0);
    *coarse = *level; /* the horizon and the formulas' h stay as they are */
    for (int axis = 0; axis < nodes.dimension; axis++) {
        coarse->grid.cells[axis] = pn_fast_length(level->grid.cells[axis] / COARSENING);
        if (level->grid.cells[axis] < COARSENING * FEWEST_COARSE_CELLS) {
            return false;
        }
    }
    return pn_box_size(&nodes) >= FEWEST_NODES;
}

/* Cubic interpolation at one fine node. The coefficients are read as values at the nodes, as the
 * collar has them: the spline itself would miss the collar by h²/6 times its curvature. */
typedef struct taps {
    int64_t first;
    double weights[4];
} taps;

static taps taps_at(const pn_collocation *fine, const pn_collocation *coarse, int axis,
                    int64_t index) {
    double place = (double)index * (double)coarse->level->grid.cells[axis] /
                   (double)fine->level->grid.cells[axis];
    double t = place - floor(place);
    return (taps){(int64_t)place - 1 - coarse->box.first[axis],
                  {-t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2,
                   -(t + 1) * t * (t - 2) / 2, (t + 1) * t * (t - 1) / 6}};
}

typedef struct prolongation {
    const pn_collocation *fine;
    const pn_collocation *coarse;
    taps *along_row;
    double *lines; /* one coarse row to a worker */
    double *x;
} prolongation;

PN_VECTORISED static void blend_rows(const prolongation *work, const int64_t index[3],
                                     double *restrict line, int64_t size) {
    const pn_box *box = &work->coarse->box;
    bool solid = box->dimension == 3;
    taps first = taps_at(work->fine, work->coarse, 0, index[0]);
    taps second = solid ? taps_at(work->fine, work->coarse, 1, index[1]) : (taps){0, {1}};
    for (int k = 0; k < (solid ? 16 : 4); k++) {
        int64_t row = (first.first + k % 4) * (solid ? box->count[1] : 1) + second.first + k / 4;
        const double *values = work->coarse->coefficients + row * size;
        double weight = first.weights[k % 4] * second.weights[k / 4];
        for (int64_t m = 0; m < size; m++) {
            line[m] = (k ? line[m] : 0) + weight * values[m];
        }
    }
}

static void prolong_rows(void *data, int64_t begin, int64_t end, int worker) {
    const prolongation *work = data;
    const pn_node_set *nodes = &work->fine->unknowns;
    int d = nodes->box.dimension;
    int64_t size = pn_box_row_length(&work->coarse->box) * d;
    double *line = work->lines + worker * size;
    for (int64_t row = begin; row < end; row++) {
        int64_t index[3];
        pn_node_set_index(nodes, row, &(pn_run){}, index);
        blend_rows(work, index, line, size);
        for (int64_t r = nodes->row_runs[row]; r < nodes->row_runs[row + 1]; r++) {
            const pn_run *run = &nodes->runs[r];
            for (int64_t k = 0; k < run->length; k++) {
                const taps *at = &work->along_row[run->start + k];
                for (int a = 0; a < d; a++) {
                    const double *v = line + at->first * d + a;
                    work->x[(run->place + k) * d + a] =
                        at->weights[0] * v[0] + at->weights[1] * v[d] + at->weights[2] * v[2 * d] +
                        at->weights[3] * v[3 * d];
                }
            }
        }
    }
}

static void prolong(const pn_collocation *fine, const pn_collocation *coarse, double *x) {
    const pn_box *box = &fine->unknowns.box;
    pn_team *team = fine->system.context->team;
    int last = box->dimension - 1;
    prolongation work = {fine, coarse, .x = x};
    work.along_row = pn_allocate(box->count[last], sizeof *work.along_row);
    work.lines = pn_allocate(coarse->box.count[last] * box->dimension * pn_team_size(team),
                             sizeof *work.lines);
    if (work.along_row && work.lines) {
        for (int64_t k = 0; k < box->count[last]; k++) {
            work.along_row[k] = taps_at(fine, coarse, last, box->first[last] + k);
        }
        pn_team_for(team, pn_box_rows(box), pn_row_grain(box, 16384), prolong_rows, &work);
    }
    free(work.lines);
    free(work.along_row);
}

/* Passes cancelling on, and keeps the coarse solve's progress to itself. */
static bool poll_fine(void *data, const pn_progress *) {
    return pn_context_poll(data) == PN_OK;
}

/* Leaves the solution in the system's coefficients. */
static pn_status solve_coarse(pn_system *system, double *b, double *x) {
    pn_collocation *coarse = (pn_collocation *)system;
    const pn_problem *problem = coarse->level->problem;
    pn_stopping stopping = {fmax(COARSE_TOLERANCE, problem->tolerance), problem->max_iterations};
    pn_solver *solver = nullptr;
    pn_convergence convergence = {};
    pn_status status = pn_collocation_load(system, b);
    if (status == PN_OK) {
        status = pn_coarse_start(system, x);
    }
    if (status == PN_OK) {
        status = pn_solver_create(system, PN_METHOD_ITERATIVE, &solver);
    }
    if (status == PN_OK) {
        status = pn_solver_solve(solver, b, x, stopping, &convergence);
    }
    if (status == PN_OK) {
        pn_collocation_insert(coarse, x);
    }
    pn_solver_free(solver);
    free(convergence.history);
    return status;
}

static pn_status start_from(pn_system *coarse, const pn_collocation *fine, double *x) {
    double *coarse_b = pn_allocate(coarse->size, sizeof *coarse_b);
    double *coarse_x = pn_allocate(coarse->size, sizeof *coarse_x);
    pn_status status = PN_NO_MEMORY;
    if (coarse_b && coarse_x) {
        status = solve_coarse(coarse, coarse_b, coarse_x);
    }
    if (status == PN_OK) {
        prolong(fine, (pn_collocation *)coarse, x);
    }
    free(coarse_x);
    free(coarse_b);
    return status;
}

pn_status pn_coarse_start(pn_system *system, double *x) {
    const pn_collocation *fine = (pn_collocation *)system;
    pn_level level;
    if (!pn_coarser_level(fine->level, &level)) {
        return PN_OK;
    }
    pn_context context = {system->context->team, poll_fine, system->context};
    pn_system *coarse = nullptr;
    pn_status status = pn_collocation_build(&level, &context, &coarse);
    if (status == PN_OK) {
        status = start_from(coarse, fine, x);
        coarse->operations->free(coarse);
    }
    pn_notes_clear(&context.warnings);
    /* The coarse collar is wider, and may meet a singularity that the fine one does not. */
    return status == PN_CANCELLED ? status : PN_OK;
}
