/* The grid and the horizon, at every level of a study. */
#include <inttypes.h>
#include <math.h>

#include "solver/base/decimal.h"
#include "solver/problem/check/topics.h"

constexpr double most_entries = 0x1p40;

/* Volumes and their products with moduli must stay far from overflow. */
constexpr double least_length = 1e-30;
constexpr double most_length = 1e30;

/* Of the distance from the origin. Rounding leaves a finer spacing fewer than four digits. */
constexpr double least_relative_spacing = 1e-12;

int pn_checker_levels(const pn_checker *checker) {
    int levels = checker->problem->levels;
    return levels > 1 && !pn_is_unknown(checker->faults, "/study/levels") ? levels : 1;
}

bool pn_grid_is_sound(const pn_checker *checker) {
    return pn_is_sound(checker->faults, "/grid/cells") &&
           pn_is_sound(checker->faults, "/grid/min") && pn_is_sound(checker->faults, "/grid/max");
}

static void check_cells(const pn_checker *checker, int axis) {
    int64_t cells = checker->problem->grid.cells[axis];
    bool needs_interior = checker->problem->scheme != PN_SCHEME_MESHFREE &&
                          !pn_is_unknown(checker->faults, "/scheme");
    if (cells < 1 + needs_interior) {
        pn_fault(checker->faults, pn_path_of("/grid/cells/%d", axis).text,
                 "an axis needs at least %s, not %" PRId64,
                 needs_interior ? "2 cells, so that a node lies inside the box" : "1 cell", cells);
    }
}

static void check_extent(const pn_checker *checker, int axis) {
    double min = checker->problem->grid.min[axis];
    double max = checker->problem->grid.max[axis];
    pn_path path = pn_path_of("/grid/max/%d", axis);
    if (pn_is_unknown(checker->faults, pn_path_of("/grid/min/%d", axis).text)) {
        return;
    }
    if (!(max > min)) {
        pn_fault(checker->faults, path.text, "max must exceed min, but %c runs from %.15g to %.15g",
                 'x' + axis, min, max);
    } else if (!(max - min >= least_length && max - min <= most_length)) {
        pn_fault(checker->faults, path.text,
                 "the box measures %g along %c; choose units in which that is from %g to %g",
                 max - min, 'x' + axis, least_length, most_length);
    }
}

static void check_finest_grid(const pn_checker *checker) {
    const pn_grid *grid = &checker->problem->grid;
    int doublings = pn_checker_levels(checker) - 1;
    double nodes = 1;
    for (int axis = 0; axis < grid->dimension; axis++) {
        nodes *= ldexp((double)grid->cells[axis], doublings) + 1;
    }
    if (nodes > most_entries) {
        pn_fault(checker->faults, "/grid/cells",
                 "the %s has %.3g nodes, and the limit is %.3g; use fewer cells%s",
                 doublings ? "study's finest grid" : "grid", nodes, most_entries,
                 doublings ? " or fewer levels" : "");
        return;
    }
    for (int axis = 0; axis < grid->dimension; axis++) {
        double spacing = ldexp(pn_grid_spacing(grid, axis), -doublings);
        double farthest = fmax(fabs(grid->min[axis]), fabs(grid->max[axis]));
        if (spacing < least_relative_spacing * farthest) {
            pn_fault(checker->faults, pn_path_of("/grid/min/%d", axis).text,
                     "nodes %g apart cannot be told apart %g from the origin; move the box "
                     "nearer to it, or use fewer cells",
                     spacing, farthest);
        }
    }
}

void pn_check_grid(const pn_checker *checker) {
    if (pn_is_unknown(checker->faults, "/grid")) {
        return;
    }
    for (int axis = 0; axis < checker->problem->grid.dimension; axis++) {
        check_cells(checker, axis);
        check_extent(checker, axis);
    }
    if (pn_grid_is_sound(checker)) {
        check_finest_grid(checker);
    }
}

static const char *horizon_path(const pn_problem *problem) {
    return problem->horizon.has_ratio ? "/horizon/ratio" : "/horizon/length";
}

/* The stencils reach 2δ + 4h beyond the box. */
static void check_reach(const pn_checker *checker, const pn_level *level) {
    const pn_grid *grid = &level->grid;
    double nodes = 1;
    double stencil = grid->dimension * grid->dimension;
    for (int axis = 0; axis < grid->dimension; axis++) {
        double reach = 2 * ceil(level->delta / pn_grid_spacing(grid, axis)) + 4;
        nodes *= (double)grid->cells[axis] + 1 + 2 * reach;
        stencil *= 2 * reach + 1;
    }
    if (fmax(nodes, stencil) > most_entries) {
        pn_fault(checker->faults, horizon_path(checker->problem),
                 "a horizon of %g spans %.3g cells, which needs %.3g entries, and the limit is "
                 "%.3g; use a smaller horizon or fewer cells",
                 level->delta, level->delta / pn_grid_smallest_spacing(grid), fmax(nodes, stencil),
                 most_entries);
    }
}

/* Any valid level will do: formulas take only their names from it. */
static void use_stand_in(pn_checker *checker) {
    const pn_problem *problem = checker->problem;
    checker->level = (pn_level){
        .problem = problem,
        .grid = {problem->grid.dimension, {8, 8, 8}, {0, 0, 0}, {1, 1, 1}},
        .delta = 0.375,
        .lame = {1, 1},
        .scope = {PN_OF_POSITION, problem->grid.dimension, 0.125, 0.375, 1, 1, problem->parameters,
                  problem->parameter_count, .arrays = problem->attached.arrays,
                  .array_count = problem->attached.array_count},
    };
}

/* Checks what does not depend on other settings. True if the horizon itself does not. */
static bool check_length(const pn_checker *checker) {
    const pn_expression *length = &checker->problem->horizon.length;
    double value = 0;
    if (!length->text || pn_decimal_parse(length->text, &value)) {
        if (value < 0) {
            pn_fault(checker->faults, length->where, "the length must not be negative, but is %g",
                     value);
        }
        return true;
    }
    pn_scope scope = checker->level.scope;
    scope.variables = PN_OF_SPACING;
    pn_formula_free(pn_check_compile(checker, length, &scope));
    return false;
}

void pn_check_horizon(pn_checker *checker) {
    pn_notes *faults = checker->faults;
    use_stand_in(checker);
    bool is_plain = check_length(checker);
    bool has_values = pn_is_sound(faults, "/material") && pn_is_sound(faults, "/parameters");
    if (!pn_grid_is_sound(checker) || !(is_plain || has_values)) {
        return;
    }
    for (int k = 0; k < pn_checker_levels(checker) && pn_is_sound(faults, "/horizon"); k++) {
        pn_level level;
        pn_error error;
        if (pn_level_init(&level, checker->problem, k, &error) != PN_OK) {
            pn_fault_from_error(faults, &error);
            return;
        }
        check_reach(checker, &level);
        if (k == 0 && has_values) {
            checker->level = level;
            checker->has_level = true;
        }
    }
}
