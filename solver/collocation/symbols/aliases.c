#include "solver/collocation/symbols/aliases.h"

#include <math.h>

#include "solver/collocation/quadrature/rule.h"

typedef struct alias_walk {
    const pn_aliases *aliases;
    const double *angle;
    double k[3];
    double weights[4]; /* [j] is the product of the factors of the axes before j */
    double least_term;
} alias_walk;

static void add_square(void *sum, [[maybe_unused]] const double direction[3], double r,
                       double share) {
    *(double *)sum += share * r * r;
}

/* A kernel r^-β makes M grow like |k|^(β-d) in the end, or not at all if β < d. */
pn_aliases pn_aliases_of(const pn_level *level, const pn_profile *profile) {
    int d = level->grid.dimension;
    double mean_square = 0;
    pn_rule_radial(profile, d, 0, add_square, &mean_square);
    return (pn_aliases){
        .grid = &level->grid,
        .length = level->delta * sqrt(mean_square) / 2,
        .saturation = fmin(1, (d + 2 - profile->exponent) / 2),
    };
}

static double growth(const pn_aliases *aliases, const double k[3]) {
    double square = k[0] * k[0] + k[1] * k[1] + k[2] * k[2];
    return square * pow(1 + square * aliases->length * aliases->length, -aliases->saturation);
}

static double eighth_power(double x) {
    double fourth = x * x * x * x;
    return fourth * fourth;
}

/* Moves one axis to its alias of this rank by |k|, with the later axes at their first. The terms
 * only fall that way, since sinc⁸ = (θ/(θ + 2πr))⁸ sinc⁸(θ/2) outruns M. So at the first small one
 * this goes back to rank 0, and returns false. */
static bool advance(alias_walk *walk, int axis, int rank) {
    const pn_grid *grid = walk->aliases->grid;
    walk->weights[axis + 1] = walk->weights[axis];
    if (rank == 0 || axis >= grid->dimension) {
        return rank == 0;
    }
    int r = rank % 2 ? -(rank + 1) / 2 : rank / 2;
    double angle = walk->angle[axis];
    double alias = angle + r * copysign(2 * M_PI, angle);
    walk->weights[axis + 1] *= eighth_power(angle / alias);
    walk->k[axis] = alias / pn_grid_spacing(grid, axis);
    if (walk->weights[axis + 1] * growth(walk->aliases, walk->k) > walk->least_term) {
        return true;
    }
    walk->k[axis] = angle / pn_grid_spacing(grid, axis);
    return false;
}

void pn_aliases_visit(const pn_aliases *aliases, const double angle[3], double tolerance,
                      pn_alias_visitor *visit, void *data) {
    alias_walk walk = {aliases, angle, .weights = {1}};
    for (int axis = 0; axis < aliases->grid->dimension; axis++) {
        double half = angle[axis] / 2;
        walk.k[axis] = angle[axis] / pn_grid_spacing(aliases->grid, axis);
        walk.weights[0] *= half == 0 ? 1 : eighth_power(sin(half) / half);
    }
    walk.least_term = tolerance * walk.weights[0] * growth(aliases, walk.k);
    for (int i = 0; advance(&walk, 0, i); i++) {
        for (int j = 0; advance(&walk, 1, j); j++) {
            for (int k = 0; advance(&walk, 2, k); k++) {
                visit(data, walk.k, walk.weights[3]);
            }
        }
    }
}
