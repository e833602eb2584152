#include "solver/analysis/check.h"

#include "solver/base/memory.h"
#include "solver/problem/check/faults.h"
#include "solver/scheme.h"
#include "solver/shape/occupancy.h"
#include "solver/shape/shape.h"

/* Rounding puts a point on a curved surface on either side of it, so this also looks around the
 * point, out to half a cell. */
static bool touches_body(const pn_shape *domain, const pn_grid *grid, const double point[3]) {
    static const double steps[] = {1.0 / 64, 1.0 / 2};
    pn_box around = {grid->dimension, {-1, -1, -1}, {3, 3, 3}};
    bool touches = pn_shape_holds(domain, point);
    for (int64_t k = 0; k < 2 * pn_box_size(&around) && !touches; k++) {
        int64_t direction[3];
        pn_box_index(&around, k / 2, direction);
        double near[3] = {};
        for (int axis = 0; axis < grid->dimension; axis++) {
            near[axis] = point[axis] + steps[k % 2] * direction[axis] * pn_grid_spacing(grid, axis);
        }
        touches = pn_shape_holds(domain, near);
    }
    return touches;
}

static bool has_no_node(const pn_level *level) {
    pn_box nodes = pn_grid_box(&level->grid, level->problem->scheme == PN_SCHEME_MESHFREE ? 0 : -1);
    pn_occupancy body;
    bool is_empty = pn_occupancy_init(&body, level, &nodes, nullptr) == PN_OK &&
                    pn_occupancy_count(&body, &nodes) == 0;
    pn_occupancy_clear(&body);
    return is_empty;
}

static bool has_sound_shape(const pn_notes *faults) {
    static const char *const needed[] = {"/grid",       "/horizon", "/material",
                                         "/parameters", "/domain",  "/arrays"};
    for (size_t i = 0; i < PN_COUNT(needed); i++) {
        if (!pn_is_sound(faults, needed[i])) {
            return false;
        }
    }
    return true;
}

static void check_probes(const pn_problem *problem, pn_notes *faults) {
    pn_level level;
    pn_shape *domain = nullptr;
    if (problem->probe_count == 0 || !pn_problem_has_domain(problem) || !has_sound_shape(faults) ||
        pn_level_init(&level, problem, 0, nullptr) != PN_OK ||
        pn_shape_open_domain(&level, &domain, nullptr) != PN_OK) {
        return;
    }
    bool has_body = false; /* looked at only once a probe has missed it */
    for (size_t i = 0; i < problem->probe_count && pn_is_sound(faults, "/domain"); i++) {
        pn_path path = pn_path_of("/probes/%zu", i);
        if (!pn_is_sound(faults, path.text) ||
            touches_body(domain, &problem->grid, problem->probes[i])) {
            continue;
        }
        has_body = has_body || !has_no_node(&level);
        pn_fault(faults, has_body ? path.text : "/domain", "%s",
                 has_body ? "the point lies outside the body: \"domain\" does not hold there"
                          : "the domain holds at no node of the grid, so there is no body");
    }
    pn_shape_free(domain);
}

/* The scheme's own check needs a problem with no other fault. */
static void check_levels(const pn_problem *problem, pn_notes *faults) {
    for (int k = 0; (k == 0 || k < problem->levels) && !pn_notes_any(faults); k++) {
        pn_level level;
        pn_error error;
        if (pn_level_init(&level, problem, k, &error) == PN_OK) {
            pn_scheme_of(problem)->check(&level, faults);
        } else {
            pn_fault_from_error(faults, &error);
        }
    }
}

void pn_analysis_check(const pn_problem *problem, pn_notes *faults) {
    pn_problem_check(problem, faults);
    check_probes(problem, faults);
    check_levels(problem, faults);
}
