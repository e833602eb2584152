/* Which nodes of a box lie in the domain, for estimates. Exact up to a few million nodes, and
 * sampled beyond that. */
#ifndef PN_SHAPE_OCCUPANCY_H
#define PN_SHAPE_OCCUPANCY_H

#include "solver/problem/level.h"

typedef struct pn_occupancy {
    pn_box box;
    pn_box samples; /* one more than the samples on each axis */
    int32_t *sums;  /* summed-area table of the samples; nullptr when the whole box is solid */
} pn_occupancy;

pn_status pn_occupancy_init(pn_occupancy *occupancy, const pn_level *level, const pn_box *box,
                            pn_error *error);
void pn_occupancy_clear(pn_occupancy *occupancy);

/* The nodes of the body within `part`, which may stick out of the box. */
double pn_occupancy_count(const pn_occupancy *occupancy, const pn_box *part);

#endif
