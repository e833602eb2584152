#include "solver/shape/part.h"

#include <math.h>

constexpr double SEVEN_DIGITS = 2e-6; /* of the size: text files often have no more */
constexpr double WIDEST_BAND = 0.01;  /* in cells */

double pn_part_size(const pn_facets *facets) {
    double low[3];
    double high[3];
    pn_facets_bounds(facets, low, high);
    return fmax(high[0] - low[0], fmax(high[1] - low[1], high[2] - low[2]));
}

double pn_part_slack(const pn_facets *facets) {
    return SEVEN_DIGITS * pn_part_size(facets) + 2 * pn_facets_noise(facets);
}

pn_part pn_part_on(const pn_facets *facets, const pn_grid *grid, double slack) {
    pn_part part = {facets, *grid};
    for (int axis = 0; axis < grid->dimension; axis++) {
        part.h[axis] = pn_grid_spacing(grid, axis);
        part.per_h[axis] = 1 / part.h[axis];
        part.band[axis] = fmin(slack / part.h[axis], WIDEST_BAND);
    }
    return part;
}

/* A point that lies exactly in a plane goes towards the box's centre, so that the box is closed. */
static void leave_bands(const pn_part *part, const double point[3], double moved[3]) {
    for (int axis = 0; axis < 3; axis++) {
        double place = (point[axis] - part->grid.min[axis]) * part->per_h[axis];
        double plane = rint(place);
        moved[axis] = point[axis];
        if (fabs(place - plane) < part->band[axis]) {
            double at = pn_grid_coordinate(&part->grid, axis, (int64_t)plane);
            double side =
                point[axis] != at ? point[axis] - at : (double)part->grid.cells[axis] - 2 * plane;
            moved[axis] = at + copysign(part->band[axis] * part->h[axis], side);
        }
    }
}

bool pn_part_holds(const pn_part *part, const double point[3]) {
    double moved[3];
    leave_bands(part, point, moved);
    return pn_facets_holds(part->facets, moved);
}

/* The fraction is measured along the axis on which the segment spans the most cells. */
static double fraction_at(const pn_part *part, const double from[3], const double to[3],
                          const double point[3]) {
    int axis = 0;
    for (int other = 1; other < part->grid.dimension; other++) {
        if (fabs(to[other] - from[other]) * part->per_h[other] >
            fabs(to[axis] - from[axis]) * part->per_h[axis]) {
            axis = other;
        }
    }
    double place = (point[axis] - part->grid.min[axis]) * part->per_h[axis];
    double at = fabs(place - rint(place)) < part->band[axis]
                    ? pn_grid_coordinate(&part->grid, axis, (int64_t)rint(place))
                    : point[axis];
    return fmin(fmax((at - from[axis]) / (to[axis] - from[axis]), 0), 1);
}

double pn_part_exit(const pn_part *part, const double from[3], const double to[3]) {
    double start[3];
    double end[3];
    leave_bands(part, from, start);
    leave_bands(part, to, end);
    if (!pn_facets_holds(part->facets, start)) {
        return 0;
    }
    pn_facets_hit hit;
    return pn_facets_exit(part->facets, start, end, &hit) ? fraction_at(part, from, to, hit.point)
                                                          : 1;
}
