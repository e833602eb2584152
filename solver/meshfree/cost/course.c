#include "solver/meshfree/cost/course.h"

#include "solver/base/rates.h"
#include "solver/meshfree/mechanics/damage.h"

enum {
    DENSITY_SAMPLES = 32
};

/* The least positive value at some points of the box; INFINITY if there is none. */
static double least_density(const pn_level *level, const pn_material *material) {
    pn_formula *formula = NULL;
    pn_error ignored; /* the solve reports it */
    pn_formula_compile(&material->properties[PN_PROPERTY_DENSITY], &level->scope, &formula,
                       &ignored);
    double least = INFINITY;
    for (int sample = 0; formula && sample < DENSITY_SAMPLES; sample++) {
        double point[3];
        for (int axis = 0; axis < 3; axis++) {
            double length = level->grid.max[axis] - level->grid.min[axis];
            point[axis] = level->grid.min[axis] + pn_scatter(sample, axis) * length;
        }
        double density = pn_formula_value(formula, point);
        least = density > 0 ? fmin(least, density) : least;
    }
    pn_formula_free(formula);
    return least;
}

/* In a step the fastest wave crosses about one cell, and more under a wider horizon. */
static double count_time_steps(const pn_level *level) {
    const pn_problem *problem = level->problem;
    double speed = 0;
    for (size_t i = 0; i <= problem->region_count; i++) {
        pn_lame lame = pn_typical_lame(problem, i, &level->scope);
        double density = least_density(level, pn_problem_material(problem, i));
        speed = fmax(speed, sqrt((lame.lambda + 2 * lame.mu) / density));
    }
    const pn_dynamics *dynamics = &problem->dynamics;
    if (dynamics->step > 0) {
        return ceil(dynamics->duration / dynamics->step);
    }
    double crossed = sqrt(pn_grid_smallest_spacing(&level->grid) * level->delta / PN_USUAL_RATIO);
    double intervals = fmax(1, dynamics->frames - 1);
    return intervals * fmax(1, ceil(dynamics->duration * speed / crossed / intervals));
}

double pn_expected_steps(const pn_level *level, const pn_census *count) {
    if (level->problem->dynamics.is_given) {
        return count_time_steps(level);
    }
    double width =
        level->problem->growth.until == PN_ENDS_AT_PEAK ? 0 : pow(count->nodes, 1.0 / count->d);
    return round(PN_SOLVES_TO_PEAK[count->d - 2] + PN_SOLVES_PER_CELL * width);
}

double pn_expected_damage_bytes(const pn_level *level, const pn_census *count) {
    if (!pn_problem_has_property(level->problem, PN_PROPERTY_LIMIT)) {
        return 0;
    }
    double section = pow(count->nodes, (count->d - 1.0) / count->d);
    double reach = level->delta / pn_grid_largest_spacing(&level->grid);
    double cracked = PN_CRACKED_SECTIONS * 2 * reach * section;
    double shattered = level->problem->dynamics.is_given ? PN_SHATTERED_SHARE * count->nodes : 0;
    double bridged = level->problem->region_count > 0 ? reach * count->curved : 0;
    double damaged = fmin(count->nodes, fmax(cracked, shattered) + bridged);
    return count->box * PN_FRACTURE_NODE_BYTES +
           damaged * (sizeof(pn_damaged_node) + count->bonds * sizeof(pn_soft_bond));
}
