/* Problems for the solver's tests, written as jobs. */
#ifndef PN_TESTS_JOBS_H
#define PN_TESTS_JOBS_H

#include "api/job/job.h"
#include "solver/analysis/solve.h"

/* A job and its first level. */
typedef struct test_job {
    pn_job *job;
    pn_level level;
} test_job;

/* Fails the test if the job is refused. Single quotes stand for double ones. */
test_job job_from(const char *format, ...) PN_PRINTF(1, 2);

/* A job of seeded random shape, kernel and material in either collocation scheme, with these
 * further members. */
test_job random_job(uint64_t *seed, int dimension, const char *members);

typedef struct test_solution {
    pn_frame frame;
    pn_report report;
} test_solution;

/* Fails the test if the solve does. */
test_solution *solve_job(const test_job *job, pn_method method, int threads);
void free_solution(test_solution *solution);

/* The largest difference of a field, with `second` scaled, over the largest value of `first`. */
double field_distance(const test_solution *first, const test_solution *second, pn_field field,
                      double scale);

#endif
