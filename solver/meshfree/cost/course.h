/* About how long a job of dynamics or growth goes on, and how much of its body breaks. */
#ifndef PN_MESHFREE_COURSE_H
#define PN_MESHFREE_COURSE_H

#include "solver/meshfree/cost/census.h"

/* The time steps, or the solves of growth. */
double pn_expected_steps(const pn_level *level, const pn_census *count);

/* Of the law and the softened bonds; 0 if nothing can break. */
double pn_expected_damage_bytes(const pn_level *level, const pn_census *count);

#endif
