#ifndef PN_MESHFREE_GRADING_H
#define PN_MESHFREE_GRADING_H

#include "solver/meshfree/body/body.h"

/* Warns, once, of a graded modulus that varies too fast for the horizon or for the nodes. */
pn_status pn_warn_of_steep_grading(const pn_body *body, pn_context *context);

#endif
