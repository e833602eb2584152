#include "solver/meshfree/body/cells.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/survey.h"
#include "solver/meshfree/body/thin.h"

typedef struct building {
    pn_cells *cells;
    const pn_owners *owners;
    atomic_bool failed;
} building;

static void survey_cells(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    building *work = data;
    pn_survey cell = {.body = work->owners->body, .owners = work->owners};
    for (pn_cell *stored = work->cells->cut + begin; stored < work->cells->cut + end; stored++) {
        cell.node = stored->node;
        cell.voxels = 0;
        cell.contacts.count = cell.faces.count = cell.terms.count = 0;
        pn_box_index(&cell.body->lattice.box, cell.node, cell.index);
        pn_survey_voxels(&cell);
        work->cells->volumes[cell.node] = (double)cell.voxels / PN_VOXELS;
        if (!pn_survey_is_plain(&cell) && !pn_survey_store(&cell, stored)) {
            work->failed = true;
        }
    }
    pn_list_clear(&cell.contacts);
    pn_list_clear(&cell.faces);
    pn_list_clear(&cell.terms);
}

/* Every rough node is surveyed; those that prove plain are dropped afterwards. */
static bool list_candidates(pn_cells *cells, const pn_body *body) {
    cells->volumes = pn_allocate(body->lattice.size, sizeof *cells->volumes);
    cells->cut_of = pn_allocate(body->lattice.size, sizeof *cells->cut_of);
    pn_list candidates = {0};
    for (pn_node node = 0; cells->volumes && node < body->lattice.size; node++) {
        cells->volumes[node] = pn_body_has(body, node, PN_ACTIVE);
        if (pn_body_has(body, node, PN_ACTIVE) && pn_body_has(body, node, PN_ROUGH)) {
            pn_list_push(&candidates, (pn_cell){.node = node});
        }
    }
    cells->cut = candidates.items;
    cells->count = (int32_t)candidates.count;
    return cells->volumes && cells->cut_of && !candidates.incomplete;
}

static void keep_cut_cells(pn_cells *cells, pn_body *body) {
    const pn_lattice *lattice = &body->lattice;
    int32_t kept = 0;
    for (int axis = 0; axis < lattice->dimension; axis++) {
        cells->reach[axis] = 1;
    }
    for (int32_t i = 0; i < cells->count; i++) {
        pn_cell cell = cells->cut[i];
        if (!cell.gradient) {
            continue;
        }
        body->flags[cell.node] |= PN_CUT;
        cells->cut_of[cell.node] = kept;
        cells->cut[kept++] = cell;
        int64_t own[3];
        pn_box_index(&lattice->box, cell.node, own);
        for (int t = 0; t < cell.gradient_count; t++) {
            int64_t other[3];
            pn_box_index(&lattice->box, cell.node + cell.gradient[t].step, other);
            for (int axis = 0; axis < 3; axis++) {
                int span = (int)labs(other[axis] - own[axis]);
                cells->reach[axis] = span > cells->reach[axis] ? span : cells->reach[axis];
            }
        }
    }
    cells->count = kept;
}

static void flag_skin(pn_body *body) {
    size_t mask_bytes = 2 * (size_t)body->family.words * sizeof *body->masks;
    pn_lattice_dilate(&body->lattice, body->family.reach, PN_CUT, PN_SKIN, body->flags);
    for (pn_node node = 0; node < body->lattice.size; node++) {
        if (!pn_body_has(body, node, PN_ACTIVE)) {
            body->flags[node] &= (uint8_t)~PN_SKIN;
        } else if (body->mask_of[node] &&
                   memcmp(pn_body_mask(body, node, 0), body->masks, mask_bytes) != 0) {
            body->flags[node] |= PN_SKIN;
        }
    }
    pn_lattice_dilate(&body->lattice, body->family.reach, PN_SKIN, PN_FRINGE, body->flags);
    for (pn_node node = 0; node < body->lattice.size; node++) {
        body->flags[node] &= pn_body_has(body, node, PN_ACTIVE) ? UINT8_MAX : (uint8_t)~PN_FRINGE;
    }
}

pn_status pn_cells_build(pn_cells *cells, pn_body *body, pn_context *context) {
    *cells = (pn_cells){0};
    pn_owners owners;
    building work = {.cells = cells, .owners = &owners};
    pn_status status = pn_owners_init(&owners, body, context);
    work.failed = !status && !list_candidates(cells, body);
    if (!status && !work.failed) {
        status = pn_context_for(context, cells->count, 64, survey_cells, &work);
    }
    if (!status && work.failed) {
        status = pn_fail_memory(&context->error, "the cells");
    }
    if (!status) {
        keep_cut_cells(cells, body);
        flag_skin(body);
        status = pn_warn_of_thin_features(&owners, context);
    }
    pn_owners_clear(&owners);
    return status;
}

void pn_cells_clear(pn_cells *cells) {
    for (int32_t i = 0; i < cells->count; i++) {
        free(cells->cut[i].gradient);
    }
    free(cells->cut);
    free(cells->cut_of);
    free(cells->volumes);
    *cells = (pn_cells){0};
}
