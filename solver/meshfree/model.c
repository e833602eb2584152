#include "solver/meshfree/model.h"

#include "solver/meshfree/body/grading.h"
#include "solver/meshfree/body/properties.h"

/* The shares of a level's progress that are done after the body, and after its cells. */
constexpr double AFTER_BODY = 0.03;
constexpr double AFTER_CELLS = 0.06;

pn_status pn_model_build_geometry(pn_model *model, const pn_level *level, pn_context *context) {
    pn_status status = pn_body_build(&model->body, level, context);
    if (status == PN_OK) {
        status = pn_context_stage(context, "assemble", AFTER_BODY);
    }
    if (status == PN_OK) {
        status = pn_cells_build(&model->cells, &model->body, context);
    }
    if (status == PN_OK) {
        status = pn_body_grade(&model->body, &context->error);
    }
    if (status == PN_OK) {
        status = pn_warn_of_steep_grading(&model->body, context);
    }
    return status == PN_OK ? pn_context_stage(context, "assemble", AFTER_CELLS) : status;
}

pn_status pn_model_build_conditions(pn_model *model, pn_context *context) {
    const pn_body *body = &model->body;
    pn_status status = pn_boundary_build(&model->boundary, body, &model->cells, context);
    if (status == PN_OK) {
        status =
            pn_loads_init(&model->loads, body, &model->cells, &model->boundary, &context->error);
    }
    if (status == PN_OK) {
        status = pn_loads_add(&model->loads, false, context);
    }
    if (status == PN_OK && !body->level->problem->dynamics.is_given) {
        status = pn_rigid_build(&model->rigid, &model->boundary, &model->loads, context);
    }
    return status;
}

pn_status pn_model_build(pn_model *model, const pn_level *level, pn_context *context) {
    *model = (pn_model){};
    pn_status status = pn_model_build_geometry(model, level, context);
    return status == PN_OK ? pn_model_build_conditions(model, context) : status;
}

void pn_model_clear(pn_model *model) {
    pn_rigid_clear(&model->rigid);
    pn_loads_clear(&model->loads);
    pn_boundary_clear(&model->boundary);
    pn_cells_clear(&model->cells);
    pn_body_clear(&model->body);
}
