/* The materials' properties at the nodes. */
#ifndef PN_MESHFREE_PROPERTIES_H
#define PN_MESHFREE_PROPERTIES_H

#include "solver/meshfree/body/body.h"

static inline const pn_material *pn_body_material(const pn_body *body, pn_node node) {
    return pn_problem_material(body->level->problem, body->materials.of[node]);
}

/* Gives a body with a graded material its moduli by node: the last step in building it. */
pn_status pn_body_grade(pn_body *body, pn_error *error);

/* Writes the property at each active node whose material has it, and says whether it varies within
 * a material, if `varies` is not nullptr. Fails where a density or a limit is not positive. */
pn_status pn_find_property(const pn_body *body, pn_property property, double *values, bool *varies,
                           pn_error *error);

#endif
