/* What a program sees of libperinav, through perinav.h alone. */
#include <stdlib.h>
#include <string.h>

#include "tests/unit/check.h"

/* Settings are pairs of a name and a value, up to a null name. */
static void set_all(pn_problem *problem, const char *const settings[][2]) {
    pn_error error;
    for (; settings[0][0]; settings++) {
        assert_ok(pn_problem_set_text(problem, settings[0][0], settings[0][1], &error), &error);
    }
}

static pn_problem *make_problem(const int64_t cells[2], const double max[2],
                                const char *const settings[][2]) {
    pn_problem *problem = nullptr;
    pn_error error;
    assert_ok(pn_problem_create(2, cells, nullptr, max, &problem, &error), &error);
    set_all(problem, settings);
    return problem;
}

/* Cook's membrane, as the tutorial studies it. */
static pn_problem *cook(void) {
    static const char *const settings[][2] = {
        {"horizon/ratio", "3"},
        {"material/young", "1"},
        {"material/poisson", "0.3333333333333333"},
        {"material/plane", "stress"},
        {"domain", "y >= x*44/48 && y <= 44 + x/3"},
        {"boundary/0/on", "xmin"},
        {"boundary/0/displacement/0", "0"},
        {"boundary/0/displacement/1", "0"},
        {"boundary/1/on", "xmax"},
        {"boundary/1/force/1", "1"},
        {"probes/0/0", "48"},
        {"probes/0/1", "52"},
        {nullptr},
    };
    return make_problem((int64_t[]){24, 30}, (double[]){48, 60}, settings);
}

static pn_solution *solve(pn_problem *problem) {
    pn_solution *solution = nullptr;
    pn_error error;
    assert_ok(pn_solve(problem, 1, &solution, &error), &error);
    pn_problem_free(problem);
    return solution;
}

static double number(const pn_solution *solution, const char *path) {
    double value = 0;
    pn_error error;
    assert_ok(pn_solution_number(solution, path, &value, &error), &error);
    return value;
}

static void a_study_of_a_part_gives_every_number_by_its_path(void **) {
    pn_problem *problem = cook();
    set_all(problem, (const char *const[][2]){{"study/levels", "3"}, {nullptr}});
    pn_solution *solution = solve(problem);
    assert_near(number(solution, "probes/0/displacement/1"), 23.97, 0.01 * 23.97);
    assert_near(number(solution, "boundary/0/force/1"), -1, 1e-6);
    assert_near(number(solution, "probes/0/stress/0/1"), number(solution, "probes/0/stress/1/0"),
                0);
    assert_near(number(solution, "boundary"), 2, 0);
    assert_near(number(solution, "study/levels"), 3, 0);
    assert_true(isnan(number(solution, "study/levels/1/order")));
    assert_true(number(solution, "study/levels/2/order") > 1);

    assert_near(number(solution, "grid/cells/0"), 96, 0);
    static double u[97][121][2];
    assert_int_equal(pn_solution_field(solution, "displacement", &u[0][0][0], nullptr), PN_OK);
    assert_near(u[96][104][1], number(solution, "probes/0/displacement/1"), 0.01);

    static const char *const wrong[] = {"",         "peak",      "scheme",        "probes/1/at/0",
                                        "probes/",  "probes/-0", "errors/l2",     "horizon/0",
                                        "peak/von", "peak/0",    "probes/0x/at/0"};
    for (size_t i = 0; i < sizeof wrong / sizeof wrong[0]; i++) {
        double value = 0;
        assert_int_equal(pn_solution_number(solution, wrong[i], &value, nullptr), PN_INVALID);
    }
    pn_solution_free(solution);
}

/* Tada: K = 2.83 σ √(πa) for a crack half way through a strip. */
static void a_crack_gives_its_stress_intensity(void **) {
    static const char *const settings[][2] = {
        {"horizon/ratio", "3"},
        {"material/young", "1"},
        {"material/poisson", "0.3"},
        {"cracks/0/points/0/0", "1.5"},
        {"cracks/0/points/0/1", "0"},
        {"cracks/0/points/1/0", "1.5"},
        {"cracks/0/points/1/1", "0.5"},
        {"boundary/0/on/0", "xmin"},
        {"boundary/0/on/1", "xmax"},
        {"boundary/0/pressure", "-1"},
        {nullptr},
    };
    pn_solution *solution = solve(make_problem((int64_t[]){144, 48}, (double[]){3, 1}, settings));
    double expected = 2.83 * sqrt(M_PI / 2);
    assert_near(number(solution, "cracks/0/tips/0/k1"), expected, 0.05 * expected);
    int count = (int)number(solution, "warnings");
    assert_non_null(strstr(pn_solution_warning(solution, 0), "move freely"));
    assert_null(pn_solution_warning(solution, count));
    assert_null(pn_solution_warning(solution, -1));
    pn_solution_free(solution);
}

typedef struct watcher {
    int calls;
    int stop_at;
    double fraction;
} watcher;

static int watch(void *data, const pn_progress *progress) {
    watcher *seen = data;
    assert_true(progress->fraction >= seen->fraction && progress->fraction <= 1);
    assert_non_null(progress->stage);
    seen->fraction = progress->fraction;
    return ++seen->calls == seen->stop_at;
}

static void a_solve_shows_progress_and_can_be_cancelled(void **) {
    pn_problem *problem = cook();
    pn_solution *solution = nullptr;
    pn_error error;
    watcher whole = {};
    assert_ok(pn_solve_with(problem, 1, watch, &whole, &solution, &error), &error);
    assert_true(whole.calls > 10 && whole.fraction > 0.9);
    pn_solution_free(solution);
    /* The count of calls has a part that depends on the clock, so the stops keep clear of its end.
     */
    for (int stop_at = 1; stop_at < whole.calls * 3 / 4; stop_at += 1 + whole.calls / 8) {
        watcher seen = {.stop_at = stop_at};
        assert_int_equal(pn_solve_with(problem, 1, watch, &seen, &solution, &error), PN_CANCELLED);
        assert_int_equal(seen.calls, stop_at);
        assert_null(solution);
    }
    pn_problem_free(problem);
}

static void a_time_limit_cancels_and_says_so(void **) {
    pn_problem *problem = cook();
    pn_solution *solution = nullptr;
    pn_error error;
    assert_ok(pn_problem_set_number(problem, "time_limit", 1e-9, &error), &error);
    assert_int_equal(pn_solve(problem, 1, &solution, &error), PN_CANCELLED);
    assert_string_equal(error.where, "/time_limit");
    pn_problem_free(problem);
}

/* It falls freely, so u = -t² exactly. */
static pn_problem *falling_square(void) {
    static const char *const settings[][2] = {
        {"horizon/ratio", "3"},      {"material/young", "1"},
        {"material/poisson", "0.3"}, {"material/density", "1"},
        {"body_force/1", "-2"},      {"probes/0/0", "0.5"},
        {"probes/0/1", "0.5"},       {"dynamics/duration", "3"},
        {"dynamics/frames", "4"},    {nullptr},
    };
    return make_problem((int64_t[]){8, 8}, (double[]){1, 1}, settings);
}

typedef struct tally {
    int frames;
    int rows;
    int stop_at_frame;
    int stop_at_row;
} tally;

static int check_frame(void *data, const pn_solution *so_far) {
    tally *seen = data;
    double displacement[9 * 9 * 2];
    assert_int_equal(pn_solution_field(so_far, "displacement", displacement, nullptr), PN_OK);
    assert_near(displacement[1], -seen->frames * seen->frames, 1e-9);
    assert_int_equal(number(so_far, "frames"), ++seen->frames);
    return seen->frames == seen->stop_at_frame;
}

static int check_row(void *data, int count, const char *const *names, const double *values) {
    tally *seen = data;
    assert_string_equal(names[0], "time");
    assert_string_equal(names[count - 1], "probes.0.displacement.1");
    assert_near(values[count - 1], -values[0] * values[0], 1e-9);
    return ++seen->rows == seen->stop_at_row;
}

static void an_observer_gets_each_frame_and_row_and_can_cancel(void **) {
    pn_problem *problem = falling_square();
    pn_solution *solution = nullptr;
    pn_error error;
    tally seen = {};
    pn_observer observer = {.frame = check_frame, .row = check_row, .data = &seen};
    assert_ok(pn_solve_observed(problem, 1, &observer, &solution, &error), &error);
    assert_int_equal(seen.frames, 4);
    assert_int_equal(seen.rows, number(solution, "dynamics/steps") + 1);
    pn_solution_free(solution);
    for (int frame = 2; frame <= 4; frame += 2) {
        seen = (tally){.stop_at_frame = frame};
        assert_int_equal(pn_solve_observed(problem, 1, &observer, &solution, &error), PN_CANCELLED);
        assert_int_equal(seen.frames, frame);
    }
    seen = (tally){.stop_at_row = 3};
    assert_int_equal(pn_solve_observed(problem, 1, &observer, &solution, &error), PN_CANCELLED);
    assert_int_equal(seen.rows, 3);
    pn_problem_free(problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_study_of_a_part_gives_every_number_by_its_path),
        cmocka_unit_test(a_crack_gives_its_stress_intensity),
        cmocka_unit_test(a_solve_shows_progress_and_can_be_cancelled),
        cmocka_unit_test(an_observer_gets_each_frame_and_row_and_can_cancel),
        cmocka_unit_test(a_time_limit_cancels_and_says_so),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
