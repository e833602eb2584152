/* Properties of the collocation schemes, on seeded random problems. */
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/linear/cholesky.h"
#include "tests/unit/check.h"
#include "tests/unit/jobs.h"

#define HOLE "'domain': '(x-0.5)^2 + (y-0.45)^2 > 0.04'"

static const char *const LOADS[] = {
    [2] = "'body_force': ['exp(x) * y', 'sin(3*x) - y'], 'constraint': ['x*y', 'cos(x+y)'], " HOLE,
    [3] = "'body_force': ['y*z', '1-x', 'sin(x+y)'], 'constraint': ['z^2', 'x', 'x*y'], " HOLE,
};

static double *random_vector(uint64_t *seed, int64_t size) {
    double *vector = pn_allocate(size, sizeof *vector);
    for (int64_t k = 0; k < size; k++) {
        vector[k] = random_between(seed, -1, 1);
    }
    return vector;
}

/* u·(A v), by one of the system's operators. */
static double form(pn_system *system, void (*apply)(pn_system *, const double *, double *),
                   const double *u, const double *v) {
    double *product = pn_allocate(system->size, sizeof *product);
    apply(system, v, product);
    double sum = 0;
    for (int64_t k = 0; k < system->size; k++) {
        sum += u[k] * product[k];
    }
    free(product);
    return sum;
}

static double assembled_form(const pn_matrix *lower, const double *u, const double *v) {
    double sum = 0;
    for (int64_t j = 0; j < lower->size; j++) {
        for (int64_t k = lower->starts[j]; k < lower->starts[j + 1]; k++) {
            int64_t i = lower->rows[k];
            sum += lower->values[k] * (u[i] * v[j] + (i != j ? u[j] * v[i] : 0));
        }
    }
    return sum;
}

static void check_operators(pn_system *system, uint64_t *seed) {
    const pn_system_operations *is = system->operations;
    pn_error *error = &system->context->error;
    double *u = random_vector(seed, system->size);
    double *v = random_vector(seed, system->size);
    pn_matrix lower;
    pn_cholesky *factor = nullptr;
    assert_ok(is->assemble(system, PN_FORM_LOWER, &lower), error);
    assert_ok(pn_cholesky_create(&lower, &factor, error), error); /* so it is positive definite */
    assert_ok(is->prepare(system), error);

    double size = form(system, is->apply, u, u);
    double uv = form(system, is->apply, u, v);
    assert_near(form(system, is->apply, v, u), uv, 1e-13 * size);
    assert_near(assembled_form(&lower, u, v), uv, 1e-13 * size);
    assert_near(form(system, is->apply_roughly, u, v), uv, 1e-6 * size);
    double inverse = form(system, is->precondition, u, u);
    assert_true(inverse > 0);
    assert_near(form(system, is->precondition, u, v), form(system, is->precondition, v, u),
                1e-6 * inverse);
    pn_cholesky_free(factor);
    pn_matrix_clear(&lower);
    free(u);
    free(v);
}

static void the_matrix_is_symmetric_positive_and_equal_to_the_convolution(void **) {
    uint64_t seed = 1;
    for (int trial = 0; trial < 20; trial++) {
        test_job job = random_job(&seed, 2 + trial % 2, LOADS[2 + trial % 2]);
        pn_context context = {};
        pn_system *system = nullptr;
        assert_ok(pn_collocation_scheme.build(&job.level, &context, &system), &context.error);
        check_operators(system, &seed);
        system->operations->free(system);
        pn_job_free(job.job);
    }
}

static void linear_fields_are_reproduced_with_their_stress(void **) {
    static const char *const fields[] = {
        [2] = "'exact': ['1 + 2*x + 3*y', 'x - 5*y'], 'probes': [[0.13, 0.77]]",
        [3] = "'exact': ['1 + 2*x + 3*y', 'x - 5*y', '7*z'], 'probes': [[0.13, 0.77, 0.4]]",
    };
    uint64_t seed = 2;
    for (int trial = 0; trial < 18; trial++) {
        int d = 2 + trial % 2;
        test_job job = random_job(&seed, d, fields[d]);
        test_solution *solution = solve_job(&job, PN_METHOD_CHOLMOD + trial % 3, 1);
        const pn_probe *probe = solution->report.probes;
        pn_lame lame = job.level.lame;
        double trace = d == 2 ? -3 : 4;
        double scale = fabs(lame.lambda) + lame.mu;
        assert_near(solution->report.errors.relative_l2, 0, 1e-9);
        assert_near(probe->dilatation, trace, 1e-7);
        assert_near(probe->stress[0][0], lame.lambda * trace + 4 * lame.mu, 1e-7 * scale);
        assert_near(probe->stress[0][1], 4 * lame.mu, 1e-7 * scale);

        const double *max = job.level.grid.max;
        double density = lame.lambda * trace * trace / 2 + lame.mu * (d == 2 ? 37 : 86);
        assert_near(solution->report.strain_energy,
                    density * max[0] * max[1] * (d == 3 ? max[2] : 1), 1e-7 * density);
        free_solution(solution);
        pn_job_free(job.job);
    }
}

static void assert_solvers_agree(test_job job) {
    test_solution *first = solve_job(&job, PN_METHOD_CHOLMOD, 1);
    for (pn_method method = PN_METHOD_UMFPACK; method <= PN_METHOD_ITERATIVE; method++) {
        test_solution *other = solve_job(&job, method, 1);
        assert_int_equal(other->report.solver.method, method);
        assert_near(field_distance(first, other, PN_FIELD_DISPLACEMENT, 1), 0, 1e-8);
        assert_near(field_distance(first, other, PN_FIELD_STRESS, 1), 0, 1e-6);
        free_solution(other);
    }
    free_solution(first);
    pn_job_free(job.job);
}

static void the_three_solvers_agree(void **) {
    uint64_t seed = 3;
    for (int trial = 0; trial < 16; trial++) {
        assert_solvers_agree(random_job(&seed, 2 + trial % 2, LOADS[2 + trial % 2]));
    }
}

static void the_three_solvers_agree_at_the_extremes(void **) {
    static const char *const extremes[][3] = {
        {"[12, 9]", "{'length': 2.5}", "'young': 1, 'poisson': 0.3"},
        {"[12, 9]", "{'ratio': 2}", "'lambda': 1, 'mu': 1"},
        {"[12, 9]", "{'ratio': 2}", "'young': 1, 'poisson': 0.49999"},
        {"[12, 9]", "{'ratio': 2}", "'young': 1, 'poisson': -0.9999"},
        {"[200, 3]", "{'ratio': 0.1}", "'young': 1, 'poisson': 0.3"},
        {"[2, 9]", "{'ratio': 3}", "'young': 1, 'poisson': 0.3"},
    };
    for (size_t k = 0; k < PN_COUNT(extremes); k++) {
        assert_solvers_agree(job_from("{'grid': {'cells': %s}, 'horizon': %s, 'material': {%s}, "
                                      "'solver': {'tolerance': 1e-13}, %s}",
                                      extremes[k][0], extremes[k][1], extremes[k][2], LOADS[2]));
    }
}

static test_job job_in_units(double metre, double pascal, const char *scheme) {
    return job_from("{'grid': {'cells': [21, 15], 'max': [%.17g, %.17g]}, 'scheme': '%s', "
                    "'horizon': {'length': %.17g}, 'material': {'young': %.17g, 'poisson': 0.33}, "
                    "'parameters': {'L': %.17g}, 'constraint': ['x*y/L', 'L*cos(x/L)'], "
                    "'body_force': ['mu/L * exp(y/L)', 'lambda/L']}",
                    2.1 * metre, 1.5 * metre, scheme, 0.3 * metre, pascal, metre);
}

static void the_answer_does_not_depend_on_the_units(void **) {
    uint64_t seed = 4;
    for (int trial = 0; trial < 12; trial++) {
        const char *scheme = trial % 2 ? "collocation" : "quasi_discrete";
        double metre = pow(10, random_between(&seed, -30, 30));
        double pascal = pow(10, random_between(&seed, -30, 30));
        test_job plain = job_in_units(1, 1, scheme);
        test_job scaled = job_in_units(metre, pascal, scheme);
        test_solution *first = solve_job(&plain, PN_METHOD_CHOLMOD + trial % 3, 1);
        test_solution *second = solve_job(&scaled, PN_METHOD_CHOLMOD + trial % 3, 1);
        assert_near(field_distance(first, second, PN_FIELD_DISPLACEMENT, 1 / metre), 0, 1e-9);
        assert_near(field_distance(first, second, PN_FIELD_VON_MISES, 1 / pascal), 0, 1e-8);
        free_solution(first);
        free_solution(second);
        pn_job_free(plain.job);
        pn_job_free(scaled.job);
    }
}

static void threads_change_no_bit(void **) {
    static const char *const grids[] = {[2] = "[190, 173]", [3] = "[30, 26, 35]"};
    for (int d = 2; d <= 3; d++) {
        test_job job = job_from("{'grid': {'cells': %s}, 'horizon': {'ratio': 1.5}, "
                                "'material': {'young': 1, 'poisson': 0.2}, %s}",
                                grids[d], LOADS[d]);
        test_solution *alone = solve_job(&job, PN_METHOD_ITERATIVE, 1);
        test_solution *team = solve_job(&job, PN_METHOD_ITERATIVE, 3);
        assert_near(field_distance(alone, team, PN_FIELD_STRESS, 1), 0, 0);
        assert_near(team->report.strain_energy, alone->report.strain_energy, 0);
        free_solution(alone);
        free_solution(team);
        pn_job_free(job.job);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_matrix_is_symmetric_positive_and_equal_to_the_convolution),
        cmocka_unit_test(linear_fields_are_reproduced_with_their_stress),
        cmocka_unit_test(the_three_solvers_agree),
        cmocka_unit_test(the_three_solvers_agree_at_the_extremes),
        cmocka_unit_test(the_answer_does_not_depend_on_the_units),
        cmocka_unit_test(threads_change_no_bit),
    };
    pn_set_blas_threads(1);
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
