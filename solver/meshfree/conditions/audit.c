#include "solver/meshfree/conditions/audit.h"

#include <stdio.h>
#include <stdlib.h>

#include "solver/base/memory.h"

pn_status pn_audit_rules(const pn_rules *rules, pn_context *context) {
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
