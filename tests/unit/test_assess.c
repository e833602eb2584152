/* Judging a study, on made-up levels whose limit is known: u_h = 1 + Σ c h^p. */
#include <string.h>

#include "solver/analysis/study.h"
#include "tests/unit/check.h"

enum {
    MOST_LEVELS = 6
};

typedef struct made_up {
    pn_study study;
    pn_study_level levels[MOST_LEVELS];
    pn_probe probes[MOST_LEVELS];
    pn_probe limit;
    pn_figure figures[3]; /* the probe's displacement, dilatation and stress */
} made_up;

/* Level i is off the limit by errors[i], and its stress by stress_errors[i]. */
static void assess_both(made_up *made, const double *errors, const double *stress_errors, int count,
                        bool has_exact) {
    *made = (made_up){.study = {.levels = made->levels}};
    for (int i = 0; i < count; i++) {
        made->probes[i] =
            (pn_probe){.displacement = {1 + errors[i]}, .stress = {{2 - stress_errors[i]}}};
        pn_report report = {
            .errors = {.known = has_exact, .l2 = has_exact ? fabs(errors[i]) : 0},
            .solver = {.relative_residual = 1e-10},
            .probes = &made->probes[i],
            .probe_count = 1,
        };
        double difference = i > 0 ? fabs(errors[i] - errors[i - 1]) : NAN;
        made->levels[i] = (pn_study_level){report, difference, 1, NAN};
        made->study.count++;
        assert_true(pn_study_assess(&made->study));
    }
    made->limit = made->study.limit.probes[0];
    memcpy(made->figures, made->study.figures.items, sizeof made->figures);
    pn_report_clear(&made->study.limit);
    pn_list_clear(&made->study.figures);
}

static void assess(made_up *made, const double *errors, int count, bool has_exact) {
    assess_both(made, errors, errors, count, has_exact);
}

static void assert_warns(made_up *made, const char *words) {
    assert_int_equal(made->study.warnings.count, 1);
    assert_non_null(strstr(made->study.warnings.items[0].text, words));
    pn_notes_clear(&made->study.warnings);
}

static void a_pure_power_is_extrapolated_exactly(void **) {
    const double orders[] = {0.5, 1, 1.25, 1.5, 2, 4};
    for (size_t k = 0; k < sizeof orders / sizeof orders[0]; k++) {
        double errors[4];
        for (int i = 0; i < 4; i++) {
            errors[i] = 0.1 * exp2(-orders[k] * i);
        }
        made_up made;
        assess(&made, errors, 4, false);
        assert_true(isnan(made.levels[1].order));
        assert_near(made.levels[3].order, orders[k], 1e-12);
        assert_near(made.study.error_estimate, errors[3], 1e-14);
        assert_near(made.limit.displacement[0], 1, 1e-14);
        assert_near(made.limit.von_mises, 2, 1e-14);
        assert_int_equal(made.study.warnings.count, 0);
    }
}

static void two_whole_powers_are_extrapolated_exactly(void **) {
    for (int order = 1; order <= 2; order++) {
        double errors[4];
        for (int i = 0; i < 4; i++) {
            errors[i] = 0.1 * exp2(-order * i) * (1 - 0.2 * exp2(-i));
        }
        for (int count = 3; count <= 4; count++) {
            made_up made;
            assess(&made, errors, count, false);
            assert_near(made.study.extrapolation_order, order, 0);
            assert_near(made.limit.displacement[0], 1, 1e-14);
        }
    }
}

static void an_overshooting_order_does_not_shrink_the_estimate(void **) {
    double errors[3];
    for (int i = 0; i < 3; i++) {
        errors[i] = 0.01 * exp2(-2 * i) + 0.2 * exp2(-4 * i);
    }
    made_up made;
    assess(&made, errors, 3, false);
    assert_true(made.levels[2].order > 3);
    assert_true(made.study.error_estimate >= errors[2]);
    assert_warns(&made, "near neither 1 nor 2");
}

static void levels_that_diverge_get_no_estimate(void **) {
    made_up made;
    assess(&made, (double[]){0.1, 0.2, 0.4, 0.8}, 4, false);
    assert_true(isnan(made.study.error_estimate));
    assert_warns(&made, "asymptotic range");
}

static void two_levels_are_enough_only_with_exact(void **) {
    made_up made;
    assess(&made, (double[]){0.4, 0.1}, 2, true);
    assert_near(made.study.error_estimate, 0.1, 1e-15);
    assert_int_equal(made.study.warnings.count, 0);
    assess(&made, (double[]){0.4, 0.1}, 2, false);
    assert_true(isnan(made.study.error_estimate));
    assert_warns(&made, "three levels");
}

static void noise_is_not_amplified(void **) {
    made_up made;
    assess(&made, (double[]){1e-9, 3e-9, 1.4e-9}, 3, true);
    assert_near(made.limit.displacement[0], 1 + 1.4e-9, 0);
    assert_warns(&made, "rounding");
}

static void a_wrong_exact_solution_is_told_from_a_coarse_grid(void **) {
    made_up made;
    assess(&made, (double[]){0.5 + 0.064, 0.5 + 0.016, 0.5 + 0.004, 0.5 + 0.001}, 4, true);
    assert_near(made.study.error_estimate, 0.001, 1e-12);
    assert_warns(&made, "errors stall");
}

static void each_figure_is_extrapolated_by_its_own_order(void **) {
    made_up made;
    assess_both(&made, (double[]){0.16, 0.04, 0.01}, (double[]){0.2, 0.1, 0.05}, 3, false);
    assert_string_equal(made.figures[2].path, "probes/0/stress");
    assert_near(made.figures[0].order, 2, 1e-12);
    assert_near(made.figures[2].order, 1, 1e-12);
    assert_near(made.limit.displacement[0], 1, 1e-14);
    assert_near(made.limit.stress[0][0], 2, 1e-14);
    assert_int_equal(made.study.warnings.count, 0);
}

static void a_figure_with_no_settled_order_is_left_alone_and_named(void **) {
    /* They swing at order 2, fall too fast, grow, and fall at order 1 from far away. */
    const double stress_errors[][3] = {
        {0.8, -0.2, 0.05}, {1.4, 0.15, 0.05}, {0.1, 0.2, 0.4}, {0.8, 0.3, 0.05}};
    for (size_t k = 0; k < 4; k++) {
        made_up made;
        assess_both(&made, (double[]){0.16, 0.04, 0.01}, stress_errors[k], 3, false);
        assert_true(made.figures[0].is_extrapolated && !made.figures[2].is_extrapolated);
        assert_near(made.limit.stress[0][0], 2 - stress_errors[k][2], 0);
        assert_warns(&made, "probes/0/stress");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pure_power_is_extrapolated_exactly),
        cmocka_unit_test(two_whole_powers_are_extrapolated_exactly),
        cmocka_unit_test(an_overshooting_order_does_not_shrink_the_estimate),
        cmocka_unit_test(levels_that_diverge_get_no_estimate),
        cmocka_unit_test(two_levels_are_enough_only_with_exact),
        cmocka_unit_test(each_figure_is_extrapolated_by_its_own_order),
        cmocka_unit_test(a_figure_with_no_settled_order_is_left_alone_and_named),
        cmocka_unit_test(noise_is_not_amplified),
        cmocka_unit_test(a_wrong_exact_solution_is_told_from_a_coarse_grid),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
