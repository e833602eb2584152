/* A description names its scheme and its constraint, so it would not show that the user gave
 * neither. It carries `clamped_by_default` for that. */
#include <string.h>

#include "solver/problem/problem.h"

static bool is_zero(const pn_expression vector[3]) {
    for (int axis = 0; axis < 3; axis++) {
        if (vector[axis].text && strcmp(vector[axis].text, "0") != 0) {
            return false;
        }
    }
    return true;
}

bool pn_is_clamped_by_default(const pn_problem *problem) {
    bool is_unsaid = !problem->has_scheme && !pn_vector_is_given(problem->constraint);
    return (is_unsaid || problem->clamped_by_default) && problem->scheme != PN_SCHEME_MESHFREE &&
           problem->domain.text && !is_zero(problem->body_force) && is_zero(problem->constraint) &&
           !pn_vector_is_given(problem->exact);
}
