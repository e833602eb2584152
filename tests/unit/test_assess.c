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
} made_up;

/* Level i is off the limit by errors[i]. */
static void assess(made_up *made, const double *errors, int count, bool has_exact) {
    *made = (made_up){.study = {.levels = made->levels, .extrapolated = &made->limit}};
    for (int i = 0; i < count; i++) {
        made->probes[i] = (pn_probe){.displacement = {1 + errors[i]}, .stress = {{2 - errors[i]}}};
        pn_report report = (pn_report){
            .errors = {.known = has_exact, .l2 = has_exact ? fabs(errors[i]) : 0},
            .solver = {.relative_residual = 1e-10},
            .probes = &made->probes[i],
            .probe_count = 1,
        };
        double difference = i > 0 ? fabs(errors[i] - errors[i - 1]) : NAN;
        made->levels[i] = (pn_study_level){report, difference, 1, NAN};
        made->study.count++;
        pn_study_assess(&made->study);
    }
}

static void assert_warns(made_up *made, const char *words) {
    assert_int_equal(made->study.warnings.count, 1);
    assert_non_null(strstr(made->study.warnings.items[0].text, words));
    pn_notes_clear(&made->study.warnings);
}

static void a_pure_power_is_extrapolated_exactly(void **state) {
    (void)state;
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

static void two_whole_powers_are_extrapolated_exactly(void **state) {
    (void)state;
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

static void an_overshooting_order_does_not_shrink_the_estimate(void **state) {
    (void)state;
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

static void levels_that_diverge_get_no_estimate(void **state) {
    (void)state;
    made_up made;
    assess(&made, (double[]){0.1, 0.2, 0.4, 0.8}, 4, false);
    assert_true(isnan(made.study.error_estimate));
    assert_warns(&made, "asymptotic range");
}

static void two_levels_are_enough_only_with_exact(void **state) {
    (void)state;
    made_up made;
    assess(&made, (double[]){0.4, 0.1}, 2, true);
    assert_near(made.study.error_estimate, 0.1, 1e-15);
    assert_int_equal(made.study.warnings.count, 0);
    assess(&made, (double[]){0.4, 0.1}, 2, false);
    assert_true(isnan(made.study.error_estimate));
    assert_warns(&made, "three levels");
}

static void noise_is_not_amplified(void **state) {
    (void)state;
    made_up made;
    assess(&made, (double[]){1e-9, 3e-9, 1.4e-9}, 3, true);
    assert_near(made.limit.displacement[0], 1 + 1.4e-9, 0);
    assert_warns(&made, "rounding");
}

static void a_wrong_exact_solution_is_told_from_a_coarse_grid(void **state) {
    (void)state;
    made_up made;
    assess(&made, (double[]){0.5 + 0.064, 0.5 + 0.016, 0.5 + 0.004, 0.5 + 0.001}, 4, true);
    assert_near(made.study.error_estimate, 0.001, 1e-12);
    assert_warns(&made, "errors stall");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pure_power_is_extrapolated_exactly),
        cmocka_unit_test(two_whole_powers_are_extrapolated_exactly),
        cmocka_unit_test(an_overshooting_order_does_not_shrink_the_estimate),
        cmocka_unit_test(levels_that_diverge_get_no_estimate),
        cmocka_unit_test(two_levels_are_enough_only_with_exact),
        cmocka_unit_test(noise_is_not_amplified),
        cmocka_unit_test(a_wrong_exact_solution_is_told_from_a_coarse_grid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
