/* Cracks as flat facets: the segments of a polyline in 2D, a polygon in 3D. All in places.
 *
 * Every facet is moved by the same tiny skew vector, so that no node or voxel lies exactly on one:
 * a node on a crack falls on one side of it, for every test alike. */
#ifndef PN_MESHFREE_CRACKS_H
#define PN_MESHFREE_CRACKS_H

#include "solver/base/list.h"
#include "solver/meshfree/geometry/solid.h"

enum {
    PN_NO_FACET = -1
};

typedef struct pn_corner {
    double place[3];
    /* The crack ends in solid material: here in 2D, and along the edge to the next corner in 3D. */
    bool is_front;
} pn_corner;

typedef struct pn_facet {
    size_t crack;
    pn_corner *corners;
    int corner_count;
    double normal[3]; /* of length 1, in places */
    double low[3];    /* its bounding box */
    double high[3];
} pn_facet;

typedef struct pn_cracks {
    const pn_frame *frame;
    pn_facet *facets; /* by crack, and then in the order of its points */
    int32_t count;
    pn_corner *corners;
    pn_box buckets;
    pn_list *nearby; /* by bucket: the facets that come within the range of it */
} pn_cracks;

/* `range` is the longest segment, in cells, that will be tested. */
pn_status pn_cracks_init(pn_cracks *cracks, const pn_problem *problem, const pn_solid *solid,
                         double range, pn_error *error);
void pn_cracks_clear(pn_cracks *cracks);

/* A facet that the segment crosses, or PN_NO_FACET. `from` is in the box. */
int32_t pn_cracks_cut(const pn_cracks *cracks, const double from[3], const double to[3]);

/* False only if no crack comes within `radius`, at most the range, of this place in the box. */
bool pn_cracks_near(const pn_cracks *cracks, const double place[3], double radius);

bool pn_facet_cuts(const pn_facet *facet, const double from[3], const double to[3]);

/* The facet's unit normal in space. */
void pn_facet_normal(const pn_facet *facet, const pn_frame *frame, double normal[3]);

double pn_distance_to_segment(const double place[3], const double a[3], const double b[3]);

#endif
