/* cmocka, with the few assertions and the seeded numbers that the tests share. */
#ifndef PN_TESTS_CHECK_H
#define PN_TESTS_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "solver/base/error.h"

#define assert_near(got, want, bound) check_near(got, want, bound, #got, __FILE__, __LINE__)
#define assert_ok(status, error) check_ok(status, error, __FILE__, __LINE__)

void check_near(double got, double want, double bound, const char *what, const char *file,
                int line);
void check_ok(pn_status status, const pn_error *error, const char *file, int line);

/* The next number in [low, high) of the sequence that `seed` began. */
double random_between(uint64_t *seed, double low, double high);

#endif
