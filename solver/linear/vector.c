#include "solver/linear/vector.h"

#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"

enum {
    GRAIN = 32768
};

/* The operands of a pass, named as in vector.h. */
typedef struct pass {
    const pn_space *space;
    double a;
    double b;
    const double *x;
    const double *other;
    double *y;
} pass;

static int64_t piece_count(const pn_space *space) {
    return (space->size + GRAIN - 1) / GRAIN;
}

static void run(pn_loop_body *body, pass work) {
    pn_team_for(work.space->team, work.space->size, GRAIN, body, &work);
}

static double total(const pn_space *space, int which) {
    double sum = 0;
    for (int64_t piece = 0; piece < piece_count(space); piece++) {
        sum += space->partial_sums[piece][which];
    }
    return sum;
}

pn_status pn_space_init(pn_space *space, int64_t size, pn_team *team, pn_error *error) {
    *space = (pn_space){.team = team, .size = size};
    space->partial_sums = pn_allocate(piece_count(space), sizeof *space->partial_sums);
    return space->partial_sums ? PN_OK : pn_fail_memory(error, "the solver's vectors");
}

void pn_space_clear(pn_space *space) {
    free(space->partial_sums);
    *space = (pn_space){};
}

PN_VECTORISED static void largest_piece(void *data, int64_t begin, int64_t end,
                                        [[maybe_unused]] int worker) {
    const pass *work = data;
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (int64_t k = begin; k < end; k++) {
        largest = fabs(work->x[k]) > largest ? fabs(work->x[k]) : largest;
    }
    work->space->partial_sums[begin / GRAIN][0] = largest;
}

double pn_vector_largest(const pn_space *space, const double *x) {
    run(largest_piece, (pass){space, .x = x});
    double largest = 0;
    for (int64_t piece = 0; piece < piece_count(space); piece++) {
        largest = fmax(largest, space->partial_sums[piece][0]);
    }
    return largest;
}

PN_VECTORISED static void dot_piece(void *data, int64_t begin, int64_t end,
                                    [[maybe_unused]] int worker) {
    const pass *work = data;
    double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
    for (int64_t k = begin; k < end; k++) {
        sum += work->x[k] * work->other[k];
    }
    work->space->partial_sums[begin / GRAIN][0] = sum;
}

double pn_vector_dot(const pn_space *space, const double *x, const double *y) {
    run(dot_piece, (pass){space, .x = x, .other = y});
    return total(space, 0);
}

PN_VECTORISED static void scale_piece(void *data, int64_t begin, int64_t end,
                                      [[maybe_unused]] int worker) {
    pass work = *(const pass *)data;
#pragma omp simd
    for (int64_t k = begin; k < end; k++) {
        work.y[k] = work.a * work.x[k];
    }
}

void pn_vector_scale(const pn_space *space, double a, const double *x, double *y) {
    run(scale_piece, (pass){space, .a = a, .x = x, .y = y});
}

PN_VECTORISED static void axpby_piece(void *data, int64_t begin, int64_t end,
                                      [[maybe_unused]] int worker) {
    pass work = *(const pass *)data;
#pragma omp simd
    for (int64_t k = begin; k < end; k++) {
        work.y[k] = work.b * work.y[k] + work.a * work.x[k];
    }
}

void pn_vector_axpby(const pn_space *space, double a, const double *x, double b, double *y) {
    run(axpby_piece, (pass){space, .a = a, .b = b, .x = x, .y = y});
}

typedef struct step_pass {
    const pn_space *space;
    double alpha;
    const double *p;
    const double *q;
    double *x;
    double *r;
    double unit;
} step_pass;

PN_VECTORISED static void step_piece(void *data, int64_t begin, int64_t end,
                                     [[maybe_unused]] int worker) {
    step_pass work = *(const step_pass *)data;
    double residual = 0;
    double solution = 0;
    double step = 0;
#pragma omp simd reduction(+ : residual, solution, step)
    for (int64_t k = begin; k < end; k++) {
        double change = work.alpha * work.p[k];
        double x = work.x[k] + change;
        double r = work.r[k] - work.alpha * work.q[k];
        work.x[k] = x;
        work.r[k] = r;
        residual += r * r;
        solution += (work.unit * x) * (work.unit * x);
        step += (work.unit * change) * (work.unit * change);
    }
    double *sums = work.space->partial_sums[begin / GRAIN];
    sums[0] = residual;
    sums[1] = solution;
    sums[2] = step;
}

pn_step_norms pn_vector_step(const pn_space *space, double alpha, const double *p, const double *q,
                             double *x, double *r, double unit) {
    step_pass work = {space, alpha, p, q, x, r, unit};
    pn_team_for(space->team, space->size, GRAIN, step_piece, &work);
    return (pn_step_norms){sqrt(total(space, 0)), sqrt(total(space, 1)), sqrt(total(space, 2))};
}
