#include "solver/shape/picks.h"

#include <math.h>
#include <string.h>

#include "solver/shape/facets/facets.h"

pn_picker pn_picker_of(const pn_level *level) {
    return (pn_picker){
        &level->problem->attached, pn_grid_largest_spacing(&level->grid) / 2, {NAN, NAN, NAN}};
}

bool pn_picker_picks(pn_picker *picker, size_t condition, const double point[3]) {
    const pn_facet_set *set = &picker->attached->picks[condition];
    bool is_known = true;
    for (int axis = 0; axis < 3; axis++) {
        if (point[axis] < set->low[axis] - picker->reach ||
            point[axis] > set->high[axis] + picker->reach) {
            return false;
        }
        is_known &= point[axis] == picker->point[axis];
    }
    if (!is_known) {
        picker->facet = pn_facets_nearest(picker->attached->domain, point).facet;
        memcpy(picker->point, point, sizeof picker->point);
    }
    return set->bits[picker->facet / 64] >> picker->facet % 64 & 1;
}
