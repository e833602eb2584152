/* The quasi-discrete rule: the points of Z^d / n in the closed ball, without the origin. */
#include <inttypes.h>
#include <math.h>

#include "solver/collocation/quadrature/rule.h"
#include "solver/result/spline.h"

enum {
    SEARCH_LIMIT = 32
};

static const char *const SETTING = "/quadrature_points";

/* Of the share of a mode's stiffness that a coarse lattice leaves it. */
constexpr double BLIND_BELOW = 0.02;
constexpr double WEAK_BELOW = 0.5;

static double sum_of_fourth_powers(const double direction[3]) {
    double sum = 0;
    for (int axis = 0; axis < 3; axis++) {
        double square = direction[axis] * direction[axis];
        sum += square * square;
    }
    return sum;
}

static void visit_row(const pn_profile *profile, const pn_lattice_rule *lattice, int64_t i,
                      int64_t k, pn_rule_visitor *visit, void *data) {
    int64_t n = lattice->n;
    for (int64_t j = i == 0 && k == 0; i * i + j * j + k * k <= n * n; j++) {
        double length = sqrt((double)(i * i + j * j + k * k));
        double direction[3] = {(double)i / length, (double)j / length, (double)k / length};
        double r = length / (double)n;
        int images = 1 << ((i > 0) + (j > 0) + (k > 0));
        double correction = lattice->a + lattice->b * sum_of_fourth_powers(direction);
        double share = images * pn_profile_value(profile, r) * r * r * correction;
        if (share != 0) {
            visit(data, direction, r, share);
        }
    }
}

pn_status pn_rule_lattice(const pn_profile *profile, int dimension, const pn_lattice_rule *lattice,
                          pn_rule_visitor *visit, void *data, pn_context *context) {
    pn_status status = PN_OK;
    for (int64_t i = 0; status == PN_OK && i <= lattice->n; i++) {
        for (int64_t k = 0; k <= (dimension == 3 ? lattice->n : 0); k++) {
            visit_row(profile, lattice, i, k, visit, data);
        }
        status = context ? pn_context_poll(context) : PN_OK;
    }
    return status;
}

/* Of q = Σŝ⁴ under the uncorrected shares. */
typedef struct moments {
    double sums[3]; /* ΣW q^k */
    double lowest;
    double highest;
} moments;

static void add_moments(void *data, const double direction[3], [[maybe_unused]] double r,
                        double share) {
    moments *seen = data;
    double q = sum_of_fourth_powers(direction);
    seen->sums[0] += share;
    seen->sums[1] += share * q;
    seen->sums[2] += share * q * q;
    seen->lowest = fmin(seen->lowest, q);
    seen->highest = fmax(seen->highest, q);
}

/* Solves ΣW = 1 and ΣW q = 3/(d+2) for a and b. False if a share would be negative. */
static bool fit_shares(pn_lattice_rule *lattice, int64_t n, const pn_profile *profile,
                       int dimension) {
    *lattice = (pn_lattice_rule){.n = n, .a = 1};
    moments seen = {.lowest = 1};
    pn_rule_lattice(profile, dimension, lattice, add_moments, &seen, nullptr);
    double mean = seen.sums[1] / seen.sums[0];
    double variance = seen.sums[2] / seen.sums[0] - mean * mean;
    double slope = (3.0 / (dimension + 2) - mean) / variance;
    lattice->b = slope / seen.sums[0];
    lattice->a = (1 - slope * mean) / seen.sums[0];
    return variance > 1e-9 && 1 + slope * (seen.lowest - mean) >= -1e-12 &&
           1 + slope * (seen.highest - mean) >= -1e-12;
}

/* A lattice whose points are `step` cells apart cannot see a wave of that period, and sees the
 * grid's mode of that period only through its aliases. In 1D the mode keeps the share
 * 1 - Σ_j ψ(step - j) cos(jθ) / Σ_j ψ(j) cos(jθ) of its stiffness. */
static double weakest_mode(double step) {
    if (step <= 1.5) {
        return 1;
    }
    double angle = fmin(2 * M_PI / step, M_PI);
    double weights[4];
    pn_spline_values(step - floor(step), weights);
    double shifted = 0;
    for (int k = 0; k < 4; k++) {
        shifted += weights[k] * cos((floor(step) - 1 + k) * angle);
    }
    return 1 - shifted * 3 / (2 + cos(angle));
}

static bool choose(pn_lattice_rule *lattice, int64_t least, const pn_profile *profile,
                   int dimension) {
    for (int64_t n = least; n < least + SEARCH_LIMIT; n++) {
        if (fit_shares(lattice, n, profile, dimension)) {
            return true;
        }
    }
    return false;
}

pn_status pn_lattice_rule_init(pn_lattice_rule *lattice, const pn_level *level,
                               const pn_profile *profile, pn_notes *warnings, pn_error *error) {
    int dimension = level->grid.dimension;
    int64_t asked = level->problem->quadrature_points;
    double finest = level->delta / pn_grid_smallest_spacing(&level->grid);
    double least = fmax(3, ceil(finest * (1 - 1e-12)));
    if (pow(fmax(least, (double)asked), dimension) > PN_MAX_LATTICE_POINTS) {
        return pn_fail(error, PN_INVALID, asked > least ? SETTING : "/horizon",
                       "a lattice of %.0f points to the radius is too large: the limit in %dD is "
                       "%.0f; the collocation scheme needs no lattice",
                       fmax(least, (double)asked), dimension,
                       floor(pow(PN_MAX_LATTICE_POINTS, 1.0 / dimension)));
    }

    double weakest = 1;
    for (int axis = 0; asked > 0 && axis < dimension; axis++) {
        double step = level->delta / ((double)asked * pn_grid_spacing(&level->grid, axis));
        weakest = fmin(weakest, weakest_mode(step));
    }
    if (asked > 0 && weakest >= BLIND_BELOW && fit_shares(lattice, asked, profile, dimension)) {
        if (weakest < WEAK_BELOW && warnings) {
            pn_notes_add(warnings, SETTING,
                         "with quadrature_points %" PRId64 " the lattice is coarser than the grid, "
                         "and short waves are too soft; %.0f or \"auto\" would resolve them",
                         asked, least);
        }
        return PN_OK;
    }
    if (!choose(lattice, (int64_t)fmax(least, (double)asked), profile, dimension)) {
        return pn_fail(error, PN_INVALID, SETTING,
                       "no lattice of about %.0f points to the radius has positive weights for "
                       "this kernel; give many more, or use the collocation scheme",
                       least);
    }
    if (asked == 0) {
        return PN_OK;
    }
    const char *cause = weakest < BLIND_BELOW
                            ? "is coarser than the grid and blind to one of its modes"
                            : "has no isotropic rule without negative weights for this kernel";
    return pn_fail(error, PN_INVALID, SETTING,
                   "a lattice of %" PRId64 " points to the radius %s (δ/h is %.4g); set "
                   "quadrature_points to %" PRId64 " or to \"auto\"",
                   asked, cause, finest, lattice->n);
}
