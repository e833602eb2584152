/* The stencils against their definition, their moments and a much finer rule. */
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/collocation/integrand.h"
#include "solver/collocation/quadrature/rule.h"
#include "tests/unit/check.h"
#include "tests/unit/jobs.h"

static double dilatation_at(const pn_stencil *stencil, int a, const int64_t offset[3]) {
    return pn_folded_entry(stencil->dilatation[a], &stencil->offsets, 1U << a, offset);
}

static test_job stencil_job(const char *cells, double ratio, const char *kernel) {
    return job_from("{'grid': {'cells': %s}, 'horizon': {'ratio': %.17g}, 'kernel': %s, "
                    "'material': {'young': 1, 'poisson': 0.3}}",
                    cells, ratio, kernel);
}

static pn_stencil stencil_of(const test_job *job) {
    pn_context context = {};
    pn_stencil stencil;
    assert_ok(pn_stencil_build(&stencil, &job->level, &context), &context.error);
    return stencil;
}

/* The largest difference, with B and the square of D measured against B's centre. */
static double distance(const pn_stencil *first, const pn_stencil *second) {
    int d = first->offsets.dimension;
    double centre = fabs(first->bond[d - 1][d - 1][0]);
    double worst = 0;
    for (int64_t j = 0; j < pn_box_size(&first->offsets); j++) {
        for (int k = 0; k < d * d; k++) {
            double bond = first->bond[k / d][k % d][j] - second->bond[k / d][k % d][j];
            double dilatation = first->dilatation[k % d][j] - second->dilatation[k % d][j];
            assert_true(isfinite(bond + dilatation));
            worst = fmax(worst, fmax(fabs(bond) / centre, fabs(dilatation) / sqrt(centre)));
        }
    }
    return worst;
}

static double spline(double t) {
    t = fabs(t);
    return t >= 2 ? 0 : t >= 1 ? pow(2 - t, 3) / 6 : 2.0 / 3 - t * t + t * t * t / 2;
}

/* B_01 or B_00, and D_0, at one offset, straight from their definitions. */
typedef struct definition {
    const pn_level *level;
    int64_t offset[3];
    double bonds[2];
    double dilatation;
} definition;

static void add_by_definition(void *data, const double direction[3], double r, double share) {
    definition *sum = data;
    int d = sum->level->grid.dimension;
    double length = r * sum->level->delta;
    for (int image = 0; image < 1 << d; image++) {
        double unit[3] = {};
        double there = 1;
        double here = 1;
        for (int axis = 0; axis < d; axis++) {
            unit[axis] = image >> axis & 1 ? -direction[axis] : direction[axis];
            double t = length * unit[axis] / pn_grid_spacing(&sum->level->grid, axis);
            there *= spline(t - (double)sum->offset[axis]);
            here *= spline((double)sum->offset[axis]);
        }
        double weight = share / (1 << d) * unit[0] / length;
        sum->bonds[0] += 2 * d * (d + 2) * weight * unit[0] * (there - here) / length;
        sum->bonds[1] += 2 * d * (d + 2) * weight * unit[1] * (there - here) / length;
        sum->dilatation += d * weight * there;
    }
}

static void entries_follow_the_definition(void **) {
    uint64_t seed = 11;
    for (int trial = 0; trial < 12; trial++) {
        test_job job = stencil_job(trial % 2 ? "[7, 5, 6]" : "[9, 14]", 0.6 + 0.15 * trial,
                                   trial % 3 ? "'inverse'" : "'conical'");
        pn_stencil stencil = stencil_of(&job);
        int d = job.level.grid.dimension;
        definition sum = {&job.level};
        double reach[3] = {};
        for (int axis = 0; axis < d; axis++) {
            sum.offset[axis] = (int64_t)floor(random_between(&seed, -2, 3));
            reach[axis] = pn_reach(&job.level, axis);
        }
        pn_context context = {};
        pn_profile profile;
        assert_ok(pn_profile_open(&profile, &job.level, &context.error), &context.error);
        pn_rule_piecewise(&profile, d, reach, add_by_definition, &sum, &context);
        double centre = -stencil.bond[0][0][0];
        assert_near(pn_stencil_bond(&stencil, 0, 0, sum.offset), sum.bonds[0], 1e-10 * centre);
        assert_near(pn_stencil_bond(&stencil, 0, 1, sum.offset), sum.bonds[1], 1e-10 * centre);
        assert_near(dilatation_at(&stencil, 0, sum.offset), sum.dilatation, 1e-10 * sqrt(centre));
        pn_stencil_clear(&stencil);
        pn_job_free(job.job);
    }
}

static void assert_converged(test_job job, double bound) {
    pn_stencil stencil = stencil_of(&job);
    pn_context context = {};
    pn_profile profile;
    pn_integrand integrand;
    pn_stencil fine;
    pn_cell_basis basis = pn_spline_basis();
    int d = job.level.grid.dimension;
    double reach[3] = {};
    for (int axis = 0; axis < d; axis++) {
        reach[axis] = (5 - d) * pn_reach(&job.level, axis); /* every cut, and more between */
    }
    assert_ok(pn_profile_open(&profile, &job.level, &context.error), &context.error);
    assert_ok(pn_integrand_open(&integrand, &basis, &job.level, &context.error), &context.error);
    pn_rule_piecewise(&profile, d, reach, pn_integrand_add, &integrand, &context);
    assert_ok(pn_integrand_collect(&integrand, &fine, &context.error), &context.error);
    assert_near(distance(&fine, &stencil), 0, bound);
    pn_integrand_close(&integrand);
    pn_profile_close(&profile);
    pn_stencil_clear(&fine);
    pn_stencil_clear(&stencil);
    pn_job_free(job.job);
}

static void the_exact_rule_has_converged(void **) {
    const char *rough = "{'type': 'formula', 'rho': '(r < 0.37 ? 3 : 1) / r^1.5 + sqrt(1 - r)'}";
    assert_converged(stencil_job("[23, 19]", 2.37, "{'type': 'power', 'exponent': 3.9}"), 1e-9);
    assert_converged(stencil_job("[16, 96]", 3, "'gaussian'"), 1e-9);
    assert_converged(stencil_job("[23, 19]", 3, rough), 1e-9);
    assert_converged(stencil_job("[16, 16]", 32, "'constant'"), 1e-9);
    assert_converged(stencil_job("[8, 7, 12]", 3, "'constant'"), 1e-7);
    assert_converged(stencil_job("[8, 8, 8]", 2.37, "{'type': 'power', 'exponent': 4.8}"), 1e-7);
}

/* Σ B_ab(j) x^powers at x = j h, or the same of D_a if b is negative. */
static double moment(const pn_stencil *stencil, const pn_grid *grid, int a, int b,
                     const int powers[2]) {
    pn_box all = stencil->offsets;
    for (int axis = 0; axis < all.dimension; axis++) {
        all.first[axis] = 1 - all.count[axis];
        all.count[axis] = 2 * all.count[axis] - 1;
    }
    double sum = 0;
    for (int64_t k = 0; k < pn_box_size(&all); k++) {
        int64_t j[3];
        pn_box_index(&all, k, j);
        sum += (b < 0 ? dilatation_at(stencil, a, j) : pn_stencil_bond(stencil, a, b, j)) *
               pow((double)j[0] * pn_grid_spacing(grid, 0), powers[0]) *
               pow((double)j[1] * pn_grid_spacing(grid, 1), powers[1]);
    }
    return sum;
}

static void quadratics_get_the_classical_operators(void **) {
    uint64_t seed = 5;
    for (int trial = 0; trial < 24; trial++) {
        test_job job = random_job(&seed, 2 + trial % 2, "'name': 'moments'");
        pn_stencil stencil = stencil_of(&job);
        const pn_grid *grid = &job.level.grid;
        /* B u = Δu + 2 ∇div u and D u = div u */
        assert_near(moment(&stencil, grid, 0, 0, (int[2]){0, 0}), 0, 1e-10);
        assert_near(moment(&stencil, grid, 0, 0, (int[2]){2, 0}), 6, 1e-10);
        assert_near(moment(&stencil, grid, 0, 0, (int[2]){0, 2}), 2, 1e-10);
        assert_near(moment(&stencil, grid, 0, 1, (int[2]){1, 1}), 2, 1e-10);
        assert_near(moment(&stencil, grid, 0, -1, (int[2]){1, 0}), 1, 1e-10);
        pn_stencil_clear(&stencil);
        pn_job_free(job.job);
    }
}

static void assert_same_stencils(test_job first, test_job second, double bound) {
    pn_stencil a = stencil_of(&first);
    pn_stencil b = stencil_of(&second);
    assert_memory_equal(a.offsets.count, b.offsets.count, sizeof a.offsets.count);
    assert_near(distance(&a, &b), 0, bound);
    pn_stencil_clear(&a);
    pn_stencil_clear(&b);
    pn_job_free(first.job);
    pn_job_free(second.job);
}

static void a_vanishing_horizon_loses_no_digits(void **) {
    assert_same_stencils(stencil_job("[9, 14]", 0, "'inverse'"),
                         stencil_job("[9, 14]", 1e-13, "'constant'"), 1e-12);
    assert_same_stencils(stencil_job("[4, 5, 6]", 0, "'inverse'"),
                         stencil_job("[4, 5, 6]", 1e-200, "'gaussian'"), 1e-12);
}

static void a_formula_finds_its_own_singularity_and_jump(void **) {
    assert_same_stencils(stencil_job("[9, 14]", 2.2, "{'type': 'power', 'exponent': 3.75}"),
                         stencil_job("[9, 14]", 2.2, "{'type': 'formula', 'rho': '5 / r^3.75'}"),
                         1e-9);
    /* A kernel that ends early is the constant one with a shorter horizon. */
    assert_same_stencils(stencil_job("[9, 9]", 2.9 * 0.777, "'constant'"),
                         stencil_job("[9, 9]", 2.9, "{'type': 'formula', 'rho': 'r < 0.777'}"),
                         1e-9);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(entries_follow_the_definition),
        cmocka_unit_test(the_exact_rule_has_converged),
        cmocka_unit_test(quadratics_get_the_classical_operators),
        cmocka_unit_test(a_vanishing_horizon_loses_no_digits),
        cmocka_unit_test(a_formula_finds_its_own_singularity_and_jump),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
