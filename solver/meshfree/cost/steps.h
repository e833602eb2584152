/* How many steps dynamics will take, found without building the body. */
#ifndef PN_MESHFREE_STEPS_H
#define PN_MESHFREE_STEPS_H

#include "solver/problem/level.h"

/* Exact if the job gives its step, and else good to about a fifth. */
pn_status pn_predict_steps(const pn_level *level, double *steps, pn_error *error);

#endif
