#ifndef PN_LOAD_BODY_FORCE_H
#define PN_LOAD_BODY_FORCE_H

#include "solver/base/context.h"
#include "solver/model/level.h"

/* The body force, given or manufactured, at the nodes of the closed box where `wanted` is not zero.
 * `force` receives `dimension` numbers for each of them, in C order, with no gaps. */
pn_status pn_body_force(const pn_level *level, const uint8_t *wanted, double *force,
                        pn_context *context);

#endif
