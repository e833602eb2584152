/* An array as a function of the position. */
#ifndef PN_FORMULA_LOOKUP_H
#define PN_FORMULA_LOOKUP_H

#include "solver/input/array.h"

/* The array fills the box from `min` to `max`, and beyond it has the value at its edge. */
typedef struct pn_lookup {
    const char *name;
    const pn_array *array;
    bool at_nodes; /* it is linear between its samples, and not constant around each */
    double min[3];
    double max[3];
} pn_lookup;

static inline double pn_lookup_value(const pn_lookup *lookup, double x, double y, double z) {
    double place[3] = {x, y, z};
    for (int axis = 0; axis < 3; axis++) {
        place[axis] = (place[axis] - lookup->min[axis]) / (lookup->max[axis] - lookup->min[axis]);
    }
    return lookup->at_nodes ? pn_array_by_nodes(lookup->array, place)
                            : pn_array_by_cells(lookup->array, place);
}

#endif
