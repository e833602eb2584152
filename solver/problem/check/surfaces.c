/* Boundary conditions and cracks, as far as they can be judged without the body. */
#include <math.h>

#include "solver/problem/check/topics.h"

/* These are relative to a polygon's size. The warp leaves room for corners that were typed with
 * three or four digits. */
constexpr double least_width = 1e-9;
constexpr double most_warp = 2e-3;

/* Of a crack's points, relative to the box's diagonal. */
constexpr double most_distance = 1e6;

static void check_selection(const pn_checker *checker, unsigned surfaces, const char *path) {
    const pn_problem *problem = checker->problem;
    bool has_domain = pn_problem_has_domain(problem) || pn_is_unknown(checker->faults, "/domain");
    bool has_cracks = problem->crack_count > 0 || pn_is_unknown(checker->faults, "/cracks");
    unsigned absent = (unsigned)!has_domain << PN_SURFACE_DOMAIN;
    absent |= (unsigned)!has_cracks << PN_SURFACE_CRACKS;
    if (problem->grid.dimension == 2 &&
        surfaces & (1U << PN_SURFACE_ZMIN | 1U << PN_SURFACE_ZMAX)) {
        pn_fault(checker->faults, path, "the grid is 2D, and has no face zmin or zmax");
    } else if (!(surfaces & ~absent) && pn_is_sound(checker->faults, path)) {
        pn_fault(checker->faults, path, "this selects no face, since the job has no \"%s\"",
                 surfaces & 1U << PN_SURFACE_DOMAIN ? "domain" : "cracks");
    }
}

static void check_total(const pn_checker *checker, const pn_condition *condition) {
    for (int i = 0; i <= PN_PLANAR_MOMENT; i++) {
        if (pn_check_load(checker, &condition->values[i])) {
            pn_fault(checker->faults, condition->values[i].where,
                     "a \"%s\" is a total, and cannot vary with the position; a \"traction\" can",
                     condition->kind == PN_CONDITION_FORCE ? "force" : "moment");
        }
    }
}

static void check_condition(const pn_checker *checker, const pn_condition *condition,
                            const char *path) {
    if (condition->has_point) {
        pn_check_in_box(checker, condition->at, pn_path_member(path, "at").text);
    }
    if (condition->has_names && condition->surfaces) {
        check_selection(checker, condition->surfaces, pn_path_member(path, "on").text);
    }
    if (condition->surfaces &&
        (condition->kind == PN_CONDITION_FORCE || condition->kind == PN_CONDITION_MOMENT)) {
        check_total(checker, condition);
    }
}

static double distance(const double a[3], const double b[3]) {
    return hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]);
}

static void check_polygon(const pn_checker *checker, const pn_crack *crack, const char *path) {
    const double *origin = crack->points[0];
    double normal[3] = {}; /* twice the area, from a fan of triangles */
    double size = 0;
    for (size_t i = 1; i < crack->point_count; i++) {
        const double *a = crack->points[i - 1];
        const double *b = crack->points[i];
        for (int axis = 0; axis < 3; axis++) {
            int u = (axis + 1) % 3;
            int v = (axis + 2) % 3;
            normal[axis] +=
                (a[u] - origin[u]) * (b[v] - origin[v]) - (a[v] - origin[v]) * (b[u] - origin[u]);
        }
        size = fmax(size, distance(origin, b));
    }
    double length = distance(normal, (const double[3]){});
    if (!(length > least_width * size * size)) {
        pn_fault(checker->faults, path,
                 "the polygon has no area: its corners lie on a line, or are not listed in order "
                 "around it");
        return;
    }
    double warp = 0;
    for (size_t i = 1; i < crack->point_count; i++) {
        double height = 0;
        for (int axis = 0; axis < 3; axis++) {
            height += (crack->points[i][axis] - origin[axis]) * normal[axis] / length;
        }
        warp = fmax(warp, fabs(height));
    }
    if (warp > most_warp * size) {
        pn_fault(checker->faults, path,
                 "the polygon is not flat: a corner lies %.3g off its plane; split it into flat "
                 "cracks",
                 warp);
    }
}

static bool is_far(const pn_grid *grid, const double point[3]) {
    return distance(point, grid->min) > most_distance * distance(grid->min, grid->max);
}

static void check_crack(const pn_checker *checker, const pn_crack *crack, const char *path) {
    int dimension = checker->problem->grid.dimension;
    if (!pn_is_sound(checker->faults, path) || pn_is_unknown(checker->faults, "/grid/cells")) {
        return;
    }
    if (crack->point_count < (size_t)dimension) {
        pn_fault(checker->faults, path, "a crack in %dD needs at least %d points, not %zu",
                 dimension, dimension, crack->point_count);
        return;
    }
    for (size_t i = 0; i < crack->point_count; i++) {
        if (i > 0 && distance(crack->points[i - 1], crack->points[i]) == 0) {
            pn_fault(checker->faults, pn_path_of("%s/%zu", path, i).text,
                     "this point repeats the one before it");
        } else if (checker->has_level && is_far(&checker->level.grid, crack->points[i])) {
            pn_fault(checker->faults, pn_path_of("%s/%zu", path, i).text,
                     "this point is over a million times the box's size away from it");
        }
    }
    if (dimension == 3 && pn_is_sound(checker->faults, path)) {
        check_polygon(checker, crack, path);
    }
}

void pn_check_surfaces(const pn_checker *checker) {
    const pn_problem *problem = checker->problem;
    for (size_t i = 0; i < problem->condition_count; i++) {
        check_condition(checker, &problem->conditions[i], pn_path_of("/boundary/%zu", i).text);
    }
    for (size_t i = 0; i < problem->crack_count; i++) {
        check_crack(checker, &problem->cracks[i], pn_path_of("/cracks/%zu/points", i).text);
    }
}
