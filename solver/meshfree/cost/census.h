/* About how many nodes of each kind a level has, found without building it. */
#ifndef PN_MESHFREE_CENSUS_H
#define PN_MESHFREE_CENSUS_H

#include "solver/shape/occupancy.h"

typedef struct pn_census {
    int d;
    double box;   /* nodes */
    double nodes; /* in the body */
    double skin;
    double curved_skin; /* the part of it that voids, cracks and interfaces make */
    double cut;
    double curved;      /* the cut cells that are not on the box's faces */
    double bonds;       /* of a node */
    double inner_bonds; /* those of them that the box has room for */
    int reach[3];
} pn_census;

pn_status pn_census_take(pn_census *count, const pn_level *level, const pn_occupancy *body,
                         pn_error *error);

#endif
