/* The horizon averages the strain, so the body is too soft wherever that varies within a horizon.
 * The energy that is missed follows from the fields of one grid. So it also shows in a neck or a
 * layer so thin that a coarser grid is no worse. */
#ifndef PN_MESHFREE_SMOOTHING_H
#define PN_MESHFREE_SMOOTHING_H

#include "solver/meshfree/recovery/recovery.h"

/* The energy missed in the view, over that which is stored there. */
double pn_smoothing_in_view(const pn_recovery *work, const pn_view *view);

/* Sets the report's `smoothing`. The fields must be fitted, and the point forces marked. */
pn_status pn_find_smoothing(const pn_recovery *work, pn_error *error);

#endif
