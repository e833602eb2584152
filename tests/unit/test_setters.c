#include <stdlib.h>
#include <string.h>

#include "api/job/describe.h"
#include "solver/analysis/check.h"
#include "solver/base/memory.h"
#include "tests/unit/check.h"

static pn_problem *make_problem(void) {
    pn_problem *problem = NULL;
    pn_error error;
    assert_ok(pn_problem_create(2, (int64_t[]){8, 6}, NULL, (double[]){2, 1}, &problem, &error),
              &error);
    return problem;
}

static void the_setters_describe_the_same_problem_as_a_job(void **state) {
    (void)state;
    static const struct {
        const char *name;
        const char *text;
        double number;
    } calls[] = {
        {"horizon/ratio", NULL, 2},
        {"horizon/length", "2*h", 0},
        {"material/young", NULL, 9},
        {"material/lambda", NULL, 0.1},
        {"material/mu", NULL, 3},
        {"material/plane", "Stress", 0},
        {"kernel/exponent", NULL, 1.5},
        {"kernel", "power", 0},
        {"scheme", "quasi_discrete", 0},
        {"quadrature_points", NULL, 5},
        {"parameters/a", NULL, 1},
        {"parameters/a", NULL, 0.3},
        {"domain", "x>a", 0},
        {"body_force/0", "1", 0},
        {"body_force", "manufactured_local", 0},
        {"exact/1", "x*y", 0},
        {"constraint/0", NULL, 0.5},
        {"solver/method", "umfpack", 0},
        {"solver/tolerance", NULL, 1e-6},
        {"solver/max_iterations", NULL, 7},
    };
    static const char text[] =
        "{\"grid\": {\"cells\": [8, 6], \"max\": [2, 1]}, \"horizon\": {\"length\": \"2*h\"},"
        " \"material\": {\"lambda\": 0.1, \"mu\": 3, \"plane\": \"stress\"},"
        " \"kernel\": {\"type\": \"power\", \"exponent\": 1.5}, \"scheme\": \"quasi_discrete\","
        " \"quadrature_points\": 5, \"parameters\": {\"a\": 0.3}, \"domain\": \"x>a\","
        " \"body_force\": \"manufactured_local\", \"exact\": [0, \"x*y\"],"
        " \"constraint\": [0.5, 0],"
        " \"solver\": {\"method\": \"umfpack\", \"tolerance\": 1e-6, \"max_iterations\": 7}}";
    pn_problem *problem = make_problem();
    pn_error error;
    for (size_t i = 0; i < PN_COUNT(calls); i++) {
        assert_ok(calls[i].text
                      ? pn_problem_set_text(problem, calls[i].name, calls[i].text, &error)
                      : pn_problem_set_number(problem, calls[i].name, calls[i].number, &error),
                  &error);
    }
    pn_failure failure = {0};
    pn_analysis_check(problem, &failure.faults);
    assert_false(pn_notes_any(&failure.faults));
    pn_job *job = pn_job_read(text, strlen(text), &failure);
    char *description = pn_job_describe(&(pn_job){.name = "", .problem = problem});
    assert_string_equal(description, job ? job->text : failure.detail);
    free(description);
    pn_job_free(job);
    pn_problem_free(problem);
}

static void a_wrong_name_or_value_fails_at_once(void **state) {
    (void)state;
    static const char *const calls[][3] = {
        {"material/yung", "1", "\"material/young\""}, {"exact/2", "x", "0 to 1"},
        {"kernel", "flat", "\"constant\""},           {"horizon/ratio", "h", "number"},
        {"solver/max_iterations", "1.5", "whole"},
    };
    pn_problem *problem = make_problem();
    pn_error error;
    for (size_t i = 0; i < PN_COUNT(calls); i++) {
        assert_int_equal(pn_problem_set_text(problem, calls[i][0], calls[i][1], &error),
                         PN_INVALID);
        assert_string_equal(error.where + 1, calls[i][0]);
        assert_non_null(strstr(error.message, calls[i][2]));
    }
    assert_int_equal(pn_problem_set_number(problem, "material/mu", NAN, &error), PN_INVALID);
    pn_problem_free(problem);
}

static void half_a_material_and_no_horizon_are_faults(void **state) {
    (void)state;
    pn_problem *problem = make_problem();
    pn_error error;
    assert_ok(pn_problem_set_number(problem, "material/young", 1, &error), &error);
    pn_notes faults = {0};
    pn_analysis_check(problem, &faults);
    assert_int_equal(faults.count, 2);
    assert_string_equal(faults.items[0].where, "/material/poisson");
    assert_string_equal(faults.items[1].where, "/horizon");
    pn_notes_clear(&faults);
    pn_problem_free(problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_setters_describe_the_same_problem_as_a_job),
        cmocka_unit_test(a_wrong_name_or_value_fails_at_once),
        cmocka_unit_test(half_a_material_and_no_horizon_are_faults),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
