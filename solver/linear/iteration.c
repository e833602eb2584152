#include "solver/linear/iteration.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"

enum {
    GRAIN = 32768
};

/* The part of a level's progress that the solve takes. */
static const double FIRST_FRACTION = 0.15;
static const double LAST_FRACTION = 0.9;

typedef struct pass {
    pn_iteration *it;
    double a;
    double b;
    double *u;
    const double *v;
} pass;

static int64_t piece_count(const pn_iteration *it) {
    return (it->system->size + GRAIN - 1) / GRAIN;
}

static void run(pn_loop_body *body, pass work) {
    pn_team_for(work.it->system->context->team, work.it->system->size, GRAIN, body, &work);
}

static double total(const pn_iteration *it, int which) {
    double sum = 0;
    for (int64_t piece = 0; piece < piece_count(it); piece++) {
        sum += it->partial_sums[piece][which];
    }
    return sum;
}

PN_VECTORISED static void largest_piece(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    const pass *work = data;
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (int64_t k = begin; k < end; k++) {
        largest = fabs(work->v[k]) > largest ? fabs(work->v[k]) : largest;
    }
    work->it->partial_sums[begin / GRAIN][0] = largest;
}

PN_VECTORISED static void dot_piece(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    const pass *work = data;
    double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
    for (int64_t k = begin; k < end; k++) {
        sum += work->u[k] * work->v[k];
    }
    work->it->partial_sums[begin / GRAIN][0] = sum;
}

double pn_iteration_dot(pn_iteration *it, const double *u, const double *v) {
    run(dot_piece, (pass){it, .u = (double *)u, .v = v});
    return total(it, 0);
}

PN_VECTORISED static void blend_piece(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    pass work = *(const pass *)data;
#pragma omp simd
    for (int64_t k = begin; k < end; k++) {
        work.u[k] = work.a * work.u[k] + work.b * work.v[k];
    }
}

void pn_iteration_blend(pn_iteration *it, double a, double *u, double b, const double *v) {
    run(blend_piece, (pass){it, a, b, u, v});
}

PN_VECTORISED static void step_piece(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    const pass *work = data;
    pn_iteration it = *work->it;
    double alpha = work->a;
    double norm = it.system->norm;
    double residual = 0;
    double solution = 0;
    double step = 0;
#pragma omp simd reduction(+ : residual, solution, step)
    for (int64_t k = begin; k < end; k++) {
        double change = alpha * it.p[k];
        double x = it.x[k] + change;
        double r = it.r[k] - alpha * it.q[k];
        it.x[k] = x;
        it.r[k] = r;
        residual += r * r;
        solution += (norm * x) * (norm * x);
        step += (norm * change) * (norm * change);
    }
    double *sums = it.partial_sums[begin / GRAIN];
    sums[0] = residual;
    sums[1] = solution;
    sums[2] = step;
}

void pn_iteration_step(pn_iteration *it, double alpha) {
    run(step_piece, (pass){it, .a = alpha});
    it->residual_norm = sqrt(total(it, 0));
    it->solution_norm = sqrt(total(it, 1));
    it->step_norm = sqrt(total(it, 2));
}

void pn_iteration_refresh(pn_iteration *it) {
    it->system->operations->apply(it->system, it->x, it->r);
    pn_iteration_blend(it, -1, it->r, it->scale, it->system->rhs);
    it->residual_norm = sqrt(pn_iteration_dot(it, it->r, it->r));
}

double pn_iteration_floor(const pn_iteration *it) {
    return DBL_EPSILON * (it->solution_norm + it->rhs_norm);
}

pn_status pn_iteration_record(pn_iteration *it) {
    pn_convergence *convergence = it->convergence;
    pn_context *context = it->system->context;
    size_t count = convergence->history_count;
    if (count % 64 == 0) {
        double *history = realloc(convergence->history, (count + 64) * sizeof *history);
        if (!history) {
            return pn_fail_memory(&context->error, "the history");
        }
        convergence->history = history;
    }
    double relative = it->rhs_norm > 0 ? it->residual_norm / it->rhs_norm : 0;
    convergence->history[convergence->history_count++] = relative;
    convergence->iterations = (int64_t)count;
    context->progress.iteration = convergence->iterations;
    context->progress.residual = relative;

    double first = convergence->history[0];
    double done = log(first / relative) / log(fmax(first / it->stopping.tolerance, 10));
    double fraction = FIRST_FRACTION + (LAST_FRACTION - FIRST_FRACTION) * fmax(0, fmin(done, 1));
    return pn_context_stage(context, "solve", fraction);
}

pn_status pn_iteration_open(pn_iteration *it, pn_system *system, pn_error *error) {
    it->system = system;
    it->x = pn_allocate(system->size, sizeof(double));
    it->r = pn_allocate(system->size, sizeof(double));
    it->p = pn_allocate(system->size, sizeof(double));
    it->q = pn_allocate(system->size, sizeof(double));
    it->partial_sums = pn_allocate(piece_count(it), sizeof *it->partial_sums);
    if (!it->x || !it->r || !it->p || !it->q || !it->partial_sums) {
        return pn_fail_memory(error, "the solver's vectors");
    }
    run(largest_piece, (pass){it, .v = system->rhs});
    double size = total(it, 0);
    it->scale = isnormal(size) ? ldexp(1, -ilogb(size)) : 1;
    pn_iteration_blend(it, 0, it->r, it->scale, system->rhs);
    it->rhs_norm = sqrt(pn_iteration_dot(it, it->r, it->r));
    it->residual_norm = it->rhs_norm;
    if (!isfinite(it->rhs_norm) || !isnormal(system->norm) || (size > 0 && !isnormal(size))) {
        return pn_fail(error, PN_INVALID, "",
                       "the job's numbers leave the range of double precision; give it in other "
                       "units");
    }
    return PN_OK;
}

void pn_iteration_close(pn_iteration *it) {
    free(it->x);
    free(it->r);
    free(it->p);
    free(it->q);
    free(it->partial_sums);
}
