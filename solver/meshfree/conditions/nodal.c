/* The conditions that act on nodes rather than on faces: those at points, and the body force. */
#include <stdio.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/collocation/force/body_force.h"
#include "solver/meshfree/body/search.h"
#include "solver/meshfree/conditions/boundary.h"

static const double POINT_MARGIN = 0.5; /* cells: how far outside the body a point may lie */

static bool is_pinned(const pn_boundary *boundary, pn_node node, int component) {
    const pn_pin *pins = boundary->pins.items;
    for (int64_t i = 0; i < boundary->pins.count; i++) {
        if (pins[i].node == node && pins[i].component == component) {
            return true;
        }
    }
    return false;
}

static pn_status add_point(pn_boundary *boundary, const pn_body *body, int condition,
                           pn_error *error) {
    pn_rule *rule = &boundary->rules.of[condition];
    int d = body->lattice.dimension;
    pn_node node = pn_node_at(body, rule->condition->at, POINT_MARGIN, false);
    if (node == PN_NO_NODE) {
        char path[48];
        snprintf(path, sizeof path, "%s/at", rule->path);
        return pn_fail(error, PN_INVALID, path,
                       "the point lies outside the body, or in a part too thin for the grid");
    }
    double place[3];
    double point[3];
    pn_lattice_node_place(&body->lattice, node, place);
    pn_lattice_point(&body->lattice, place, point);
    for (int c = 0; c < d; c++) {
        pn_pin pin = {.node = node, .component = c, .condition = condition};
        bool holds = rule->condition->kind == PN_CONDITION_DISPLACEMENT;
        if (!pn_rule_sets(rule, c) || (holds && is_pinned(boundary, node, c))) {
            continue;
        }
        if (pn_formula_evaluate(rule->values[c], point, &pin.value, error)) {
            return error->status;
        }
        rule->acts = true;
        if (holds) {
            pn_list_push(&boundary->pins, pin);
        } else {
            boundary->loads[(int64_t)d * body->numbers[node] + c] += pin.value;
            boundary->totals[condition][c] += pin.value;
        }
    }
    return boundary->pins.incomplete ? pn_fail_memory(error, "the supports") : PN_OK;
}

pn_status pn_boundary_add_points(pn_boundary *boundary, const pn_body *body, pn_context *context) {
    pn_status status = PN_OK;
    for (int i = 0; !status && i < boundary->rules.count; i++) {
        if (!boundary->rules.of[i].condition->surfaces) {
            status = add_point(boundary, body, i, &context->error);
        }
    }
    return status;
}

pn_status pn_find_body_force(const pn_body *body, double *force, pn_context *context) {
    uint8_t *wanted = pn_allocate(body->lattice.size, 1);
    if (!wanted) {
        return pn_fail_memory(&context->error, "the body force");
    }
    for (pn_node node = 0; node < body->lattice.size; node++) {
        wanted[node] = pn_body_has(body, node, PN_ACTIVE);
    }
    pn_status status = pn_body_force(body->level, wanted, force, context);
    free(wanted);
    return status;
}

pn_status pn_boundary_add_body_force(pn_boundary *boundary, const pn_body *body,
                                     const pn_cells *cells, pn_context *context) {
    pn_status status = pn_find_body_force(body, boundary->loads, context);
    double *load = boundary->loads;
    for (pn_node node = 0; node < body->lattice.size; node++) {
        for (int c = 0; pn_body_has(body, node, PN_ACTIVE) && c < body->lattice.dimension; c++) {
            *load++ *= cells->volumes[node] * body->lattice.cell_volume;
        }
    }
    return status;
}
