#include "solver/problem/check/topics.h"

/* Of the box's length: a point that was computed to lie on a face may be rounded off it. */
constexpr double relative_slack = 1e-9;

void pn_check_in_box(const pn_checker *checker, const double point[3], const char *path) {
    const pn_grid *grid = &checker->problem->grid;
    for (int axis = 0; axis < grid->dimension; axis++) {
        double slack =
            relative_slack * (grid->max[axis] - grid->min[axis]) + checker->problem->attached.slack;
        bool inside =
            point[axis] >= grid->min[axis] - slack && point[axis] <= grid->max[axis] + slack;
        if (!inside && pn_grid_is_sound(checker) && pn_is_sound(checker->faults, path)) {
            pn_fault(checker->faults, path,
                     "the point lies outside the box: %c is %.15g, and runs from %.15g to %.15g",
                     'x' + axis, point[axis], grid->min[axis], grid->max[axis]);
        }
    }
}

void pn_check_probes(const pn_checker *checker) {
    for (size_t i = 0; i < checker->problem->probe_count; i++) {
        pn_check_in_box(checker, checker->problem->probes[i], pn_path_of("/probes/%zu", i).text);
    }
}
