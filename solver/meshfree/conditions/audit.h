/* Settings that would have no effect on the body, or not the one that was meant. */
#ifndef PN_MESHFREE_AUDIT_H
#define PN_MESHFREE_AUDIT_H

#include "solver/meshfree/body/cells.h"
#include "solver/meshfree/conditions/rules.h"

/* Fails for a crack that cuts nothing. */
pn_status pn_audit_cracks(const pn_body *body, const pn_cells *cells, pn_error *error);

/* Once every face has been matched: fails for a condition that selects none, and warns of one that
 * earlier ones override. */
pn_status pn_audit_rules(const pn_rules *rules, pn_context *context);

#endif
