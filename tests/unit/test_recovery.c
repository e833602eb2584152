/* The stress fit by itself: its basis, and what it makes of a displacement that is given. */
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/recovery/navier.h"
#include "solver/meshfree/recovery/results.h"
#include "solver/meshfree/system.h"
#include "tests/unit/check.h"
#include "tests/unit/jobs.h"

constexpr double STEP = 1e-4;

static double value_at(const pn_monomials *monomials, const double *polynomial, int degree,
                       const double x[3]) {
    double terms[PN_QUARTICS];
    double sum = 0;
    pn_monomials_at(monomials, degree, x, 1, terms);
    for (int m = 0; m < monomials->up_to[degree]; m++) {
        sum += polynomial[m] * terms[m];
    }
    return sum;
}

/* By central differences. */
static double slope_at(const pn_monomials *monomials, const double *polynomial, int degree,
                       const double x[3], int axis) {
    double ahead[3] = {x[0], x[1], x[2]};
    double behind[3] = {x[0], x[1], x[2]};
    ahead[axis] += STEP;
    behind[axis] -= STEP;
    return (value_at(monomials, polynomial, degree, ahead) -
            value_at(monomials, polynomial, degree, behind)) /
           (2 * STEP);
}

/* σ follows from u by Hooke's law, and div σ + f = 0. */
static void assert_balanced(const pn_monomials *monomials, double ratio, const double *field,
                            double force[3][4], const double x[3]) {
    int d = monomials->dimension == 2 ? 2 : 3;
    double gradient[3][3] = {{0}};
    double residual[3] = {};
    for (int c = 0; c < d; c++) {
        residual[c] = value_at(monomials, force[c], 1, x);
        for (int a = 0; a < d; a++) {
            gradient[c][a] = slope_at(monomials, field + pn_displacement_start(c), PN_DEGREE, x, a);
        }
    }
    double pressure = ratio * (gradient[0][0] + gradient[1][1] + gradient[2][2]);
    for (int p = 0; p < pn_tensor_size(d); p++) {
        int a = pn_strain_axes[d - 2][p][0];
        int b = pn_strain_axes[d - 2][p][1];
        const double *stress = field + pn_stress_start(p);
        assert_near(value_at(monomials, stress, PN_DEGREE - 1, x),
                    gradient[a][b] + gradient[b][a] + (a == b ? pressure : 0), 1e-6 * (2 + ratio));
        residual[a] += slope_at(monomials, stress, PN_DEGREE - 1, x, b);
        residual[b] += a == b ? 0 : slope_at(monomials, stress, PN_DEGREE - 1, x, a);
    }
    assert_near(sqrt(pn_dot(residual, residual)), 0, 1e-6);
}

static void check_basis(int d, double ratio, uint64_t *seed) {
    pn_monomials monomials;
    pn_navier_basis basis;
    pn_monomials_init(&monomials, d);
    pn_navier_basis_init(&basis, &monomials, ratio);
    assert_int_equal(basis.up_to[PN_DEGREE], d == 2 ? 18 : 75);
    double force[3][4];
    double field[PN_COEFFICIENTS] = {};
    for (int i = 0; i < 12; i++) {
        force[i / 4][i % 4] = random_between(seed, -1, 1);
    }
    pn_navier_complete(&monomials, ratio, force, field);
    for (const pn_mode *mode = basis.modes; mode < basis.modes + basis.up_to[PN_DEGREE]; mode++) {
        double amplitude = random_between(seed, 0.5, 1);
        for (int t = 0; t < mode->count; t++) {
            field[mode->index[t]] += amplitude * mode->value[t];
        }
    }
    double x[3] = {};
    for (int a = 0; a < d; a++) {
        x[a] = random_between(seed, 0.3, 1);
    }
    assert_balanced(&monomials, ratio, field, force, x);
}

static void the_polynomials_satisfy_naviers_equation(void **) {
    const double ratios[] = {-0.6, 0, 1.5, 4999};
    uint64_t seed = 3;
    for (size_t i = 0; i < PN_COUNT(ratios); i++) {
        check_basis(2, ratios[i], &seed);
        check_basis(3, ratios[i], &seed);
    }
}

/* A bar that hangs by its own weight has σ_zz = z and no other stress. */
static void a_hanging_bars_displacement_gives_its_stress(void **) {
    const double poisson = 0.3;
    test_job job = job_from(
        "{'grid': {'cells': [9, 5, 14]}, 'horizon': {'ratio': 2}, 'body_force': [0, 0, -1],"
        " 'material': {'young': 1, 'poisson': %g},"
        " 'boundary': [{'on': 'zmax', 'traction': [0, 0, 1]}]}",
        poisson);
    pn_context context = {};
    pn_context_open(&context, 1);
    pn_system *system = nullptr;
    assert_ok(pn_meshfree_build(&job.level, &context, &system), &context.error);
    pn_state *state = &((pn_meshfree_system *)system)->state;
    const pn_lattice *lattice = &state->op->model->body.lattice;
    for (pn_walk at = pn_walk_over(lattice, lattice->box); at.more; pn_walk_on(&at)) {
        double x[3];
        pn_grid_point(&lattice->grid, at.index, x);
        state->u[0][at.node] = -poisson * x[0] * x[2];
        state->u[1][at.node] = -poisson * x[1] * x[2];
        state->u[2][at.node] = (x[2] * x[2] + poisson * (x[0] * x[0] + x[1] * x[1])) / 2;
    }
    state->factor = 1;
    pn_state_evaluate(state, nullptr);
    pn_frame frame = pn_frame_of(&job.level);
    pn_report report = {};
    assert_ok(pn_find_fields(state, &frame, &report, &context), &context.error);
    for (pn_walk at = pn_walk_over(lattice, lattice->box); at.more; pn_walk_on(&at)) {
        bool is_fitted = pn_body_has(&state->op->model->body, at.node, PN_CUT);
        for (int p = 0; is_fitted && p < 6; p++) {
            double want = p == 2 ? pn_grid_coordinate(&lattice->grid, 2, at.index[2]) : 0;
            assert_near(frame.arrays[PN_FIELD_STRESS][6 * at.node + p], want, 1e-9);
        }
    }
    pn_frame_clear(&frame);
    pn_report_clear(&report);
    system->operations->free(system);
    pn_context_close(&context);
    pn_job_free(job.job);
}

static void no_bit_of_the_stress_depends_on_the_threads(void **) {
    test_job job = job_from(
        "{'grid': {'cells': [16, 14, 15]}, 'horizon': {'ratio': 2}, 'body_force': ['y', 0, 0],"
        " 'material': {'young': 1, 'poisson': 0.45}, 'domain': 'x^2+y^2+z^2>0.2',"
        " 'regions': [{'where': 'z>0.7+x/9', 'material': {'young': 5, 'poisson': 0.2}}],"
        " 'boundary': [{'on': 'xmax', 'displacement': [0, 0, 0]}]}");
    test_solution *one = solve_job(&job, PN_METHOD_ITERATIVE, 1);
    test_solution *three = solve_job(&job, PN_METHOD_ITERATIVE, 3);
    pn_box box = pn_frame_array_box(&one->frame);
    assert_memory_equal(one->frame.arrays[PN_FIELD_STRESS], three->frame.arrays[PN_FIELD_STRESS],
                        6 * (size_t)pn_box_size(&box) * sizeof(double));
    assert_true(one->report.peak_von_mises == three->report.peak_von_mises);
    assert_true(one->report.has_regular_peak);
    assert_true(one->report.regular_von_mises == three->report.regular_von_mises);
    free_solution(one);
    free_solution(three);
    pn_job_free(job.job);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_polynomials_satisfy_naviers_equation),
        cmocka_unit_test(a_hanging_bars_displacement_gives_its_stress),
        cmocka_unit_test(no_bit_of_the_stress_depends_on_the_threads),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
