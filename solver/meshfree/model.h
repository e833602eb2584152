/* A level as the meshfree scheme sees it: everything but the operator. */
#ifndef PN_MESHFREE_MODEL_H
#define PN_MESHFREE_MODEL_H

#include "solver/meshfree/conditions/rigid.h"

typedef struct pn_model {
    pn_body body;
    pn_cells cells;
    pn_boundary boundary;
    pn_loads loads; /* those that do not depend on the time */
    pn_rigid rigid; /* empty in dynamics, where a free body simply moves */
} pn_model;

/* Finds every fault of a model. It must not move afterwards, and is cleared even if this fails. */
pn_status pn_model_build(pn_model *model, const pn_level *level, pn_context *context);
void pn_model_clear(pn_model *model);

/* The two halves of pn_model_build, for a model that starts zeroed. */
pn_status pn_model_build_geometry(pn_model *model, const pn_level *level, pn_context *context);
pn_status pn_model_build_conditions(pn_model *model, pn_context *context);

static inline int64_t pn_model_unknown(const pn_model *model, pn_node node, int component) {
    return (int64_t)model->body.lattice.dimension * model->body.numbers[node] + component;
}

#endif
