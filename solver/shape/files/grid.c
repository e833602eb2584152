/* The box from the domain's file, and the cells from the spacing. */
#include <math.h>
#include <stdio.h>

#include "solver/problem/check/topics.h"
#include "solver/shape/files/steps.h"
#include "solver/shape/part.h"

constexpr double DRAWN_DIGITS = 4;  /* that a designer's dimensions have, after the first */
constexpr double MOST_NODES = 1e9;  /* of a part; a finer grid has other units */
constexpr double MOST_CELLS = 1e15; /* on an axis, so that they can be counted */

static const char UNITS[] = "Files have no units: if this one is in millimetres and the job in "
                            "metres, give the domain \"scale\": 0.001";

/* The short decimal of which a bound is the rounding in single precision, if there is one. */
static double as_drawn(double bound, const pn_facets *facets) {
    double digits = DRAWN_DIGITS - floor(log10(pn_part_size(facets)));
    double power = pow(10, fabs(digits));
    double drawn = digits > 0 ? round(bound * power) / power : round(bound / power) * power;
    return fabs(drawn - bound) <= pn_facets_noise(facets) ? drawn + 0.0 : bound;
}

static void compare_with_box(const pn_attaching *work, const double low[3], const double high[3]) {
    pn_attachments *attached = &work->problem->attached;
    const pn_grid *grid = &work->problem->grid;
    if (!pn_attach_has_box(work) || !pn_attach_meets_box(work, "the part", low, high, "/domain")) {
        return;
    }
    bool is_cut = false;
    double box_size = 0;
    for (int axis = 0; axis < grid->dimension; axis++) {
        is_cut |= low[axis] < grid->min[axis] - attached->slack ||
                  high[axis] > grid->max[axis] + attached->slack;
        box_size = fmax(box_size, grid->max[axis] - grid->min[axis]);
    }
    pn_phrase part = pn_box_text(grid->dimension, low, high);
    pn_phrase box = pn_box_text(grid->dimension, grid->min, grid->max);
    if (box_size < PN_SMALLEST_BOX * pn_part_size(attached->domain)) {
        pn_fault(work->faults, "/domain",
                 "nearly all of the part lies outside the box: it runs %s, and the box %s. %s",
                 part.text, box.text, UNITS);
    } else if (is_cut) {
        pn_notes_add(&attached->warnings, "/grid",
                     "some of the part lies outside the box, and is cut off: it runs %s, and the "
                     "box %s. For all of it, leave out the grid's min and max",
                     part.text, box.text);
    }
}

static void fit_box(const pn_attaching *work) {
    pn_problem *problem = work->problem;
    const pn_facets *part = problem->attached.domain;
    if (!part) {
        if (!problem->has_min || !problem->has_max) {
            pn_excuse(work->faults, "/grid/min");
            pn_excuse(work->faults, "/grid/max");
        }
        return;
    }
    double low[3];
    double high[3];
    pn_facets_bounds(part, low, high);
    for (int axis = 0; axis < problem->grid.dimension; axis++) {
        if (!problem->has_min) {
            problem->grid.min[axis] = as_drawn(low[axis], part);
        }
        if (!problem->has_max) {
            problem->grid.max[axis] = as_drawn(high[axis], part);
        }
    }
    compare_with_box(work, low, high);
}

static pn_phrase sides_of(const pn_grid *grid) {
    pn_phrase sides = {""};
    for (int axis = 0, length = 0; axis < grid->dimension; axis++) {
        length += snprintf(sides.text + length, sizeof sides.text - length, "%s%g",
                           axis ? " by " : "", grid->max[axis] - grid->min[axis]);
    }
    return sides;
}

/* False, with a fault, if an axis gets no cell, or a part far too many. */
static bool count_cells(const pn_attaching *work) {
    pn_problem *problem = work->problem;
    pn_grid *grid = &problem->grid;
    bool is_part = problem->domain_file.is_given;
    double nodes = 1;
    int coarse = -1;
    for (int axis = 0; axis < grid->dimension; axis++) {
        double cells = round((grid->max[axis] - grid->min[axis]) / problem->spacing);
        grid->cells[axis] = (int64_t)fmin(cells, MOST_CELLS);
        nodes *= cells + 1;
        coarse = cells < 1 ? axis : coarse;
    }
    if (coarse >= 0) {
        pn_fault(work->faults, "/grid/spacing",
                 "the box measures %s, so a spacing of %g leaves no cell along %c; use a smaller "
                 "one%s",
                 sides_of(grid).text, problem->spacing, 'x' + coarse,
                 is_part ? ". Files have no units: if this one is in metres and the job in "
                           "millimetres, give the domain \"scale\": 1000"
                         : "");
    } else if (is_part && nodes > MOST_NODES) {
        pn_fault(work->faults, "/grid/spacing",
                 "the box measures %s, so a spacing of %g gives %.3g nodes; use a larger one. %s",
                 sides_of(grid).text, problem->spacing, nodes, UNITS);
    }
    return pn_is_sound(work->faults, "/grid/spacing");
}

void pn_attach_grid(const pn_attaching *work) {
    pn_problem *problem = work->problem;
    if (!problem->has_cells && problem->spacing == 0) {
        if (!pn_is_sound(work->faults, "/grid/spacing")) {
            pn_excuse(work->faults, "/grid/cells");
        }
        const pn_key *cells = pn_key_named(pn_key_named(pn_job_key.keys, "grid")->keys, "cells");
        pn_fault_missing(work->faults, "/grid/cells", cells);
    }
    if (problem->domain_file.is_given) {
        fit_box(work);
    }
    if (problem->spacing > 0 && !(pn_attach_has_box(work) && count_cells(work))) {
        pn_excuse(work->faults, "/grid/cells");
    }
}
