/* The meshfree operator against itself by another route: factors, bulk passes and matrix. */
#include <stdlib.h>
#include <string.h>

#include "api/job/job.h"
#include "solver/analysis/solve.h"
#include "solver/base/memory.h"
#include "solver/meshfree/system.h"
#include "tests/unit/check.h"

#define COMMON "\"material\": {\"young\": 1, \"poisson\": 0.35}, \"scheme\": \"meshfree\""

static const char *const BLOCKS[] = {
    "{\"grid\": {\"cells\": [20, 26]}, \"horizon\": {\"ratio\": 3.3}, " COMMON "}",
    "{\"grid\": {\"cells\": [12, 14, 16]}, \"horizon\": {\"ratio\": 3}, " COMMON "}",
};

static const char *const PARTS[] = {
    "{\"grid\": {\"cells\": [110, 90]}, \"horizon\": {\"ratio\": 3}, " COMMON ","
    " \"domain\": \"(x-0.3)^2+(y-0.6)^2>0.02 && y<1.6-x\","
    " \"cracks\": [{\"points\": [[0.5, 0], [0.6, 0.3], [0.8, 0.35]]}],"
    " \"regions\": [{\"where\": \"y>0.8+x/9\", \"material\": {\"young\": 40, \"poisson\": 0.1}}],"
    " \"boundary\": [{\"on\": \"xmin\", \"displacement\": [0, null]},"
    " {\"on\": \"domain\", \"where\": \"x<0.3\", \"displacement\": [null, 0]},"
    " {\"at\": [0.9, 0.1], \"displacement\": [0, 0]}]}",
    "{\"grid\": {\"cells\": [9, 10, 8]}, \"horizon\": {\"ratio\": 2}, " COMMON ","
    " \"domain\": \"x^2+y^2+z^2>0.2\","
    " \"cracks\": [{\"points\": [[0.6, 0.5, 1], [0.6, 1, 1], [0.7, 1, 0.4]]}],"
    " \"regions\": [{\"where\": \"z<0.3\", \"material\": {\"young\": 0.1, \"poisson\": 0.2}}],"
    " \"boundary\": [{\"on\": \"xmax\", \"displacement\": [0, null, 0]}]}",
};

/* Convolved at the box's faces, round a cavity, through a crack and beside a region; with unequal
 * spacings, the widest margin, and a box that is thinner than the horizon. */
static const char *const SOLIDS[] = {
    "{\"grid\": {\"cells\": [17, 16, 37], \"max\": [17, 16, 37]}, \"horizon\": {\"ratio\": "
    "3}, " COMMON "}",
    "{\"grid\": {\"cells\": [18, 18, 18]}, \"horizon\": {\"ratio\": 3}, " COMMON ","
    " \"domain\": \"(x-0.3)^2+(y-0.2)^2+(z-0.6)^2>0.05 && y<1.7-x-z/5\","
    " \"cracks\": [{\"points\": [[0.6, 0.5, 1], [0.6, 1, 1], [0.7, 1, 0.4]]}],"
    " \"regions\": [{\"where\": \"z<0.2\", \"material\": {\"young\": 0.1, \"poisson\": 0.2}}],"
    " \"boundary\": [{\"on\": \"xmax\", \"displacement\": [0, null, 0]}]}",
    "{\"grid\": {\"cells\": [9, 11, 19]}, \"horizon\": {\"ratio\": 2.5}, " COMMON "}",
    "{\"grid\": {\"cells\": [2, 30, 3], \"max\": [2, 30, 3]}, \"horizon\": {\"ratio\": 4}, " COMMON
    "}",
    "{\"grid\": {\"cells\": [30, 2, 2], \"max\": [30, 2, 2]}, \"horizon\": {\"ratio\": 3}, " COMMON
    "}",
};

typedef struct fixture {
    pn_job *job;
    pn_level level;
    pn_context context;
    pn_system *system;
    double *vectors[4]; /* the first two are random */
} fixture;

static void open_fixture(fixture *with, const char *text, int threads) {
    pn_failure failure = {};
    *with = (fixture){.job = pn_job_read(text, strlen(text), nullptr, &failure)};
    assert_non_null(with->job);
    pn_context_open(&with->context, threads);
    pn_error *error = &with->context.error;
    assert_ok(pn_level_init(&with->level, with->job->problem, 0, error), error);
    assert_ok(pn_meshfree_build(&with->level, &with->context, &with->system), error);
    uint64_t seed = 7;
    for (int v = 0; v < 4; v++) {
        with->vectors[v] = pn_allocate(with->system->size, sizeof(double));
        for (int64_t i = 0; v < 2 && i < with->system->size; i++) {
            with->vectors[v][i] = random_between(&seed, -1, 1);
        }
    }
}

static void close_fixture(fixture *with) {
    for (int v = 0; v < 4; v++) {
        free(with->vectors[v]);
    }
    with->system->operations->free(with->system);
    pn_context_close(&with->context);
    pn_job_free(with->job);
}

static double dot(const fixture *with, int a, int b) {
    double sum = 0;
    for (int64_t i = 0; i < with->system->size; i++) {
        sum += with->vectors[a][i] * with->vectors[b][i];
    }
    return sum;
}

static void averaged_gradients_are_the_bonds_strain_in_the_bulk(void **) {
    for (size_t i = 0; i < PN_COUNT(BLOCKS); i++) {
        fixture with;
        open_fixture(&with, BLOCKS[i], 1);
        pn_model *model = &((pn_meshfree_system *)with.system)->model;
        const pn_lattice *lattice = &model->body.lattice;
        pn_node centre = lattice->size / 2;
        assert_false(pn_body_has(&model->body, centre, PN_SKIN));
        model->body.flags[centre] |= PN_SKIN;
        pn_operator op;
        pn_state state;
        assert_ok(pn_operator_init(&op, model, &with.context.error), &with.context.error);
        assert_ok(pn_state_init(&state, &op, &with.context.error), &with.context.error);
        pn_state_load(&state, with.vectors[0], nullptr);
        pn_state_evaluate(&state, nullptr);
        double averaged[6] = {};
        double bonded[6] = {};
        pn_state_strain(&state, centre, averaged);
        pn_bulk_strain(&state, centre, bonded);
        pn_state_clear(&state);
        pn_operator_clear(&op);
        for (int p = 0; p < pn_tensor_size(lattice->dimension); p++) {
            assert_true(fabs(bonded[p]) > 1e-3);
            assert_near(averaged[p], bonded[p], 1e-12);
        }
        close_fixture(&with);
    }
}

static void the_lower_triangle_is_the_operator(void **) {
    for (size_t i = 0; i < PN_COUNT(PARTS); i++) {
        fixture with;
        open_fixture(&with, PARTS[i], 2);
        pn_system *system = with.system;
        pn_matrix lower = {};
        assert_ok(system->operations->assemble(system, PN_FORM_LOWER, &lower), &with.context.error);
        const double *x = with.vectors[0];
        double *y = with.vectors[2];
        system->operations->apply(system, x, y);
        for (int64_t column = 0; column < lower.size; column++) {
            assert_int_equal(lower.rows[lower.starts[column]], column);
            for (int64_t e = lower.starts[column]; e < lower.starts[column + 1]; e++) {
                int64_t row = lower.rows[e];
                y[row] -= lower.values[e] * x[column];
                y[column] -= row == column ? 0 : lower.values[e] * x[row];
            }
        }
        for (int64_t row = 0; row < lower.size; row++) {
            assert_near(y[row], 0, 1e-13 * system->norm);
        }
        pn_matrix_clear(&lower);
        close_fixture(&with);
    }
}

static void both_widths_of_vector_give_the_same_force(void **) {
    if (!pn_wide_kernels()) {
        skip();
    }
    for (size_t i = 0; i < PN_COUNT(PARTS); i++) {
        fixture with;
        open_fixture(&with, PARTS[i], 1);
        pn_system *system = with.system;
        system->operations->apply(system, with.vectors[0], with.vectors[2]);
        ((pn_meshfree_system *)system)->state.kernels = pn_narrow_kernels();
        system->operations->apply(system, with.vectors[0], with.vectors[3]);
        for (int64_t row = 0; row < system->size; row++) {
            assert_near(with.vectors[3][row], with.vectors[2][row], 1e-13 * system->norm);
        }
        close_fixture(&with);
    }
}

static void convolutions_give_the_force_of_the_pairs(void **) {
    for (size_t i = 0; i < PN_COUNT(SOLIDS); i++) {
        fixture with;
        open_fixture(&with, SOLIDS[i], 2);
        pn_system *system = with.system;
        pn_state *state = &((pn_meshfree_system *)system)->state;
        int64_t convolved = 0;
        for (int64_t block = 0; block < state->op->block_count; block++) {
            convolved += (state->op->blocks[block] & PN_BLOCK_CONVOLVED) != 0;
        }
        assert_true(4 * convolved > state->op->block_count);
        state->by_pairs = true;
        system->operations->apply(system, with.vectors[0], with.vectors[2]);
        state->by_pairs = false;
        for (int width = 0; width < 2; width++, state->kernels = pn_narrow_kernels()) {
            system->operations->apply(system, with.vectors[1], with.vectors[3]);
            system->operations->apply(system, with.vectors[0], with.vectors[3]);
            for (int64_t row = 0; row < system->size; row++) {
                assert_near(with.vectors[3][row], with.vectors[2][row], 1e-13 * system->norm);
            }
        }
        close_fixture(&with);
    }
}

static void precondition_both(fixture *with) {
    const pn_system_operations *operations = with->system->operations;
    assert_ok(operations->prepare(with->system), &with->context.error);
    operations->precondition(with->system, with->vectors[0], with->vectors[2]);
    operations->precondition(with->system, with->vectors[1], with->vectors[3]);
}

static void the_preconditioner_is_symmetric_and_positive(void **) {
    for (size_t i = 0; i < PN_COUNT(PARTS); i++) {
        fixture with;
        open_fixture(&with, PARTS[i], 1);
        precondition_both(&with);
        assert_true(dot(&with, 0, 2) > 0 && dot(&with, 1, 3) > 0);
        assert_near(dot(&with, 0, 3), dot(&with, 1, 2), 1e-10 * dot(&with, 0, 2));
        close_fixture(&with);
    }
}

static void compare_threads(const char *text) {
    fixture with[2];
    for (int i = 0; i < 2; i++) {
        open_fixture(&with[i], text, 1 + 2 * i);
        precondition_both(&with[i]);
        with[i].system->operations->apply(with[i].system, with[i].vectors[2], with[i].vectors[3]);
    }
    assert_memory_equal(with[0].vectors[3], with[1].vectors[3],
                        (size_t)with[0].system->size * sizeof(double));
    close_fixture(&with[0]);
    close_fixture(&with[1]);
}

static void no_bit_depends_on_the_threads(void **) {
    compare_threads(PARTS[0]);
    compare_threads(SOLIDS[1]);
}

static bool allow_a_few(void *data, const pn_progress *) {
    return (*(int *)data)-- > 0;
}

/* Under a sanitizer, this also shows that every early exit frees what was built. */
static void cancelling_works_at_every_poll(void **) {
    fixture with;
    open_fixture(&with, PARTS[1], 1);
    with.job->problem->method = PN_METHOD_ITERATIVE;
    pn_status status = PN_CANCELLED;
    int polls = 0;
    for (; status == PN_CANCELLED; polls++) {
        int left = polls;
        pn_context context = {.monitor = allow_a_few, .monitor_data = &left};
        pn_context_open(&context, 1);
        pn_frame frame = {};
        pn_report report = {};
        status = pn_solve_level(with.job->problem, 0, &context, &frame, &report);
        pn_frame_clear(&frame);
        pn_report_clear(&report);
        pn_context_close(&context);
    }
    assert_int_equal(status, PN_OK);
    assert_true(polls > 5);
    close_fixture(&with);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(averaged_gradients_are_the_bonds_strain_in_the_bulk),
        cmocka_unit_test(the_lower_triangle_is_the_operator),
        cmocka_unit_test(both_widths_of_vector_give_the_same_force),
        cmocka_unit_test(convolutions_give_the_force_of_the_pairs),
        cmocka_unit_test(the_preconditioner_is_symmetric_and_positive),
        cmocka_unit_test(no_bit_depends_on_the_threads),
        cmocka_unit_test(cancelling_works_at_every_poll),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
