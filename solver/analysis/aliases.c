#include "solver/analysis/aliases.h"

#include <math.h>

#include "solver/quadrature/rule.h"

typedef struct alias_walk {
    const pn_aliases *aliases;
    const double *angle;
    double k[3];
    double first_weight;
    double least_term;
    pn_alias_visitor *visit;
    void *data;
} alias_walk;

static void add_square(void *sum, const double direction[3], double r, double share) {
    (void)direction;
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

/* Takes one axis's aliases by growing |k|, with the later axes at their first. The terms only fall
 * that way, since sinc⁸ = (θ/(θ + 2πr))⁸ sinc⁸(θ/2) outruns M, so the first small one ends it. */
static void walk_axis(alias_walk *walk, int axis, double weight) {
    const pn_grid *grid = walk->aliases->grid;
    if (axis == (grid->dimension == 3 ? 3 : 2)) {
        walk->visit(walk->data, walk->k, weight * walk->first_weight);
        return;
    }
    double angle = walk->angle[axis];
    double first = walk->k[axis];
    walk_axis(walk, axis + 1, weight);
    for (int order = 1;; order++) {
        int r = order % 2 ? -(order + 1) / 2 : order / 2;
        double alias = angle + r * copysign(2 * M_PI, angle);
        double share = weight * eighth_power(angle / alias);
        walk->k[axis] = alias / pn_grid_spacing(grid, axis);
        if (!(share * growth(walk->aliases, walk->k) > walk->least_term)) {
            break;
        }
        walk_axis(walk, axis + 1, share);
    }
    walk->k[axis] = first;
}

void pn_aliases_visit(const pn_aliases *aliases, const double angle[3], double tolerance,
                      pn_alias_visitor *visit, void *data) {
    alias_walk walk = {aliases, angle, .first_weight = 1, .visit = visit, .data = data};
    for (int axis = 0; axis < aliases->grid->dimension; axis++) {
        double half = angle[axis] / 2;
        walk.k[axis] = angle[axis] / pn_grid_spacing(aliases->grid, axis);
        walk.first_weight *= half == 0 ? 1 : eighth_power(sin(half) / half);
    }
    walk.least_term = tolerance * growth(aliases, walk.k);
    walk_axis(&walk, 0, 1);
}
