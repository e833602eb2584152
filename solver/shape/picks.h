/* Which points of the domain's surface a condition's `set` or `near` picks. */
#ifndef PN_SHAPE_PICKS_H
#define PN_SHAPE_PICKS_H

#include "solver/problem/level.h"

/* It remembers the facet of the last point, since every condition is asked about one point in turn.
 * So it serves one thread. */
typedef struct pn_picker {
    const pn_attachments *attached;
    double reach; /* a point of the discrete surface lies within this of the true one */
    double point[3];
    int32_t facet;
} pn_picker;

pn_picker pn_picker_of(const pn_level *level);

/* Whether the facet that is nearest to the point is among those that the condition picks. */
bool pn_picker_picks(pn_picker *picker, size_t condition, const double point[3]);

#endif
