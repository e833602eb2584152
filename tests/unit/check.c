#include "tests/unit/check.h"

void check_near(double got, double want, double bound, const char *what, const char *file,
                int line) {
    if (!(fabs(got - want) <= bound)) {
        print_error("%s is %.17g, not %.17g within %.3g\n", what, got, want, bound);
        _fail(file, line);
    }
}

void check_ok(pn_status status, const pn_error *error, const char *file, int line) {
    if (status != PN_OK) {
        print_error("failed at \"%s\": %s\n", error->where, error->message);
        _fail(file, line);
    }
}

double random_between(uint64_t *seed, double low, double high) {
    /* Knuth's 64-bit linear congruential generator; its high bits are the good ones. */
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * (double)(*seed >> 11) * 0x1p-53;
}
