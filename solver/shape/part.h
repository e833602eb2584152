/* A solid from a file, as one grid sees it.
 *
 * A file's coordinates are rounded, so a flat face that was drawn in a plane of nodes lies a little
 * to either side of it. No point within that distance of such a plane is asked as it stands: it is
 * first moved to that distance, on its own side. The face then seems to lie in the plane. */
#ifndef PN_SHAPE_PART_H
#define PN_SHAPE_PART_H

#include "solver/base/grid.h"
#include "solver/shape/facets/facets.h"

typedef struct pn_part {
    const pn_facets *facets;
    pn_grid grid;
    double h[3];
    double per_h[3];
    double band[3]; /* that distance, in cells */
} pn_part;

/* The longest side of the facets' box, and how far rounding may have moved one of them. */
double pn_part_size(const pn_facets *facets);
double pn_part_slack(const pn_facets *facets);

pn_part pn_part_on(const pn_facets *facets, const pn_grid *grid, double slack);
bool pn_part_holds(const pn_part *part, const double point[3]);

/* Where the segment first leaves it, as a fraction: 0 if it starts outside, and 1 if it stays in.
 */
double pn_part_exit(const pn_part *part, const double from[3], const double to[3]);

#endif
