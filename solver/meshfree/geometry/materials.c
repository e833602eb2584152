#include <stdio.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/geometry/body.h"

enum {
    POLL_NODES = 1 << 16
};

/* Gives the region's material to the nodes that it holds and that no earlier region has taken. */
static pn_status paint_region(pn_body *body, size_t region, pn_context *context) {
    const pn_frame *frame = &body->frame;
    const pn_expression *where = &body->level->problem->regions[region].where;
    pn_formula *formula = NULL;
    pn_status status = pn_formula_compile(where, &body->level->scope, &formula, &context->error);
    bool used = false;
    for (pn_walk at = pn_walk_over(frame, frame->box); !status && at.more; pn_walk_on(&at)) {
        double value = 0;
        if (pn_body_has(body, at.node, PN_ACTIVE) && body->material[at.node] == 0) {
            double point[3];
            pn_grid_point(&frame->grid, at.index, point);
            status = pn_formula_evaluate(formula, point, &value, &context->error);
        }
        if (value != 0) {
            body->material[at.node] = (uint8_t)(region + 1);
            used = true;
        }
        if (!status && at.node % POLL_NODES == 0) {
            status = pn_context_poll(context);
        }
    }
    pn_formula_free(formula);
    if (!status && !used) {
        pn_notes_add(&context->warnings, where->where,
                     "region %zu holds no node, so its material is not used: it is outside the "
                     "body, too thin for the grid, or covered by an earlier region",
                     region);
    }
    return status;
}

/* Equal materials get one number, so that no interface is seen between them. */
static void merge_equal_materials(pn_body *body) {
    uint8_t first[UINT8_MAX + 1] = {0};
    const pn_lame *materials = body->materials;
    for (size_t i = 0; i <= body->level->problem->region_count; i++) {
        while (materials[first[i]].lambda != materials[i].lambda ||
               materials[first[i]].mu != materials[i].mu) {
            first[i]++;
        }
    }
    for (pn_node node = 0; node < body->frame.size; node++) {
        body->material[node] = first[body->material[node]];
    }
}

pn_status pn_body_assign_materials(pn_body *body, pn_context *context) {
    const pn_problem *problem = body->level->problem;
    if (problem->region_count > UINT8_MAX) {
        return pn_fail(&context->error, PN_INVALID, "/regions", "at most %d regions are allowed",
                       UINT8_MAX);
    }
    body->materials = pn_allocate((int64_t)problem->region_count + 1, sizeof *body->materials);
    body->material = pn_allocate(body->frame.size, 1);
    if (!body->materials || !body->material) {
        return pn_fail_memory(&context->error, "the materials");
    }
    body->materials[0] = body->level->lame;
    pn_status status = PN_OK;
    for (size_t i = 0; !status && i < problem->region_count; i++) {
        body->materials[i + 1] =
            pn_material_lame(&problem->regions[i].material, problem->plane_stress);
        status = paint_region(body, i, context);
    }
    if (!status) {
        merge_equal_materials(body);
    }
    return status;
}
