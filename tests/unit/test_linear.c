/* The solver object, on a chain of springs whose stiffnesses change between solves. */
#include <stdlib.h>

#include "solver/linear/solver.h"
#include "tests/unit/check.h"

enum {
    NODES = 60
};

/* Spring i joins node i to the one before it, and the first to a wall. */
typedef struct chain {
    pn_system system;
    double springs[NODES + 1]; /* the last is zero */
    double diagonal[NODES];
    int set_ups;
} chain;

static void apply(pn_system *system, const double *x, double *y) {
    const double *k = ((chain *)system)->springs;
    for (int i = 0; i < NODES; i++) {
        y[i] = k[i] * (x[i] - (i > 0 ? x[i - 1] : 0));
        y[i] -= i + 1 < NODES ? k[i + 1] * (x[i + 1] - x[i]) : 0;
    }
}

static pn_status assemble(pn_system *system, pn_form form, pn_matrix *matrix) {
    const double *k = ((chain *)system)->springs;
    ((chain *)system)->set_ups++;
    assert_int_equal(pn_matrix_allocate(matrix, NODES, 3 * NODES, nullptr), PN_OK);
    int64_t next = 0;
    for (int column = 0; column < NODES; column++) {
        int first = form == PN_FORM_MIXED && column > 0 ? column - 1 : column;
        for (int row = first; row <= column + 1 && row < NODES; row++) {
            matrix->rows[next] = row;
            matrix->values[next++] =
                row == column ? k[row] + k[row + 1] : -k[row > column ? row : column];
        }
        matrix->starts[column + 1] = next;
        matrix->nodes[column][0] = column;
    }
    return PN_OK;
}

static pn_status prepare(pn_system *system) {
    chain *own = (chain *)system;
    own->set_ups++;
    for (int i = 0; i < NODES; i++) {
        own->diagonal[i] = own->springs[i] + own->springs[i + 1];
    }
    return PN_OK;
}

static void precondition(pn_system *system, const double *r, double *z) {
    for (int i = 0; i < NODES; i++) {
        z[i] = r[i] / ((chain *)system)->diagonal[i];
    }
}

static const pn_system_operations operations = {
    .apply = apply, .assemble = assemble, .prepare = prepare, .precondition = precondition};

/* Under a force on its end, each spring stretches by force / stiffness. */
static void assert_solves(pn_solver *solver, chain *with, double force, double *x,
                          pn_convergence *convergence) {
    double b[NODES] = {[NODES - 1] = force};
    assert_ok(pn_solver_solve(solver, b, x, (pn_stopping){1e-11, 1000}, convergence),
              &with->system.context->error);
    double expected = 0;
    for (int i = 0; i < NODES; i++) {
        expected += force / with->springs[i];
        assert_near(x[i], expected, 1e-8 * fabs(expected));
    }
}

static void one_set_up_serves_new_loads_and_a_changed_operator(void **) {
    for (pn_method method = PN_METHOD_CHOLMOD; method < PN_METHOD_COUNT; method++) {
        pn_context context = {};
        chain with = {.system = {&operations, &context, NODES, .norm = 8}};
        uint64_t seed = 1;
        for (int i = 0; i < NODES; i++) {
            with.springs[i] = random_between(&seed, 1, 2);
        }
        pn_solver *solver = nullptr;
        pn_convergence convergence = {};
        double x[NODES] = {};
        assert_ok(pn_solver_create(&with.system, method, &solver), &context.error);
        assert_solves(solver, &with, 3e-20, x, &convergence);
        assert_near(convergence.history[0], 1, 0);

        assert_solves(solver, &with, 3e-20, x, &convergence);
        assert_near(convergence.history[0], 0, 1e-11);
        assert_true(convergence.iterations <= 1);

        with.springs[20] /= 1000;
        with.springs[40] *= 5;
        assert_solves(solver, &with, -2e-20, x, &convergence);
        assert_solves(solver, &with, 0, x, &convergence);
        assert_int_equal(with.set_ups, 1);
        free(convergence.history);
        pn_solver_free(solver);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_set_up_serves_new_loads_and_a_changed_operator),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
