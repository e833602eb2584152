/* A flat piece of a crack: a segment in 2D, a polygon in 3D. All in places.
 *
 * Every facet is moved by the same tiny skew vector, so that no node or voxel lies exactly on one:
 * a node on a crack falls on one side of it, for every test alike. */
#ifndef PN_MESHFREE_FACET_H
#define PN_MESHFREE_FACET_H

#include <stddef.h>

#include "solver/meshfree/body/chain.h"
#include "solver/meshfree/body/lattice.h"

/* In cells. More than the skew, so that no bond slips round an edge. */
constexpr double PN_FACET_OVERLAP = 1e-4;

/* In cells. A cut bond frees the material at both its ends, so a crack would act as if it were
 * longer. Its fronts are set back by this much. */
constexpr double PN_FACET_SETBACK = 0.3;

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
    const pn_chain *rim; /* a polygon's edges, which the caller provides */
} pn_facet;

/* Fills in the corners, which the caller has provided, and the rest. A polygon is pressed flat.
 * False if it has no length or area. */
bool pn_facet_shape(pn_facet *facet, const pn_lattice *lattice, double (*points)[3]);

/* To be called again if a corner moves. */
void pn_facet_bound(pn_facet *facet);

/* False only if the facet is further than `radius` from the place. */
bool pn_facet_is_near(const pn_facet *facet, const double place[3], double radius);

bool pn_facet_cuts(const pn_facet *facet, const double from[3], const double to[3]);

/* Moves a place by nearly the skew, which puts it on its true side of every facet. One that is on a
 * facet, up to rounding, stays on the side of the nodes there. */
void pn_facet_follow_skew(const pn_lattice *lattice, const double place[3], double moved[3]);

/* The facet's unit normal in space. */
void pn_facet_normal(const pn_facet *facet, const pn_lattice *lattice, double normal[3]);

#endif
