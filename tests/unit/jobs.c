#include "tests/unit/jobs.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "tests/unit/check.h"

test_job job_from(const char *format, ...) {
    char text[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (char *quote = strchr(text, '\''); quote; quote = strchr(quote, '\'')) {
        *quote = '"';
    }
    pn_failure failure = {};
    test_job made = {pn_job_read(text, strlen(text), nullptr, &failure)};
    if (!made.job) {
        fail_msg("%s was refused: %s", text, failure.detail);
        abort();
    }
    pn_error error;
    assert_ok(pn_level_init(&made.level, made.job->problem, 0, &error), &error);
    return made;
}

test_job random_job(uint64_t *seed, int dimension, const char *members) {
    static const char *const kernels[] = {"'inverse'", "'constant'", "'conical'", "'gaussian'",
                                          "{'type': 'power', 'exponent': 3.4}"};
    char cells[64] = "";
    char max[96] = "";
    for (int axis = 0; axis < dimension; axis++) {
        int count =
            (int)(dimension == 2 ? random_between(seed, 7, 18) : random_between(seed, 4, 8));
        double side = random_between(seed, 0.8, 1.3);
        snprintf(cells + strlen(cells), 16, "%s%d", axis ? ", " : "", count);
        snprintf(max + strlen(max), 24, "%s%.4f", axis ? ", " : "", side);
    }
    double ratio = random_between(seed, 0, dimension == 2 ? 4 : 2);
    double poisson = random_between(seed, -0.9, 0.49);
    const char *kernel = kernels[(int)random_between(seed, 0, 5)];
    const char *scheme = random_between(seed, 0, 1) < 0.5 ? "collocation" : "quasi_discrete";
    return job_from("{'grid': {'cells': [%s], 'max': [%s]}, 'horizon': {'ratio': %.4f}, "
                    "'material': {'young': 3, 'poisson': %.4f}, 'kernel': %s, 'scheme': '%s', %s}",
                    cells, max, ratio, poisson, kernel, scheme, members);
}

test_solution *solve_job(const test_job *job, pn_method method, int threads) {
    pn_context context = {};
    pn_context_open(&context, threads);
    test_solution *solution = pn_allocate(1, sizeof *solution);
    job->job->problem->method = method;
    assert_ok(pn_solve_level(job->job->problem, 0, &context, &solution->frame, &solution->report),
              &context.error);
    pn_context_close(&context);
    return solution;
}

void free_solution(test_solution *solution) {
    pn_frame_clear(&solution->frame);
    pn_report_clear(&solution->report);
    free(solution);
}

/* The whole field, for free(), and the count of its numbers. */
static double *whole_field(const test_solution *solution, pn_field field, int64_t *count) {
    pn_box box = pn_grid_box(&solution->frame.grid, 0);
    *count = pn_box_size(&box) * pn_field_components(field, box.dimension);
    double *values = pn_allocate(*count, sizeof *values);
    pn_frame_read(&solution->frame, field, 0, 1, pn_box_size(&box), values);
    return values;
}

double field_distance(const test_solution *first, const test_solution *second, pn_field field,
                      double scale) {
    int64_t count = 0;
    double *a = whole_field(first, field, &count);
    double *b = whole_field(second, field, &count);
    double largest = 0;
    double distance = 0;
    for (int64_t k = 0; k < count; k++) {
        assert_true(isfinite(a[k]) && isfinite(b[k]));
        largest = fmax(largest, fabs(a[k]));
        distance = fmax(distance, fabs(a[k] - scale * b[k]));
    }
    free(a);
    free(b);
    return distance / largest;
}
