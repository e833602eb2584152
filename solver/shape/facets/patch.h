/* Signs that the smooth patch nearest to a point is not the face that was meant. */
#ifndef PN_SHAPE_FACETS_PATCH_H
#define PN_SHAPE_FACETS_PATCH_H

#include "solver/shape/facets/facets.h"

typedef struct pn_patch_doubts {
    bool is_tied;      /* another patch is as near */
    double flat_share; /* of the patch's area, that the flat face at the point has; 1 if curved */
    double crease;     /* degrees, to a like patch that seems to continue it; 0 if there is none */
} pn_patch_doubts;

/* Distances within `slack` of each other tie. False if memory ran out. */
bool pn_facets_doubt_patch(const pn_facets *facets, const double point[3], double slack,
                           pn_patch_doubts *doubts);

#endif
