/* Whether the time steps can follow the loads. */
#ifndef PN_MESHFREE_PACE_H
#define PN_MESHFREE_PACE_H

#include "solver/base/context.h"
#include "solver/problem/level.h"

/* Warns of the first formula of time that is far from straight between this many equal steps. */
pn_status pn_warn_of_fast_loads(const pn_level *level, int64_t steps, pn_context *context);

#endif
