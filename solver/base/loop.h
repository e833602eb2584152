/* Long loops that can be cancelled. */
#ifndef PN_BASE_LOOP_H
#define PN_BASE_LOOP_H

#include "solver/base/context.h"

/* pn_team_for with the same pieces, taken in batches between which the context is polled. */
pn_status pn_context_for(pn_context *context, int64_t count, int64_t grain, pn_loop_body *body,
                         void *data);

#endif
