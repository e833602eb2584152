/* What a fit has to balance besides the surface's conditions, and where none can be made. */
#ifndef PN_MESHFREE_BALANCE_H
#define PN_MESHFREE_BALANCE_H

#include "solver/meshfree/recovery/recovery.h"

/* Sets the fits' `force` and `flaws`, once the nodes have their own stress. */
pn_status pn_find_balance(const pn_recovery *work, pn_context *context);

#endif
