/* The cracks as facets, with a coarse grid that finds those near a place. */
#ifndef PN_MESHFREE_CRACKS_H
#define PN_MESHFREE_CRACKS_H

#include "solver/base/list.h"
#include "solver/meshfree/body/facet.h"
#include "solver/meshfree/body/solid.h"

enum {
    PN_NO_FACET = -1
};

/* The facets of one crack. */
typedef struct pn_crack_span {
    int32_t first;
    int32_t count;
    pn_chain chain; /* of its segments in 2D, and of its polygon's edges in 3D */
    double low[3];  /* the box around its facets */
    double high[3];
} pn_crack_span;

typedef struct pn_cracks {
    const pn_lattice *lattice;
    pn_facet *facets; /* by crack, and then in the order of its points */
    int32_t count;
    pn_corner *corners;
    pn_crack_span *spans; /* by crack */
    int32_t span_count;
    pn_box buckets;
    pn_list *nearby; /* by bucket: the cracks that come within the range of it */
} pn_cracks;

/* `range` is the longest segment, in cells, that will be tested. */
pn_status pn_cracks_init(pn_cracks *cracks, const pn_problem *problem, const pn_solid *solid,
                         double range, pn_error *error);
void pn_cracks_clear(pn_cracks *cracks);

/* A facet that the segment crosses, or PN_NO_FACET. `from` is in the box. */
int32_t pn_cracks_cut(const pn_cracks *cracks, const double from[3], const double to[3]);

/* False only if no crack comes within `radius`, at most the range, of this place in the box. */
bool pn_cracks_near(const pn_cracks *cracks, const double place[3], double radius);

/* False only if no crack enters the grid cell. */
bool pn_cracks_near_cell(const pn_cracks *cracks, pn_node cell);

#endif
