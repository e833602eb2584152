#include "solver/meshfree/conditions/couple.h"

#include <string.h>

#include "solver/linear/dense.h"
#include "solver/meshfree/conditions/motion.h"

constexpr double LEAST_PIVOT = 1e-11;

/* Of the moment: by how much the tractions' resultant may miss it. */
constexpr double MOST_MISFIT = 1e-6;

static void find_motions(const pn_couple *couple, const double point[3], int component,
                         double values[6]) {
    double arm[3];
    for (int axis = 0; axis < 3; axis++) {
        arm[axis] = (point[axis] - couple->origin[axis]) / couple->length;
    }
    pn_motion_basis(couple->dimension, 1, arm, component, values);
}

void pn_couple_add(pn_couple *couple, const pn_lattice *lattice, const double point[3],
                   int component, double area) {
    if (couple->dimension == 0) {
        couple->dimension = lattice->dimension;
        couple->length = pn_grid_largest_spacing(&lattice->grid);
        memcpy(couple->origin, point, sizeof couple->origin);
    }
    double values[6];
    find_motions(couple, point, component, values);
    for (int mn = 0; mn < 36; mn++) {
        couple->products[mn / 6][mn % 6] += area * values[mn / 6] * values[mn % 6];
    }
}

bool pn_couple_carry(pn_couple *couple, const double moment[3]) {
    int d = couple->dimension;
    pn_dense factor = {.size = pn_motion_count(d)};
    double wanted[6] = {};
    for (int m = 0; m < factor.size; m++) {
        memcpy(factor.at[m], couple->products[m], sizeof couple->products[m]);
        wanted[m] = m < d ? 0 : moment[d == 2 ? 2 : m - 3] / couple->length;
    }
    pn_dense_factorize(&factor, LEAST_PIVOT);
    memcpy(couple->amounts, wanted, sizeof wanted);
    pn_dense_solve(&factor, couple->amounts);
    double allowed = MOST_MISFIT * sqrt(pn_motion_dot(wanted, wanted));
    for (int m = 0; m < factor.size; m++) {
        if (!(fabs(pn_motion_dot(couple->products[m], couple->amounts) - wanted[m]) <= allowed)) {
            return false;
        }
    }
    return true;
}

double pn_couple_traction(const pn_couple *couple, const double point[3], int component) {
    if (couple->dimension == 0) {
        return 0;
    }
    double values[6];
    find_motions(couple, point, component, values);
    return pn_motion_dot(couple->amounts, values);
}
