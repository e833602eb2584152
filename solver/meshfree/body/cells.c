/* Every rough node is a candidate for a cut cell. Those on the flat parts of a surface have the
 * same surroundings as many others, and only the first of each kind is surveyed. */
#include "solver/meshfree/body/cells.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/survey.h"
#include "solver/meshfree/body/thin.h"

enum {
    GRAIN_CELLS = 256
};

/* A cell has collapsed if moving the vertices leaves it less than this share of its voxels'
 * volume, or less than this many voxels. */
constexpr double LEAST_SHARE = 0.25;
constexpr double LEAST_VOXELS = 0.5;

typedef enum progress {
    DONE,
    PENDING,
    COLLAPSED,
} progress;

typedef struct building {
    pn_cells *cells;
    const pn_body *body;
    pn_owners owners;
    pn_net net;
    uint8_t *progress;    /* by candidate */
    int32_t *models;      /* by candidate: the first with the same surroundings */
    pthread_mutex_t lock; /* for the cells' records and reach, and `failed` */
    bool failed;
} building;

/* All that decides a cell among plain and empty grid cells. */
typedef struct surroundings {
    uint32_t solid_cells; /* a bit to each corner */
    uint32_t box_faces;
    uint16_t near_bonds[8][2]; /* of the nodes next to it along the axes, and then its own */
} surroundings;

/* False if the node has other surroundings than these can describe. */
static bool describe(const building *work, const pn_walk *at, surroundings *around) {
    const pn_body *body = work->body;
    const pn_lattice *lattice = &body->lattice;
    if (pn_net_moves_near(&work->net, at->index) ||
        memcmp(&work->owners.excess[at->node], &(pn_extent){{0}, {0}}, sizeof(pn_extent)) != 0) {
        return false;
    }
    *around = (surroundings){};
    pn_node cells[PN_MAX_CORNERS] = {};
    pn_lattice_cells_at(lattice, at->index, cells);
    for (int corner = 0; corner < 1 << lattice->dimension; corner++) {
        int32_t table =
            cells[corner] == PN_NO_NODE ? PN_EMPTY_CELL : work->owners.table_of[cells[corner]];
        if (table >= 0) {
            return false;
        }
        around->solid_cells |= (uint32_t)(table == PN_PLAIN_CELL) << corner;
    }
    for (int i = 0; i <= 2 * lattice->dimension; i++) {
        pn_node node = at->node;
        if (i < 2 * lattice->dimension) {
            if (at->index[i / 2] == (i % 2 ? lattice->grid.cells[i / 2] : 0)) {
                around->box_faces |= 1U << i;
                continue;
            }
            node += (pn_node)(i % 2 ? lattice->stride[i / 2] : -lattice->stride[i / 2]);
        }
        for (int side = 0; side < 2 && pn_body_has(body, node, PN_ACTIVE); side++) {
            around->near_bonds[i][side] = (uint16_t)pn_body_near_bonds(body, node, side);
        }
    }
    return true;
}

static bool is_candidate(const pn_body *body, pn_node node) {
    return pn_body_has(body, node, PN_ACTIVE) && pn_body_has(body, node, PN_ROUGH);
}

static bool allocate(building *work) {
    pn_cells *cells = work->cells;
    pn_node size = work->body->lattice.size;
    for (pn_node node = 0; node < size; node++) {
        cells->count += is_candidate(work->body, node);
    }
    cells->volumes = pn_allocate(size, sizeof *cells->volumes);
    cells->cut_of = pn_allocate(size, sizeof *cells->cut_of);
    cells->cut = pn_allocate(cells->count, sizeof *cells->cut);
    work->progress = pn_allocate(cells->count, sizeof *work->progress);
    work->models = pn_allocate(cells->count, sizeof *work->models);
    return cells->volumes && cells->cut_of && cells->cut && work->progress && work->models;
}

/* False if memory ran out. */
static bool list_candidates(building *work) {
    pn_cells *cells = work->cells;
    const pn_lattice *lattice = &work->body->lattice;
    pn_pool kinds = {};
    bool is_whole = true;
    int32_t i = 0;
    for (pn_walk at = pn_walk_over(lattice, lattice->box); at.more; pn_walk_on(&at)) {
        cells->volumes[at.node] = pn_body_has(work->body, at.node, PN_ACTIVE);
        if (!is_candidate(work->body, at.node)) {
            continue;
        }
        surroundings around;
        work->models[i] = i;
        if (describe(work, &at, &around)) {
            const pn_pool_entry *kind = pn_pool_add(&kinds, &around, sizeof around, i);
            is_whole = is_whole && kind;
            work->models[i] = kind ? (int32_t)kind->tag : i;
        }
        work->progress[i] = work->models[i] == i ? PENDING : DONE;
        cells->cut[i].node = at.node;
        cells->cut_of[at.node] = i++;
    }
    pn_pool_clear(&kinds);
    return is_whole;
}

/* False if memory ran out. */
static bool store_cell(building *work, pn_survey *cell, pn_cell *stored) {
    if (!pn_survey_record(cell, stored)) {
        return false;
    }
    pthread_mutex_lock(&work->lock);
    pn_pool_entry *record =
        pn_pool_add(&work->cells->records, cell->record.items, (size_t)cell->record.count, 0);
    pthread_mutex_unlock(&work->lock);
    if (!record) {
        return false;
    }
    stored->gradient = (pn_term *)record->words;
    stored->slope = stored->gradient + stored->gradient_count;
    stored->faces = (pn_face *)(stored->slope + stored->slope_count);
    return true;
}

static void survey_cells(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    building *work = data;
    pn_survey cell = {.body = work->body, .owners = &work->owners, .net = &work->net};
    bool is_whole = true;
    for (int64_t i = begin; is_whole && i < end; i++) {
        if (work->progress[i] != PENDING) {
            continue;
        }
        pn_cell *stored = &work->cells->cut[i];
        *stored = (pn_cell){.node = stored->node};
        pn_survey_voxels(&cell, stored->node);
        work->cells->volumes[cell.node] = cell.volume;
        bool has_collapsed =
            cell.volume * PN_VOXELS < fmax(LEAST_VOXELS, LEAST_SHARE * cell.voxels);
        work->progress[i] = has_collapsed ? COLLAPSED : DONE;
        is_whole = !pn_survey_has_failed(&cell) &&
                   (has_collapsed || pn_survey_is_plain(&cell) || store_cell(work, &cell, stored));
    }
    pthread_mutex_lock(&work->lock);
    work->failed = work->failed || !is_whole;
    for (int axis = 0; axis < 3; axis++) {
        if (cell.reach[axis] > work->cells->reach[axis]) {
            work->cells->reach[axis] = cell.reach[axis];
        }
    }
    pthread_mutex_unlock(&work->lock);
    pn_survey_clear(&cell);
}

/* Puts a vertex back, and has the cells that meet there surveyed again. */
static bool reset_vertex(building *work, const int64_t vertex[3]) {
    const pn_lattice *lattice = &work->body->lattice;
    if (!pn_net_reset(&work->net, vertex)) {
        return false;
    }
    for (int corner = 0; corner < 1 << lattice->dimension; corner++) {
        int64_t voxel[3];
        pn_voxel_at_vertex(lattice, vertex, corner, voxel);
        pn_node node =
            pn_voxel_is_in_box(lattice, voxel) ? pn_owner_of(&work->owners, voxel) : PN_NO_NODE;
        if (node != PN_NO_NODE) {
            work->progress[work->cells->cut_of[node]] = PENDING;
        }
    }
    return true;
}

/* Gives a collapsed cell its voxels as they were. Returns whether that moved a vertex. */
static bool restore_cell(building *work, pn_node node) {
    const pn_lattice *lattice = &work->body->lattice;
    int64_t index[3];
    pn_box_index(&lattice->box, node, index);
    bool has_changed = false;
    for (pn_walk at = pn_walk_over(lattice, pn_owners_range(&work->owners, index)); at.more;
         pn_walk_on(&at)) {
        bool is_own = pn_owner_of(&work->owners, at.index) == node;
        for (int corner = 0; is_own && corner < 1 << lattice->dimension; corner++) {
            int64_t vertex[3] = {at.index[0] + (corner & 1), at.index[1] + (corner >> 1 & 1),
                                 at.index[2] + (corner >> 2)};
            has_changed |= reset_vertex(work, vertex);
        }
    }
    return has_changed;
}

static pn_status survey_candidates(building *work, pn_context *context) {
    const pn_cells *cells = work->cells;
    for (bool is_pending = true; is_pending;) {
        pn_status status = pn_context_for(context, cells->count, GRAIN_CELLS, survey_cells, work);
        if (status != PN_OK) {
            return status;
        }
        if (work->failed) {
            return pn_fail_memory(&context->error, "the cells");
        }
        is_pending = false;
        for (int32_t i = 0; i < cells->count; i++) {
            if (work->progress[i] == COLLAPSED) {
                is_pending |= restore_cell(work, cells->cut[i].node);
            }
        }
    }
    return PN_OK;
}

/* Copies each candidate's model, and then drops those that have proved plain. */
static void keep_cut_cells(const building *work, uint8_t *flags) {
    pn_cells *cells = work->cells;
    for (int32_t i = 0; i < cells->count; i++) {
        pn_node node = cells->cut[i].node;
        cells->volumes[node] = cells->volumes[cells->cut[work->models[i]].node];
        cells->cut[i] = cells->cut[work->models[i]];
        cells->cut[i].node = node;
    }
    int32_t kept = 0;
    for (int32_t i = 0; i < cells->count; i++) {
        pn_cell cell = cells->cut[i];
        if (cell.gradient) {
            flags[cell.node] |= PN_CUT;
            cells->cut_of[cell.node] = kept;
            cells->cut[kept++] = cell;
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

static pn_status build(building *work, pn_body *body, pn_context *context) {
    pn_status status = pn_owners_init(&work->owners, body, context);
    if (status == PN_OK) {
        status = pn_net_init(&work->net, &body->solid, context);
    }
    if (status != PN_OK) {
        return status;
    }
    if (!allocate(work) || !list_candidates(work)) {
        return pn_fail_memory(&context->error, "the cells");
    }
    status = survey_candidates(work, context);
    if (status != PN_OK) {
        return status;
    }
    keep_cut_cells(work, body->flags);
    flag_skin(body);
    return pn_warn_of_thin_features(&work->owners, context);
}

pn_status pn_cells_build(pn_cells *cells, pn_body *body, pn_context *context) {
    *cells = (pn_cells){.reach = {1, 1, body->lattice.dimension == 3}};
    building work = {.cells = cells, .body = body, .lock = PTHREAD_MUTEX_INITIALIZER};
    pn_status status = build(&work, body, context);
    pthread_mutex_destroy(&work.lock);
    pn_owners_clear(&work.owners);
    pn_net_clear(&work.net);
    free(work.progress);
    free(work.models);
    return status;
}

void pn_cells_clear(pn_cells *cells) {
    pn_pool_clear(&cells->records);
    free(cells->cut);
    free(cells->cut_of);
    free(cells->volumes);
    *cells = (pn_cells){};
}
