#include <math.h>

#include "solver/model/check/topics.h"
#include "solver/model/occupancy.h"

void pn_check_in_box(const pn_checker *checker, const double point[3], const char *path) {
    const pn_grid *grid = &checker->problem->grid;
    for (int axis = 0; axis < grid->dimension; axis++) {
        double slack = 1e-9 * (grid->max[axis] - grid->min[axis]);
        bool inside =
            point[axis] >= grid->min[axis] - slack && point[axis] <= grid->max[axis] + slack;
        if (!inside && pn_grid_is_sound(checker) && pn_is_sound(checker->faults, path)) {
            pn_fault(checker->faults, path,
                     "the point lies outside the box: %c is %.15g, and runs from %.15g to %.15g",
                     'x' + axis, point[axis], grid->min[axis], grid->max[axis]);
        }
    }
}

static bool holds(pn_formula *domain, const double point[3]) {
    return fabs(pn_formula_value(domain, point)) > 0;
}

/* Rounding puts a point on a curved surface on either side of it, so this also looks around the
 * point, out to half a cell. */
static bool touches_body(pn_formula *domain, const pn_grid *grid, const double point[3]) {
    static const double steps[] = {1.0 / 64, 1.0 / 2};
    pn_box around = {grid->dimension, {-1, -1, -1}, {3, 3, 3}};
    bool touches = holds(domain, point);
    for (int64_t k = 0; k < 2 * pn_box_size(&around) && !touches; k++) {
        int64_t direction[3];
        pn_box_index(&around, k / 2, direction);
        double near[3] = {0};
        for (int axis = 0; axis < grid->dimension; axis++) {
            near[axis] = point[axis] + steps[k % 2] * direction[axis] * pn_grid_spacing(grid, axis);
        }
        touches = holds(domain, near);
    }
    return touches;
}

static bool has_no_node(const pn_level *level) {
    pn_box nodes = pn_grid_box(&level->grid, level->problem->scheme == PN_SCHEME_MESHFREE ? 0 : -1);
    pn_occupancy body;
    bool is_empty = pn_occupancy_init(&body, level, &nodes, NULL) == PN_OK &&
                    pn_occupancy_count(&body, &nodes) == 0;
    pn_occupancy_clear(&body);
    return is_empty;
}

void pn_check_probes(const pn_checker *checker) {
    const pn_problem *problem = checker->problem;
    pn_formula *domain = NULL;
    if (problem->probe_count > 0 && checker->has_level) {
        domain = pn_check_compile(checker, &problem->domain, &checker->level.scope);
    }
    bool has_body = false; /* looked at only once a probe has missed it */
    for (size_t i = 0; i < problem->probe_count; i++) {
        pn_path path = pn_path_of("/probes/%zu", i);
        pn_check_in_box(checker, problem->probes[i], path.text);
        if (!domain || !pn_is_sound(checker->faults, path.text) ||
            pn_is_unknown(checker->faults, "/domain") ||
            touches_body(domain, &problem->grid, problem->probes[i])) {
            continue;
        }
        has_body = has_body || !has_no_node(&checker->level);
        pn_fault(checker->faults, has_body ? path.text : "/domain", "%s",
                 has_body ? "the point lies outside the body: \"domain\" does not hold there"
                          : "the domain holds at no node of the grid, so there is no body");
    }
    pn_formula_free(domain);
}
