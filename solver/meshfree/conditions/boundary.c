#include "solver/meshfree/conditions/boundary.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/search.h"
#include "solver/meshfree/conditions/audit.h"

constexpr double POINT_MARGIN = 0.5; /* cells: how far outside the body a point may lie */

enum {
    POLL_CELLS = 512
};

pn_site_geometry pn_site_measure(const pn_body *body, const pn_cells *cells,
                                 const pn_face_site *site) {
    const pn_lattice *lattice = &body->lattice;
    const pn_cell *cell = &cells->cut[site->cut];
    pn_site_geometry face = {pn_face_measure(body, cell, &cell->faces[site->face]), .basis = {1}};
    if (site->portions) {
        pn_take_portion(lattice, &cell->faces[site->face], __builtin_ctzll(site->portions),
                        &face.geometry);
    }
    double place[3];
    pn_lattice_node_place(lattice, cell->node, place);
    for (int axis = 0; axis < 3; axis++) {
        place[axis] += face.geometry.centre[axis];
        face.basis[1 + axis] = face.geometry.centre[axis] * lattice->h[axis];
    }
    pn_lattice_point(lattice, place, face.point);
    double area = sqrt(pn_dot(face.geometry.area, face.geometry.area));
    double h = fmax(lattice->h[0], fmax(lattice->h[1], lattice->h[2]));
    face.stiffness = pn_body_lame(body, cell->node).mu * area / h;
    face.volume = cells->volumes[cell->node] * lattice->cell_volume;
    return face;
}

void pn_patch_add(pn_patch *patch, const pn_site_geometry *face) {
    for (int i = 0; i < 4; i++) {
        patch->sizes[i] += face->geometry.size * face->basis[i];
        for (int axis = 0; axis < 3; axis++) {
            patch->normals[axis][i] +=
                i == 0 ? face->geometry.area[axis] : face->geometry.moment[axis][i - 1];
        }
    }
}

int32_t pn_boundary_find_support(const pn_boundary *boundary, const pn_face_site *site,
                                 int component) {
    const pn_support *supports = boundary->supports.items;
    const int32_t *first = boundary->first_support + site->cut;
    for (int32_t i = first[0]; i < first[1]; i++) {
        if (supports[i].component == component &&
            supports[i].condition == site->conditions[component]) {
            return i;
        }
    }
    return -1;
}

static void hold_face(pn_boundary *boundary, pn_node node, const pn_face_site *site, int component,
                      const pn_site_geometry *face) {
    int32_t index = pn_boundary_find_support(boundary, site, component);
    if (index < 0) {
        pn_support fresh = {node, component, site->conditions[component]};
        pn_list_push(&boundary->supports, fresh);
        if (boundary->supports.incomplete) {
            return;
        }
        index = boundary->first_support[site->cut + 1]++;
    }
    pn_support *support = (pn_support *)boundary->supports.items + index;
    pn_patch own = {};
    pn_patch_add(&own, face);
    for (int i = 0; i < 4; i++) {
        for (int axis = 0; axis < 3; axis++) {
            support->flux[axis][i] += own.normals[axis][i] / face->volume;
        }
        for (int j = 0; j < 4; j++) {
            support->spring[i][j] += face->stiffness * face->basis[i] * face->basis[j];
        }
    }
}

static void add_to_patch(pn_boundary *boundary, const pn_face_site *site,
                         const pn_site_geometry *face) {
    pn_patch *patches = boundary->patches.items;
    for (int64_t i = boundary->patches.count - 1; i >= 0 && patches[i].site.cut == site->cut; i--) {
        if (memcmp(patches[i].site.conditions, site->conditions, sizeof site->conditions) == 0) {
            pn_patch_add(&patches[i], face);
            return;
        }
    }
    pn_patch fresh = {*site};
    pn_patch_add(&fresh, face);
    pn_list_push(&boundary->patches, fresh);
}

/* The portions of a face that have the same conditions share one site. */
static void add_site(pn_boundary *boundary, pn_face_site site) {
    pn_face_site *sites = boundary->sites.items;
    for (int64_t i = boundary->sites.count - 1; site.portions && i >= 0; i--) {
        if (sites[i].cut != site.cut || sites[i].face != site.face || !sites[i].portions) {
            break;
        }
        if (memcmp(sites[i].conditions, site.conditions, sizeof site.conditions) == 0) {
            sites[i].portions |= site.portions;
            return;
        }
    }
    pn_list_push(&boundary->sites, site);
}

static bool has_condition(const pn_face_site *site) {
    return site->conditions[0] != PN_NO_CONDITION || site->conditions[1] != PN_NO_CONDITION ||
           site->conditions[2] != PN_NO_CONDITION;
}

static void impose_on_face(pn_boundary *boundary, const pn_body *body, pn_node node,
                           pn_face_site site, const pn_site_geometry *face, const int winners[3]) {
    pn_face_site uniform = site;
    pn_face_site varying = site;
    for (int c = 0; c < 3; c++) {
        site.conditions[c] = (int16_t)winners[c];
        uniform.conditions[c] = varying.conditions[c] = PN_NO_CONDITION;
        if (winners[c] == PN_NO_CONDITION) {
            continue;
        }
        pn_rule *rule = &boundary->rules.of[winners[c]];
        if (pn_rule_holds(rule)) {
            hold_face(boundary, node, &site, c, face);
        } else if (rule->condition->kind == PN_CONDITION_FORCE) {
            rule->area[c] += face->geometry.size;
        } else if (rule->condition->kind == PN_CONDITION_MOMENT) {
            pn_couple_add(&rule->couple, &body->lattice, face->point, c, face->geometry.size);
        }
        if (!rule->is_uniform) {
            varying.conditions[c] = site.conditions[c];
        } else if (!pn_rule_holds(rule)) {
            uniform.conditions[c] = site.conditions[c];
        }
    }
    if (has_condition(&uniform)) {
        add_to_patch(boundary, &uniform, face);
    }
    if (has_condition(&varying)) {
        add_site(boundary, varying);
    }
}

static pn_status impose_with_partners(pn_boundary *boundary, const pn_body *body, pn_node node,
                                      pn_face_site site, const pn_site_geometry *face,
                                      const int winners[3], pn_error *error) {
    int partners[3];
    pn_status status = pn_rules_match_partners(&boundary->rules, face->geometry.surfaces,
                                               face->point, winners, partners, error);
    if (status == PN_OK) {
        impose_on_face(boundary, body, node, site, face, winners);
        impose_on_face(boundary, body, node, site, face, partners);
    }
    return status;
}

/* Loads the components that the face's supports, `held`, leave free. */
static pn_status add_portions(pn_boundary *boundary, const pn_body *body, const pn_cells *cells,
                              pn_face_site site, const int held[3], pn_error *error) {
    pn_status status = PN_OK;
    for (int k = 0; status == PN_OK && k < PN_PORTIONS; k++) {
        site.portions = UINT64_C(1) << k;
        pn_site_geometry portion = pn_site_measure(body, cells, &site);
        int winners[3];
        status = pn_rules_match_loads(&boundary->rules, portion.geometry.surfaces, portion.point,
                                      held, winners, error);
        if (status == PN_OK) {
            status = impose_with_partners(boundary, body, cells->cut[site.cut].node, site, &portion,
                                          winners, error);
        }
    }
    return status;
}

static pn_status add_face(pn_boundary *boundary, const pn_body *body, const pn_cells *cells,
                          pn_face_site site, pn_error *error) {
    const pn_cell *cell = &cells->cut[site.cut];
    pn_site_geometry face = pn_site_measure(body, cells, &site);
    int winners[3];
    pn_status status =
        pn_rules_match(&boundary->rules, face.geometry.surfaces, face.point, winners, error);
    if (status != PN_OK) {
        return status;
    }
    if (!pn_load_edge_crosses(&boundary->rules, body, cell, &cell->faces[site.face])) {
        return impose_with_partners(boundary, body, cell->node, site, &face, winners, error);
    }
    for (int c = 0; c < 3; c++) {
        if (winners[c] != PN_NO_CONDITION && !pn_rule_holds(&boundary->rules.of[winners[c]])) {
            winners[c] = PN_NO_CONDITION;
        }
    }
    impose_on_face(boundary, body, cell->node, site, &face, winners);
    return add_portions(boundary, body, cells, site, winners, error);
}

static pn_status add_faces(pn_boundary *boundary, const pn_body *body, const pn_cells *cells,
                           pn_context *context) {
    pn_status status = PN_OK;
    for (int32_t cut = 0; status == PN_OK && cut < cells->count; cut++) {
        boundary->first_support[cut + 1] = boundary->first_support[cut];
        for (int face = 0; status == PN_OK && face < cells->cut[cut].face_count; face++) {
            status = add_face(boundary, body, cells, (pn_face_site){cut, face}, &context->error);
        }
        if (status == PN_OK && cut % POLL_CELLS == 0) {
            status = pn_context_poll(context);
        }
    }
    return status;
}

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
    pn_node node = pn_node_at(body, rule->condition->at, POINT_MARGIN, false);
    if (node == PN_NO_NODE) {
        char path[48];
        snprintf(path, sizeof path, "%s/at", rule->path);
        return pn_fail(error, PN_INVALID, path,
                       "the point lies outside the body, or in a part too thin for the grid");
    }
    bool holds = pn_rule_holds(rule);
    for (int c = 0; c < body->lattice.dimension; c++) {
        if (pn_rule_sets(rule, c) && !(holds && is_pinned(boundary, node, c))) {
            pn_pin pin = {node, c, condition};
            pn_list_push(holds ? &boundary->pins : &boundary->point_loads, pin);
            rule->acts = true;
        }
    }
    return PN_OK;
}

static pn_status add_conditions(pn_boundary *boundary, const pn_body *body, const pn_cells *cells,
                                pn_context *context) {
    pn_status status = add_faces(boundary, body, cells, context);
    for (int i = 0; status == PN_OK && i < boundary->rules.count; i++) {
        if (!boundary->rules.of[i].condition->surfaces) {
            status = add_point(boundary, body, i, &context->error);
        }
    }
    bool incomplete = boundary->supports.incomplete || boundary->pins.incomplete ||
                      boundary->point_loads.incomplete || boundary->patches.incomplete ||
                      boundary->sites.incomplete;
    if (status == PN_OK && incomplete) {
        return pn_fail_memory(&context->error, "the conditions");
    }
    return status;
}

pn_status pn_boundary_build(pn_boundary *boundary, const pn_body *body, const pn_cells *cells,
                            pn_context *context) {
    *boundary = (pn_boundary){};
    boundary->first_support = pn_allocate(cells->count + 1, sizeof *boundary->first_support);
    if (!boundary->first_support) {
        return pn_fail_memory(&context->error, "the conditions");
    }
    pn_status status = pn_rules_init(&boundary->rules, body->level, &context->error);
    if (status == PN_OK) {
        status = pn_audit_cracks(body, cells, &context->error);
    }
    if (status == PN_OK) {
        status = add_conditions(boundary, body, cells, context);
    }
    if (status == PN_OK) {
        status = pn_audit_rules(&boundary->rules, context);
    }
    return status == PN_OK ? pn_rules_spread_moments(&boundary->rules, &context->error) : status;
}

void pn_boundary_clear(pn_boundary *boundary) {
    pn_rules_clear(&boundary->rules);
    pn_list_clear(&boundary->supports);
    pn_list_clear(&boundary->pins);
    pn_list_clear(&boundary->point_loads);
    pn_list_clear(&boundary->patches);
    pn_list_clear(&boundary->sites);
    free(boundary->first_support);
    *boundary = (pn_boundary){};
}
