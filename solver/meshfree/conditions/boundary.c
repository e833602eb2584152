#include "solver/meshfree/conditions/boundary.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "solver/base/memory.h"

enum {
    POLL_CELLS = 512
};

/* One surface face, with the conditions that act on it. */
typedef struct site {
    const pn_body *body;
    const pn_cell *cell;
    const pn_face *face;
    double volume;
    double place[3];
    double point[3];
    double normal[3];
    double basis[4]; /* φ */
    double area;
    double true_area; /* NaN until it is needed */
    int winners[3];
} site;

/* Where the domain only touches the box, as a disc does its square, the outermost steps of its
 * staircase lie in the box's face, with their centres outside the solid. They belong to both. */
static unsigned surfaces_of(const site *at) {
    bool overhangs = at->face->surface != PN_SURFACE_CRACKS &&
                     at->face->surface != PN_SURFACE_DOMAIN &&
                     !pn_solid_holds(&at->body->solid, 0, at->place);
    return 1U << at->face->surface | (unsigned)overhangs << PN_SURFACE_DOMAIN;
}

static pn_status locate(site *at, const pn_face *face, pn_rules *rules, pn_error *error) {
    const pn_lattice *lattice = &at->body->lattice;
    double offset[3];
    pn_lattice_node_place(lattice, at->cell->node, at->place);
    pn_face_offset(lattice, face, offset);
    at->basis[0] = 1;
    for (int axis = 0; axis < 3; axis++) {
        at->place[axis] += offset[axis];
        at->basis[1 + axis] = offset[axis] * lattice->h[axis];
        at->normal[axis] = axis == face->axis ? face->sign : 0;
    }
    pn_lattice_point(lattice, at->place, at->point);
    at->face = face;
    at->area = pn_face_area(lattice, face);
    at->true_area = NAN;
    return pn_rules_match(rules, surfaces_of(at), at->point, at->winners, error);
}

/* The part of the true surface that this step of the staircase stands for. */
static double true_area(site *at) {
    const pn_face *face = at->face;
    if (!isnan(at->true_area)) {
        return at->true_area;
    }
    at->true_area = at->area;
    if (surfaces_of(at) >> PN_SURFACE_DOMAIN & 1) {
        at->true_area *= pn_solid_cosine(&at->body->solid, 0, at->place, face->axis, face->sign);
    } else if (face->surface == PN_SURFACE_CRACKS) {
        double normal[3];
        pn_facet_normal(&at->body->cracks.facets[face->facet], &at->body->lattice, normal);
        at->true_area *= fabs(normal[face->axis]);
    }
    return at->true_area;
}

static void measure_face(pn_boundary *boundary, site *at) {
    for (int c = 0; c < 3; c++) {
        pn_rule *rule = at->winners[c] < 0 ? NULL : &boundary->rules.of[at->winners[c]];
        if (rule && rule->condition->kind == PN_CONDITION_FORCE) {
            rule->area[c] += true_area(at);
        }
    }
}

/* NULL if memory ran out. */
static pn_support *find_support(pn_boundary *boundary, pn_node node, int component, int condition) {
    pn_support *supports = boundary->supports.items;
    for (int64_t i = boundary->supports.count - 1; i >= 0 && supports[i].node == node; i--) {
        if (supports[i].component == component && supports[i].condition == condition) {
            return &supports[i];
        }
    }
    pn_support fresh = {.node = node, .component = component, .condition = condition};
    pn_list_push(&boundary->supports, fresh);
    supports = boundary->supports.items;
    return boundary->supports.incomplete ? NULL : &supports[boundary->supports.count - 1];
}

static void hold_face(pn_support *support, const site *at, double value) {
    double h = pn_grid_largest_spacing(&at->body->lattice.grid);
    double stiffness = pn_body_lame(at->body, at->cell->node).mu * at->area / h;
    double outflow = at->face->sign * at->area / at->volume;
    support->imposed[at->face->axis] += outflow * value;
    support->work += stiffness * value * value;
    for (int i = 0; i < 4; i++) {
        support->flux[at->face->axis][i] += outflow * at->basis[i];
        support->preload[i] += stiffness * value * at->basis[i];
        for (int j = 0; j < 4; j++) {
            support->spring[i][j] += stiffness * at->basis[i] * at->basis[j];
        }
    }
}

/* `moments` gathers the cell's Σ force φ, by component. */
static pn_status impose_on_face(pn_boundary *boundary, site *at, double moments[3][4],
                                pn_error *error) {
    for (int c = 0; c < 3; c++) {
        if (at->winners[c] == PN_NO_CONDITION) {
            continue;
        }
        const pn_rule *rule = &boundary->rules.of[at->winners[c]];
        pn_condition_kind kind = rule->condition->kind;
        double value = 0;
        if (pn_rule_value(rule, c, at->point, at->normal, &value, error)) {
            return error->status;
        }
        if (kind == PN_CONDITION_DISPLACEMENT) {
            pn_support *support = find_support(boundary, at->cell->node, c, at->winners[c]);
            if (!support) {
                return pn_fail_memory(error, "the supports");
            }
            hold_face(support, at, value);
        } else if (value != 0) {
            bool uses_normal = kind == PN_CONDITION_PRESSURE || kind == PN_CONDITION_STRESS;
            value *= uses_normal ? at->area : true_area(at);
            boundary->totals[at->winners[c]][c] += value;
            for (int i = 0; i < 4; i++) {
                moments[c][i] += value * at->basis[i];
            }
        }
    }
    return PN_OK;
}

static pn_status visit_cell(pn_boundary *boundary, site *at, bool measuring, pn_error *error) {
    const pn_cell *cell = at->cell;
    double moments[3][4] = {{0}};
    pn_status status = PN_OK;
    for (int f = 0; !status && f < cell->face_count; f++) {
        if (!(boundary->rules.surfaces &
              (1U << cell->faces[f].surface | 1U << PN_SURFACE_DOMAIN))) {
            continue;
        }
        status = locate(at, &cell->faces[f], &boundary->rules, error);
        if (!status && measuring) {
            measure_face(boundary, at);
        } else if (!status) {
            status = impose_on_face(boundary, at, moments, error);
        }
    }
    int d = at->body->lattice.dimension;
    for (int c = 0; c < d; c++) {
        boundary->loads[(int64_t)d * at->body->numbers[cell->node] + c] += moments[c][0];
        for (const pn_term *term = cell->slope; term < cell->slope + cell->slope_count; term++) {
            boundary->loads[(int64_t)d * at->body->numbers[cell->node + term->step] + c] +=
                pn_dot(term->weight, &moments[c][1]);
        }
    }
    return status;
}

static pn_status visit_cells(pn_boundary *boundary, const pn_body *body, const pn_cells *cells,
                             bool measuring, pn_context *context) {
    pn_status status = PN_OK;
    for (int32_t i = 0; !status && i < cells->count; i++) {
        site at = {.body = body, .cell = &cells->cut[i]};
        at.volume = cells->volumes[at.cell->node] * body->lattice.cell_volume;
        status = visit_cell(boundary, &at, measuring, &context->error);
        boundary->first_support[i + 1] = (int32_t)boundary->supports.count;
        if (!status && i % POLL_CELLS == 0) {
            status = pn_context_poll(context);
        }
    }
    return status;
}

static bool has_total_force(const pn_rules *rules) {
    for (int i = 0; i < rules->count; i++) {
        const pn_condition *condition = rules->of[i].condition;
        if (condition->kind == PN_CONDITION_FORCE && condition->surfaces) {
            return true;
        }
    }
    return false;
}

static pn_status require_faces(const pn_rules *rules, pn_context *context) {
    for (int i = 0; i < rules->count; i++) {
        const pn_rule *rule = &rules->of[i];
        if (rule->condition->surfaces && !rule->selects) {
            return pn_fail(
                &context->error, PN_INVALID, rule->path, "condition %d selects no face: %s", i,
                rule->where ? "\"where\" holds nowhere on the body's part of that surface. It is "
                              "tested at the centres of small faces, so give it a range, or use "
                              "\"at\" for a point"
                            : "the body does not reach that surface");
        }
        if (!rule->acts) {
            pn_notes_add(&context->warnings, rule->path,
                         "boundary condition %d has no effect: wherever it applies, an earlier "
                         "condition has set the same components",
                         i);
        }
    }
    return PN_OK;
}

static pn_status require_crack_faces(const pn_body *body, const pn_cells *cells, pn_error *error) {
    size_t count = body->level->problem->crack_count;
    bool *opens = pn_allocate((int64_t)count, sizeof *opens);
    if (!opens) {
        return pn_fail_memory(error, "the cracks");
    }
    for (const pn_cell *cell = cells->cut; cell < cells->cut + cells->count; cell++) {
        for (const pn_face *face = cell->faces; face < cell->faces + cell->face_count; face++) {
            if (face->facet != PN_NO_FACET) {
                opens[body->cracks.facets[face->facet].crack] = true;
            }
        }
    }
    size_t idle = 0;
    while (idle < count && opens[idle]) {
        idle++;
    }
    free(opens);
    if (idle == count) {
        return PN_OK;
    }
    char path[32];
    snprintf(path, sizeof path, "/cracks/%zu", idle);
    return pn_fail(error, PN_INVALID, path,
                   "crack %zu cuts nothing: it lies outside the body, along its surface or on "
                   "another crack, or it is too short for the grid",
                   idle);
}

pn_status pn_boundary_build(pn_boundary *boundary, const pn_body *body, const pn_cells *cells,
                            pn_context *context) {
    *boundary = (pn_boundary){0};
    pn_status status = pn_rules_init(&boundary->rules, body->level, &context->error);
    boundary->first_support = pn_allocate(cells->count + 1, sizeof *boundary->first_support);
    boundary->loads = pn_allocate((int64_t)body->count * body->lattice.dimension, sizeof(double));
    boundary->totals = pn_allocate(boundary->rules.count, sizeof *boundary->totals);
    if (!status && (!boundary->first_support || !boundary->loads || !boundary->totals)) {
        status = pn_fail_memory(&context->error, "the loads");
    }
    status = status ? status : require_crack_faces(body, cells, &context->error);
    status = status ? status : pn_boundary_add_body_force(boundary, body, cells, context);
    if (!status && has_total_force(&boundary->rules)) {
        status = visit_cells(boundary, body, cells, true, context);
    }
    status = status ? status : visit_cells(boundary, body, cells, false, context);
    status = status ? status : pn_boundary_add_points(boundary, body, context);
    return status ? status : require_faces(&boundary->rules, context);
}

void pn_boundary_clear(pn_boundary *boundary) {
    pn_rules_clear(&boundary->rules);
    pn_list_clear(&boundary->supports);
    pn_list_clear(&boundary->pins);
    free(boundary->first_support);
    free(boundary->loads);
    free(boundary->totals);
    *boundary = (pn_boundary){0};
}
