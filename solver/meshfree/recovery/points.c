#include "solver/meshfree/recovery/points.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/search.h"
#include "solver/meshfree/recovery/interface_points.h"
#include "solver/meshfree/recovery/surface_points.h"

constexpr double POINT_MARGIN = 0.5; /* cells: how far outside the body a condition may lie */

enum {
    POLL_NODES = 1 << 14
};

pn_point pn_point_of(pn_node node, pn_point_kind kind) {
    return (pn_point){.node = node,
                      .kind = kind,
                      .has_values = kind == PN_POINT_SURFACE,
                      .across = PN_NO_NODE,
                      .facet = PN_NO_FACET,
                      .conditions = {PN_NO_CONDITION, PN_NO_CONDITION, PN_NO_CONDITION}};
}

void pn_point_place(const pn_lattice *lattice, const pn_point *point, double place[3]) {
    pn_lattice_node_place(lattice, point->node, place);
    for (int axis = 0; axis < 3; axis++) {
        place[axis] += point->offset[axis];
    }
}

pn_tangent pn_point_tangent(const pn_lattice *lattice, const pn_point *point) {
    pn_tangent tangent;
    pn_point_place(lattice, point, tangent.position);
    for (int axis = 0; axis < 3; axis++) {
        tangent.position[axis] *= lattice->h[axis];
        tangent.normal[axis] = point->normal[axis];
    }
    return tangent;
}

static int by_node(const void *a, const void *b) {
    const pn_point *p = a;
    const pn_point *q = b;
    return p->node != q->node ? p->node - q->node : p->conditions[0] - q->conditions[0];
}

static void list_conditions(const pn_body *body, pn_list *list) {
    const pn_problem *problem = body->level->problem;
    for (size_t i = 0; i < problem->condition_count; i++) {
        const pn_condition *condition = &problem->conditions[i];
        pn_node node =
            condition->surfaces ? PN_NO_NODE : pn_node_at(body, condition->at, POINT_MARGIN, false);
        if (node != PN_NO_NODE) {
            pn_point point = pn_point_of(node, PN_POINT_CONDITION);
            point.conditions[0] = (int)i;
            pn_list_push(list, point);
        }
    }
    if (list->count > 1) {
        qsort(list->items, (size_t)list->count, sizeof(pn_point), by_node);
    }
}

static pn_status list_points(const pn_model *model, double factor, int32_t *first, pn_list *list,
                             pn_context *context) {
    pn_surface_lister surfaces = pn_surface_lister_of(model, factor, list);
    const pn_body *body = &model->body;
    pn_list conditions = {};
    list_conditions(body, &conditions);
    const pn_point *pending = conditions.items;
    int64_t listed = 0;
    pn_status status = PN_OK;
    for (pn_node node = 0; status == PN_OK && node < body->lattice.size; node++) {
        if (pn_body_has(body, node, PN_CUT)) {
            const pn_cell *cell = &model->cells.cut[model->cells.cut_of[node]];
            status = pn_list_surface_points(&surfaces, cell, &context->error);
            if (body->level->problem->region_count > 0) {
                pn_list_interface_point(body, node, list);
            }
        }
        for (; listed < conditions.count && pending[listed].node == node; listed++) {
            pn_list_push(list, pending[listed]);
        }
        first[node + 1] = (int32_t)list->count;
        if (status == PN_OK && node % POLL_NODES == 0) {
            status = pn_context_poll(context);
        }
    }
    if (status == PN_OK && (list->incomplete || conditions.incomplete)) {
        status = pn_fail_memory(&context->error, "the surface's points");
    }
    pn_list_clear(&conditions);
    return status;
}

pn_status pn_points_init(pn_points *points, const pn_model *model, double factor,
                         pn_context *context) {
    *points = (pn_points){.first = pn_allocate(model->body.lattice.size + 1, sizeof(int32_t))};
    if (!points->first) {
        return pn_fail_memory(&context->error, "the surface's points");
    }
    pn_list list = {};
    pn_status status = list_points(model, factor, points->first, &list, context);
    points->at = list.items;
    points->count = (int32_t)list.count;
    if (status != PN_OK) {
        return status;
    }
    return pn_settle_interface_points(points, &model->body, context);
}

void pn_points_clear(pn_points *points) {
    free(points->at);
    free(points->first);
    *points = (pn_points){};
}
