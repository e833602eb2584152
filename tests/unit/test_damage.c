/* The operator of a body whose bonds have softened at random. */
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/system.h"
#include "tests/unit/check.h"
#include "tests/unit/jobs.h"

static const char *const PARTS[] = {
    "'grid': {'cells': [13, 11]}, 'domain': 'hypot(x-0.3, y-0.6)>0.17',"
    " 'boundary': [{'on': 'xmin', 'displacement': [0, null]}]",
    "'grid': {'cells': [10, 14]}, 'cracks': [{'points': [[0.5, 0], [0.6, 0.4]]}],"
    " 'regions': [{'where': 'y>0.6+x/9', 'material': {'young': 9, 'poisson': 0.1}}]",
    "'grid': {'cells': [4, 5, 4]}, 'domain': 'x+y+z>0.5',"
    " 'regions': [{'where': 'z>0.6', 'material': {'young': 0.2, 'poisson': 0.45}}]",
};

static const double POISSONS[] = {-0.5, 0, 0.3, 0.48};

/* Each bond of the half x > 1/2 softens with this chance, and half of those break. */
static void soften_at_random(pn_damage *damage, double chance, uint64_t *seed) {
    const pn_body *body = &damage->op->model->body;
    for (pn_node node = body->lattice.size / 2; node < body->lattice.size; node++) {
        for (int link = 0; pn_body_has(body, node, PN_ACTIVE) && link < 2 * body->family.count;
             link += 2) {
            if (pn_damage_integrity(damage, body, node, link) > 0 &&
                random_between(seed, 0, 1) < chance) {
                float integrity = (float)fmax(0, random_between(seed, -1, 1));
                assert_true(pn_damage_weaken(damage, node, link, integrity));
            }
        }
    }
    assert_true(pn_damage_fade(damage));
}

/* Column by column, for free(). */
static double *matrix_of(pn_system *system) {
    int64_t n = system->size;
    double *matrix = pn_allocate(n * n, sizeof *matrix);
    double *unit = pn_allocate(n, sizeof *unit);
    for (int64_t i = 0; i < n; i++) {
        unit[i] = 1;
        system->operations->apply(system, unit, matrix + i * n);
        unit[i] = 0;
    }
    free(unit);
    return matrix;
}

/* Cholesky's factorization exists only if no eigenvalue is below -shift. */
static bool is_positive(double *matrix, int64_t n, double shift) {
    for (int64_t k = 0; k < n; k++) {
        double pivot = matrix[k * n + k] + shift;
        if (!(pivot > 0)) {
            return false;
        }
        for (int64_t i = k + 1; i < n; i++) {
            double factor = matrix[k * n + i] / pivot;
            for (int64_t j = i; j < n; j++) {
                matrix[i * n + j] -= factor * matrix[k * n + j];
            }
        }
    }
    return true;
}

/* Returns the trace. */
static double check_operator(pn_system *system) {
    int64_t n = system->size;
    double *matrix = matrix_of(system);
    double trace = 0;
    for (int64_t i = 0; i < n; i++) {
        trace += matrix[i * n + i];
    }
    double rounding = 1e-11 * trace / (double)n;
    for (int64_t i = 0; i < n * n; i++) {
        assert_near(matrix[i], matrix[i % n * n + i / n], rounding);
    }
    assert_true(is_positive(matrix, n, rounding));
    free(matrix);
    return trace;
}

static void check_part(const char *part, double poisson, uint64_t *seed) {
    test_job job = job_from("{'scheme': 'meshfree', 'horizon': {'ratio': 3},"
                            " 'material': {'young': 1, 'poisson': %g}, %s}",
                            poisson, part);
    pn_context context = {};
    pn_context_open(&context, 1);
    pn_system *system = nullptr;
    assert_ok(pn_meshfree_build(&job.level, &context, &system), &context.error);
    pn_meshfree_system *meshfree = (pn_meshfree_system *)system;
    pn_damage damage;
    assert_ok(pn_damage_init(&damage, &meshfree->op, &context), &context.error);
    meshfree->state.damage = &damage;
    soften_at_random(&damage, 0.01, seed);
    double lightly = check_operator(system);
    soften_at_random(&damage, 0.9, seed);
    assert_true(check_operator(system) < 0.9 * lightly);
    pn_damage_clear(&damage);
    system->operations->free(system);
    pn_context_close(&context);
    pn_job_free(job.job);
}

static void it_stays_symmetric_and_positive_semi_definite(void **) {
    uint64_t seed = 5;
    for (size_t i = 0; i < PN_COUNT(PARTS) * PN_COUNT(POISSONS); i++) {
        check_part(PARTS[i / PN_COUNT(POISSONS)], POISSONS[i % PN_COUNT(POISSONS)], &seed);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_stays_symmetric_and_positive_semi_definite),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
