#include <stdlib.h>
#include <string.h>

#include "api/job/describe.h"
#include "api/job/job.h"
#include "solver/analysis/check.h"
#include "solver/base/memory.h"
#include "tests/unit/check.h"

static pn_problem *make_problem(void) {
    pn_problem *problem = nullptr;
    pn_error error;
    assert_ok(pn_problem_create(2, (int64_t[]){8, 6}, nullptr, (double[]){2, 1}, &problem, &error),
              &error);
    return problem;
}

static void the_setters_describe_the_same_problem_as_a_job(void **) {
    static const struct {
        const char *name;
        const char *text;
        double number;
    } calls[] = {
        {"horizon/ratio", nullptr, 2},
        {"horizon/length", "2*h", 0},
        {"material/young", nullptr, 9},
        {"material/lambda", nullptr, 0.1},
        {"material/mu", nullptr, 3},
        {"material/plane", "Stress", 0},
        {"kernel/exponent", nullptr, 1.5},
        {"kernel", "power", 0},
        {"scheme", "quasi_discrete", 0},
        {"quadrature_points", nullptr, 5},
        {"parameters/a", nullptr, 1},
        {"parameters/a", nullptr, 0.3},
        {"domain", "x>a", 0},
        {"body_force/0", "1", 0},
        {"body_force", "manufactured_local", 0},
        {"exact/1", "x*y", 0},
        {"constraint/0", nullptr, 0.5},
        {"solver/method", "umfpack", 0},
        {"solver/tolerance", nullptr, 1e-6},
        {"solver/max_iterations", nullptr, 7},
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
    pn_failure failure = {};
    pn_analysis_check(problem, &failure.faults);
    assert_false(pn_notes_any(&failure.faults));
    pn_job *job = pn_job_read(text, strlen(text), nullptr, &failure);
    char *description = pn_job_describe(problem);
    assert_string_equal(description, job ? job->text : failure.detail);
    free(description);
    pn_job_free(job);
    pn_problem_free(problem);
}

static void a_wrong_name_or_value_fails_and_changes_nothing(void **) {
    static const char *const calls[][3] = {
        {"material/yung", "1", "\"material/young\""},
        {"exact/2", "x", "0 to 1"},
        {"kernel", "flat", "\"constant\""},
        {"horizon/ratio", "h", "number"},
        {"solver/max_iterations", "1.5", "whole"},
        {"boundary/1/on", "xmin", "next is 0"},
        {"boundary/0/on", "xmn", "\"xmin\""},
        {"boundary/0/stress/0", "1", "in parts"},
        {"cracks/0/points/1/0", "1", "next is 0"},
        {"probes/0/0/0", "1", "no setting"},
        {"material/lambda", "0,3", "decimal point"},
        {"study/levels", "13", "12"},
        {"time_limit", "0", "positive"},
    };
    pn_problem *problem = make_problem();
    pn_error error;
    assert_ok(pn_problem_set_number(problem, "material/young", 1, &error), &error);
    char *before = pn_job_describe(problem);
    for (size_t i = 0; i < PN_COUNT(calls); i++) {
        assert_int_equal(pn_problem_set_text(problem, calls[i][0], calls[i][1], &error),
                         PN_INVALID);
        assert_string_equal(error.where + 1, calls[i][0]);
        assert_non_null(strstr(error.message, calls[i][2]));
    }
    assert_int_equal(pn_problem_set_number(problem, "material/mu", NAN, &error), PN_INVALID);
    char *after = pn_job_describe(problem);
    assert_string_equal(after, before);
    free(after);
    free(before);
    pn_problem_free(problem);
}

static void half_a_material_and_no_horizon_are_faults(void **) {
    pn_problem *problem = make_problem();
    pn_error error;
    assert_ok(pn_problem_set_number(problem, "material/young", 1, &error), &error);
    pn_notes faults = {};
    pn_analysis_check(problem, &faults);
    assert_int_equal(faults.count, 2);
    assert_string_equal(faults.items[0].where, "/horizon");
    assert_string_equal(faults.items[1].where, "/material/poisson");
    pn_notes_clear(&faults);
    pn_problem_free(problem);
}

static void set_all(pn_problem *problem, const char *const (*calls)[2], size_t count) {
    pn_error error;
    for (size_t i = 0; i < count; i++) {
        assert_ok(pn_problem_set_text(problem, calls[i][0], calls[i][1], &error), &error);
    }
}

static void a_later_call_replaces_what_it_excludes(void **) {
    static const char *const calls[][2] = {
        {"kernel", "power"},         {"kernel/exponent", "1"},       {"kernel", "conical"},
        {"boundary/0/at/1", "1"},    {"boundary/0/stress/1/1", "4"}, {"boundary/0/traction/1", "2"},
        {"boundary/0/on/0", "xmin"}, {"boundary/0/on/1", "ymax"},    {"boundary/0/on/0", "xmax"},
        {"boundary/1/on", "all"},    {"boundary/1/on", "ymin"},      {"boundary/1/stress/1/0", "3"},
        {"boundary/2/on", "all"},    {"boundary/2/at/0", "2"},       {"boundary/2/force/0", "5"},
    };
    pn_problem *problem = make_problem();
    set_all(problem, calls, PN_COUNT(calls));
    char *text = pn_job_describe(problem);
    assert_non_null(strstr(text, "\"kernel\":\"conical\""));
    assert_non_null(strstr(text, "[{\"on\":[\"xmax\",\"ymax\"],\"traction\":[null,2]},"
                                 "{\"on\":\"ymin\",\"stress\":[[0,0],[3,0]]},"
                                 "{\"at\":[2,0],\"force\":[5,null]}]"));
    free(text);
    pn_problem_free(problem);
}

/* A bar of area 2 under the stress 3 stores σ² A / 2E. */
static void the_setters_alone_solve_a_bar_in_tension(void **) {
    static const char *const calls[][2] = {
        {"horizon/ratio", "2"},      {"material/young", "100"},
        {"material/poisson", "0.3"}, {"material/plane", "stress"},
        {"boundary/0/on", "xmin"},   {"boundary/0/displacement/0", "0"},
        {"boundary/1/on", "ymin"},   {"boundary/1/displacement/1", "0"},
        {"boundary/2/on", "xmax"},   {"boundary/2/traction/0", "3"},
    };
    pn_problem *problem = make_problem();
    set_all(problem, calls, PN_COUNT(calls));
    pn_solution *solution = nullptr;
    pn_error error;
    double energy = 0;
    assert_ok(pn_solve(problem, 1, &solution, &error), &error);
    assert_ok(pn_solution_number(solution, "strain_energy", &energy, &error), &error);
    assert_near(energy, 0.09, 1e-8);
    pn_solution_free(solution);
    pn_problem_free(problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_setters_describe_the_same_problem_as_a_job),
        cmocka_unit_test(a_wrong_name_or_value_fails_and_changes_nothing),
        cmocka_unit_test(a_later_call_replaces_what_it_excludes),
        cmocka_unit_test(the_setters_alone_solve_a_bar_in_tension),
        cmocka_unit_test(half_a_material_and_no_horizon_are_faults),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
