#include "solver/meshfree/model.h"

pn_status pn_model_build(pn_model *model, const pn_level *level, pn_context *context) {
    *model = (pn_model){0};
    pn_body *body = &model->body;
    pn_status status = pn_body_build(body, level, context);
    status = status ? status : pn_context_stage(context, "assemble", 0.03);
    status = status ? status : pn_cells_build(&model->cells, body, context);
    status = status ? status : pn_context_stage(context, "assemble", 0.06);
    status = status ? status : pn_boundary_build(&model->boundary, body, &model->cells, context);
    return status ? status
                  : pn_rigid_build(&model->rigid, body, &model->cells, &model->boundary, context);
}

void pn_model_clear(pn_model *model) {
    pn_rigid_clear(&model->rigid);
    pn_boundary_clear(&model->boundary);
    pn_cells_clear(&model->cells);
    pn_body_clear(&model->body);
}
