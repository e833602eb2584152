/* The exact integral's symbol. The directions integrate in closed form, which leaves three radial
 * integrals of Λ_n(x), the mean of cos(x ŝ₁) over the sphere in n dimensions. With x = |k| δ r and
 * E_n = (1 - Λ_n)/x²,
 *
 *   M = μ T (|k|² I - k⊗k) + (μ L + (λ-μ) D²) k⊗k
 *   T = 2(d+2) ΣW E_{d+2},   L = 2d(d+2) ΣW E_d - (d-1) T,   D = ΣW Λ_{d+2} */
#include <math.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/collocation/symbols/nonlocal.h"

/* T, L and D hold no frequency above 1 in the phase, so Chebyshev series of this degree on panels
 * of this width match them to about 1e-12. */
enum {
    PANEL_WIDTH = 16,
    PANEL_NODES = 28,
};

enum {
    TRANSVERSE,
    LONGITUDINAL,
    DILATATION,
    FACTORS
};

constexpr double SECONDS_PER_PHASE = 1.5e-7; /* of one radial integral */

struct pn_isotropic_symbol {
    const pn_level *level;
    const pn_profile *profile;
    int64_t panels;
    double series[][PANEL_NODES][FACTORS];
};

typedef struct radial_sums {
    int dimension;
    int count;
    double phases[PANEL_NODES];
    double factors[PANEL_NODES][FACTORS];
} radial_sums;

/* Λ_2 to Λ_5, for x well above 0. */
static double sphere_mean(int n, double x) {
    if (n % 2 == 0) {
        return n == 2 ? j0(x) : 2 * j1(x) / x;
    }
    return n == 3 ? sin(x) / x : 3 * (sin(x) - x * cos(x)) / (x * x * x);
}

/* E_n, by its series where the difference would cancel. */
static double sphere_defect(int n, double x) {
    if (x > 2) {
        return (1 - sphere_mean(n, x)) / (x * x);
    }
    double term = 1.0 / (2 * n);
    double sum = term;
    for (int m = 2; m <= 12; m++) {
        term *= -x * x / (2 * m * (n + 2 * m - 2));
        sum += term;
    }
    return sum;
}

static void add_radius(void *data, [[maybe_unused]] const double direction[3], double r,
                       double share) {
    radial_sums *sums = data;
    int d = sums->dimension;
    for (int i = 0; i < sums->count; i++) {
        double x = sums->phases[i] * r;
        double defect = sphere_defect(d + 2, x);
        double transverse = 2 * (d + 2) * defect;
        double trace = 2 * d * (d + 2) * sphere_defect(d, x);
        sums->factors[i][TRANSVERSE] += share * transverse;
        sums->factors[i][LONGITUDINAL] += share * (trace - (d - 1) * transverse);
        sums->factors[i][DILATATION] += share * (1 - x * x * defect);
    }
}

static void fit_panel(pn_isotropic_symbol *symbol, int64_t panel) {
    radial_sums sums = {.dimension = symbol->level->grid.dimension, .count = PANEL_NODES};
    for (int i = 0; i < PANEL_NODES; i++) {
        double t = cos(M_PI * (i + 0.5) / PANEL_NODES);
        sums.phases[i] = PANEL_WIDTH * ((double)panel + (1 + t) / 2);
    }
    pn_rule_radial(symbol->profile, sums.dimension, sums.phases[0], add_radius, &sums);
    for (int degree = 0; degree < PANEL_NODES; degree++) {
        for (int i = 0; i < PANEL_NODES; i++) {
            double weight = (degree ? 2 : 1) * cos(degree * M_PI * (i + 0.5) / PANEL_NODES);
            for (int f = 0; f < FACTORS; f++) {
                symbol->series[panel][degree][f] += weight / PANEL_NODES * sums.factors[i][f];
            }
        }
    }
}

pn_isotropic_symbol *pn_isotropic_symbol_create(const pn_level *level, const pn_profile *profile,
                                                double phase) {
    int64_t panels = (int64_t)(phase / PANEL_WIDTH) + 1;
    pn_isotropic_symbol *symbol =
        pn_allocate(1, sizeof *symbol + (size_t)panels * sizeof symbol->series[0]);
    if (symbol) {
        *symbol = (pn_isotropic_symbol){.level = level, .profile = profile, .panels = panels};
        for (int64_t panel = 0; panel < panels; panel++) {
            fit_panel(symbol, panel);
        }
    }
    return symbol;
}

/* Clenshaw's recurrence. */
static void interpolate(const pn_isotropic_symbol *symbol, double phase, double factors[FACTORS]) {
    int64_t panel = (int64_t)(phase / PANEL_WIDTH);
    double t = 2 * (phase / PANEL_WIDTH - (double)panel) - 1;
    double next[FACTORS] = {};
    double after[FACTORS] = {};
    for (int degree = PANEL_NODES - 1; degree >= 0; degree--) {
        for (int f = 0; f < FACTORS; f++) {
            factors[f] =
                symbol->series[panel][degree][f] + (degree ? 2 : 1) * t * next[f] - after[f];
            after[f] = next[f];
            next[f] = factors[f];
        }
    }
}

void pn_isotropic_symbol_at(const pn_isotropic_symbol *symbol, const double k[3],
                            double matrix[3][3]) {
    const pn_level *level = symbol->level;
    double square = k[0] * k[0] + k[1] * k[1] + k[2] * k[2];
    double phase = sqrt(square) * level->delta;
    double factors[FACTORS];
    if (phase < (double)(symbol->panels * PANEL_WIDTH)) {
        interpolate(symbol, phase, factors);
    } else {
        radial_sums sums = {.dimension = level->grid.dimension, .count = 1, .phases = {phase}};
        pn_rule_radial(symbol->profile, sums.dimension, phase, add_radius, &sums);
        memcpy(factors, sums.factors[0], sizeof factors);
    }
    double mu = level->lame.mu;
    double across = mu * factors[TRANSVERSE];
    double along = mu * factors[LONGITUDINAL] +
                   (level->lame.lambda - mu) * factors[DILATATION] * factors[DILATATION];
    for (int a = 0; a < level->grid.dimension; a++) {
        for (int b = 0; b < level->grid.dimension; b++) {
            matrix[a][b] = (a == b ? across * square : 0) + (along - across) * (k[a] * k[b]);
        }
    }
}

double pn_isotropic_integral_seconds(double phase) {
    return SECONDS_PER_PHASE * phase;
}

double pn_isotropic_table_seconds(double phase) {
    return phase / PANEL_WIDTH * PANEL_NODES * pn_isotropic_integral_seconds(phase / 2);
}
