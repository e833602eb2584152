/* A kernel given as a formula may be singular at 0 and have kinks or jumps anywhere. Its exponent
 * is read off near 0, and [0, 1] is cut into the longest pieces on which Gauss rules agree. */
#include "solver/problem/kernel.h"

#include <math.h>
#include <string.h>

#include "solver/base/gauss.h"

enum {
    SCAN_POINTS = 1024,
    TEST_POINTS = 6,
    BISECTIONS = 50
};

static const char *const RHO = "/kernel/rho";
constexpr double PIECE_TOLERANCE = 1e-12; /* of the second moment */

typedef struct piece_test {
    const pn_profile *profile;
    int dimension;
    pn_gauss origin; /* takes the singularity as its weight */
    pn_gauss gauss;
    pn_gauss radau; /* Gauss-Jacobi for the weight x: the free points of Radau's rule */
    double tolerance;
} piece_test;

static double raw_value(const pn_profile *profile, double r) {
    switch (profile->kind) {
    case PN_KERNEL_INVERSE:
        return 1 / r;
    case PN_KERNEL_CONICAL:
        return 1 - r;
    case PN_KERNEL_GAUSSIAN:
        return exp(-4 * r * r);
    case PN_KERNEL_POWER:
        return pow(r, -profile->exponent);
    case PN_KERNEL_FORMULA:
        return pn_formula_value(profile->formula, (double[3]){r});
    default:
        return 1;
    }
}

double pn_profile_value(const pn_profile *profile, double r) {
    double value = raw_value(profile, r);
    return value < 0 ? 0 : value; /* only rounding is left to be negative; NaN stays */
}

static double density(const piece_test *test, double r) {
    return pn_profile_value(test->profile, r) * pow(r, test->dimension + 1);
}

static double integrate(const piece_test *test, double from, double to) {
    const pn_gauss *rule = from == 0 ? &test->origin : &test->gauss;
    double power = from == 0 ? test->dimension + 1 - test->profile->exponent : 0;
    double sum = 0;
    for (int k = 0; k < rule->count; k++) {
        double x = rule->points[k];
        sum += rule->weights[k] * density(test, from + (to - from) * x) / pow(x, power);
    }
    return sum * (to - from);
}

/* Radau's rule samples the end `from`, where a Gauss rule would miss a jump. */
static double integrate_from_end(const piece_test *test, double from, double to) {
    double at_end = density(test, from + (to - from) * 1e-13);
    double sum = at_end;
    for (int k = 0; k < test->radau.count; k++) {
        double x = test->radau.points[k];
        sum += test->radau.weights[k] * (density(test, from + (to - from) * x) - at_end) / x;
    }
    return sum * fabs(to - from);
}

static bool is_smooth(const piece_test *test, double from, double to) {
    double whole = integrate(test, from, to);
    if (from == 0) {
        double split = integrate(test, 0, 0.8 * to) + integrate_from_end(test, to, 0.8 * to);
        return fabs(split - whole) <= test->tolerance;
    }
    return fabs(integrate_from_end(test, from, to) - whole) <= test->tolerance &&
           fabs(integrate_from_end(test, to, from) - whole) <= test->tolerance;
}

static double end_of_piece(const piece_test *test, double from) {
    double bad = test->profile->formula ? fmin(1, from + 0.25) : 1;
    if (is_smooth(test, from, bad)) {
        return bad;
    }
    double good = from;
    for (int step = 0; step < BISECTIONS; step++) {
        double middle = 0.5 * (good + bad);
        *(is_smooth(test, from, middle) ? &good : &bad) = middle;
    }
    return bad;
}

static pn_status scan_formula(const pn_profile *profile, pn_error *error) {
    double bulk = 0;
    double lowest = 0;
    double lowest_at = 0;
    for (int k = -40; k <= SCAN_POINTS; k++) {
        double r = (k > 0 ? k : exp2(0.5 * k - 1)) / SCAN_POINTS;
        double value = raw_value(profile, r);
        if (!isfinite(value)) {
            return pn_fail(error, PN_INVALID, RHO, "the kernel is not finite at r = %g", r);
        }
        bulk = fmax(bulk, value * pow(r, 5));
        if (value < lowest) {
            lowest = value;
            lowest_at = r;
        }
    }
    if (lowest < -1e-12 * bulk) {
        return pn_fail(error, PN_INVALID, RHO,
                       "the kernel must not be negative, but is %g at r = %g", lowest, lowest_at);
    }
    return PN_OK;
}

static pn_status open_formula(pn_profile *profile, const pn_level *level, pn_error *error) {
    size_t length = strlen(level->problem->kernel.rho.text);
    if (length > PN_MAX_KERNEL_LENGTH) {
        return pn_fail(error, PN_INVALID, RHO, "a kernel's formula may have %d characters, not %zu",
                       PN_MAX_KERNEL_LENGTH, length);
    }
    pn_scope scope = level->scope;
    scope.variables = PN_OF_RADIUS;
    pn_status status =
        pn_formula_compile(&level->problem->kernel.rho, &scope, &profile->formula, error);
    if (status != PN_OK) {
        return status;
    }
    double slope = log2(raw_value(profile, 0x1p-45) / raw_value(profile, 0x1p-44));
    profile->exponent = isfinite(slope) && slope > -8 ? slope : 0;
    return scan_formula(profile, error);
}

static pn_status cut_into_pieces(pn_profile *profile, int dimension, pn_error *error) {
    piece_test test = {
        .profile = profile,
        .dimension = dimension,
        .origin = pn_gauss_rule(TEST_POINTS, dimension + 1 - profile->exponent),
        .gauss = pn_gauss_rule(TEST_POINTS, 0),
        .radau = pn_gauss_rule(TEST_POINTS, 1),
    };
    int steps = profile->formula ? SCAN_POINTS / TEST_POINTS : 1;
    double rough = 0;
    for (int k = 0; k < steps; k++) {
        rough += integrate(&test, (double)k / steps, (k + 1.0) / steps);
    }
    if (!(rough > 0 && isfinite(rough))) {
        return pn_fail(error, PN_INVALID, RHO,
                       "the kernel's second moment is %g; it must be positive and finite", rough);
    }
    test.tolerance = PIECE_TOLERANCE * rough;

    double from = 0;
    while (from < 1 && profile->piece_count < PN_MAX_KERNEL_PIECES) {
        double to = end_of_piece(&test, from);
        profile->moment += integrate(&test, from, to);
        profile->ends[profile->piece_count++] = to;
        from = to;
    }
    if (from < 1 || !(fabs(profile->moment - rough) < 0.2 * rough)) {
        return pn_fail(error, PN_INVALID, RHO,
                       "the kernel varies too sharply to be integrated; give one that is smooth "
                       "but for a few kinks or jumps, and spread over the horizon");
    }
    return PN_OK;
}

pn_status pn_profile_open(pn_profile *profile, const pn_level *level, pn_error *error) {
    const pn_kernel *kernel = &level->problem->kernel;
    int dimension = level->grid.dimension;
    *profile = (pn_profile){.kind = kernel->kind};
    profile->exponent =
        kernel->kind == PN_KERNEL_POWER ? kernel->exponent : kernel->kind == PN_KERNEL_INVERSE;

    pn_status status = PN_OK;
    if (kernel->kind == PN_KERNEL_FORMULA) {
        status = open_formula(profile, level, error);
    }
    if (status == PN_OK && !(profile->exponent < dimension + 2 - 1e-10)) {
        status = pn_fail(error, PN_INVALID, profile->formula ? RHO : "/kernel/exponent",
                         "a kernel that grows as r^-%g has no second moment in %dD; the exponent "
                         "must be below %d",
                         profile->exponent, dimension, dimension + 2);
    }
    if (status == PN_OK) {
        status = cut_into_pieces(profile, dimension, error);
    }
    if (status != PN_OK) {
        pn_profile_close(profile);
    }
    return status;
}

void pn_profile_close(pn_profile *profile) {
    pn_formula_free(profile->formula);
    profile->formula = nullptr;
}
