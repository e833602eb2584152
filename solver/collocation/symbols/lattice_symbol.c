/* The quasi-discrete rule's symbol. Averaged over a point's mirror images, the sines and cosines of
 * k·s become products of those of k_a s_a, which are tabulated along each axis. */
#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/collocation/symbols/nonlocal.h"

/* The point s = ε j, where ε = δ/n. */
typedef struct lattice_point {
    int32_t j[3];
    double weight; /* W/|j|² */
    double square; /* |j|² */
} lattice_point;

/* Of x = k_a ε j_a. The powers of ε keep each finite at δ = 0. */
typedef struct wave {
    double cosine;
    double sine;    /* j_a sin x / ε */
    double versine; /* (1 - cos x) / ε² */
} wave;

struct pn_lattice_symbol {
    const pn_level *level;
    int64_t n;
    int64_t count;
    lattice_point *points;
    wave *waves; /* n + 1 for each of three axes */
};

static void add_point(void *data, const double direction[3], double r, double share) {
    pn_lattice_symbol *symbol = data;
    lattice_point *point = &symbol->points[symbol->count++];
    for (int axis = 0; axis < 3; axis++) {
        point->j[axis] = (int32_t)lround(direction[axis] * r * (double)symbol->n);
        point->square += (double)point->j[axis] * point->j[axis];
    }
    point->weight = share / point->square;
}

static double most_points(int dimension, const pn_lattice_rule *lattice) {
    return pow((double)lattice->n + 1, dimension);
}

pn_lattice_symbol *pn_lattice_symbol_create(const pn_level *level, const pn_profile *profile,
                                            const pn_lattice_rule *lattice) {
    pn_lattice_symbol *symbol = pn_allocate(1, sizeof *symbol);
    if (!symbol) {
        return nullptr;
    }
    int d = level->grid.dimension;
    symbol->level = level;
    symbol->n = lattice->n;
    symbol->points = pn_allocate(llround(most_points(d, lattice)), sizeof *symbol->points);
    symbol->waves = pn_allocate(3 * (lattice->n + 1), sizeof *symbol->waves);
    if (!symbol->points || !symbol->waves) {
        pn_lattice_symbol_free(symbol);
        return nullptr;
    }
    pn_rule_lattice(profile, d, lattice, add_point, symbol, nullptr);
    return symbol;
}

void pn_lattice_symbol_free(pn_lattice_symbol *symbol) {
    if (symbol) {
        free(symbol->points);
        free(symbol->waves);
        free(symbol);
    }
}

static void tabulate(wave *waves, int64_t n, double k, double step) {
    for (int64_t j = 0; j <= n; j++) {
        double half = k * step * (double)j / 2;
        double half_sine = half == 0 ? k * (double)j / 2 : sin(half) / step;
        waves[j].versine = 2 * half_sine * half_sine;
        waves[j].cosine = 1 - waves[j].versine * step * step;
        waves[j].sine = 2 * (double)j * half_sine * cos(half);
    }
}

void pn_lattice_symbol_at(pn_lattice_symbol *symbol, const double k[3], double matrix[3][3]) {
    const pn_level *level = symbol->level;
    int d = level->grid.dimension;
    int64_t row = symbol->n + 1;
    for (int axis = 0; axis < 3; axis++) {
        tabulate(symbol->waves + axis * row, axis < d ? symbol->n : 0, k[axis],
                 level->delta / (double)symbol->n);
    }
    double diagonal[3] = {};
    double opposite[3] = {}; /* the entry of the two other axes */
    double b[3] = {};
    for (int64_t i = 0; i < symbol->count; i++) {
        const lattice_point *point = &symbol->points[i];
        const wave w[3] = {symbol->waves[point->j[0]], symbol->waves[row + point->j[1]],
                           symbol->waves[2 * row + point->j[2]]};
        /* 1 - c₀c₁c₂ = v₀ + c₀(v₁ + c₁v₂) */
        double versine = w[0].versine + w[0].cosine * (w[1].versine + w[1].cosine * w[2].versine);
        double weight = point->weight / point->square;
        for (int a = 0; a < 3; a++) {
            const wave *second = &w[(a + 1) % 3];
            const wave *third = &w[(a + 2) % 3];
            diagonal[a] += weight * point->j[a] * point->j[a] * versine;
            opposite[a] += weight * w[a].cosine * second->sine * third->sine;
            b[a] += d * point->weight * w[a].sine * second->cosine * third->cosine;
        }
    }
    double mu = level->lame.mu;
    for (int a = 0; a < d; a++) {
        for (int c = 0; c < d; c++) {
            double bond = a == c ? diagonal[a] : opposite[3 - a - c];
            matrix[a][c] = 2 * d * (d + 2) * mu * bond + (level->lame.lambda - mu) * (b[a] * b[c]);
        }
    }
}

double pn_lattice_symbol_seconds(int dimension, const pn_lattice_rule *lattice) {
    return 6e-9 * most_points(dimension, lattice) + 4e-8 * dimension * (double)(lattice->n + 1);
}
