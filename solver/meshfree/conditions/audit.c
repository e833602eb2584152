#include "solver/meshfree/conditions/audit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

static bool sets_all(const pn_rules *rules, const pn_rule *rule) {
    return pn_rule_sets(rule, 0) && pn_rule_sets(rule, 1) &&
           (rules->dimension == 2 || pn_rule_sets(rule, 2));
}

static bool uses_normal(const pn_rule *rule) {
    return rule->condition->kind == PN_CONDITION_PRESSURE ||
           rule->condition->kind == PN_CONDITION_STRESS;
}

static bool is_no_load(const pn_rule *rule, int component) {
    const pn_formula *value = rule->values[component];
    return !pn_rule_holds(rule) && !uses_normal(rule) &&
           rule->condition->kind != PN_CONDITION_MOMENT && value && !rule->is_timed &&
           pn_formula_is_constant(value) && pn_formula_value(value, (double[3]){}) == 0;
}

/* These are the ways in which conditions are meant to be combined: one that sets everything
 * replaces a later one that does; one that leaves components open fills in part of it, unless
 * that is a load on this surface alone; a support takes its components from a pressure, a stress or
 * a moment; and a load of zero loses nothing. */
static bool is_intended(const pn_rules *rules, const pn_rule *earlier, const pn_rule *later,
                        int component) {
    if (is_no_load(later, component) ||
        (pn_rule_holds(earlier) &&
         (uses_normal(later) || later->condition->kind == PN_CONDITION_MOMENT))) {
        return true;
    }
    bool is_own_load = !pn_rule_holds(later) && __builtin_popcount(later->condition->surfaces) == 1;
    return sets_all(rules, later) &&
           (sets_all(rules, earlier) || (!is_no_load(earlier, component) && !is_own_load));
}

static void warn_of_override(const pn_rules *rules, int condition, int surface,
                             pn_notes *warnings) {
    const pn_rule *later = &rules->of[condition];
    for (int c = 0; later->selects[surface] && c < rules->dimension; c++) {
        int earlier = later->loses_to[surface][c];
        if (pn_rule_sets(later, c) && !later->wins[surface][c] &&
            !is_intended(rules, &rules->of[earlier], later, c)) {
            pn_notes_add(warnings, later->path,
                         "on %s, boundary condition %d overrides the %c component of condition %d, "
                         "since the first to set a component wins, even with a 0. If both should "
                         "act, put condition %d first, or write null for that component",
                         pn_surface_names[surface], earlier, "xyz"[c], condition, condition);
            return;
        }
    }
}

static const char *why_no_face(const pn_rule *rule) {
    if (rule->where) {
        return "\"where\" holds nowhere on the body's part of that surface. It is tested at the "
               "centres of small faces, so give it a range, or use \"at\" for a point";
    }
    return rule->condition->pick.is_given
               ? "the faces that it picks lie outside the box, or are too small for the grid"
               : "the body does not reach that surface";
}

pn_status pn_audit_rules(const pn_rules *rules, pn_context *context) {
    for (int i = 0; i < rules->count; i++) {
        const pn_rule *rule = &rules->of[i];
        if (rule->condition->surfaces && !memchr(rule->selects, true, sizeof rule->selects)) {
            return pn_fail(&context->error, PN_INVALID, rule->path,
                           "condition %d selects no face: %s", i, why_no_face(rule));
        }
        if (!rule->acts) {
            pn_notes_add(&context->warnings, rule->path,
                         "boundary condition %d has no effect: wherever it applies, an earlier "
                         "condition has set the same components",
                         i);
        }
        for (int surface = 0; rule->acts && surface < PN_SURFACE_COUNT; surface++) {
            warn_of_override(rules, i, surface, &context->warnings);
        }
    }
    return PN_OK;
}

pn_status pn_audit_cracks(const pn_body *body, const pn_cells *cells, pn_error *error) {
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
