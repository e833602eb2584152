/* Labels the solid's nodes and voxels.
 *
 * A cell is first sampled at its corners and at a few voxels. Those that prove mixed are sampled in
 * full, and so are the neighbours that they contradict, until every surface and interface has been
 * followed all the way. */
#include <stdlib.h>
#include <string.h>

#include "solver/base/list.h"
#include "solver/base/memory.h"
#include "solver/meshfree/body/solid.h"
#include "solver/shape/nodes.h"

enum {
    GRAIN_NODES = 1024,
    GRAIN_CELLS = 64,
    CELLS_AT_ONCE = PN_POINTS_AT_ONCE / PN_VOXELS,
    MAX_SPLIT = 8,
};

typedef enum cell_state {
    SEEMS_UNIFORM,
    SUSPECT,
    LISTED, /* to be sampled in full, or no cell at all */
} cell_state;

typedef struct sampling {
    pn_solid *solid;
    pn_materials *materials;
    uint8_t *states; /* by cell */
    pn_list listed;  /* of cells */
    pn_list blocks;
    const pn_node *round;           /* the cells that are being sampled */
    pn_label (*results)[PN_VOXELS]; /* and their labels */
} sampling;

static void find_voxel_point(const pn_lattice *lattice, const int64_t cell[3], int within,
                             double point[3]) {
    int64_t voxel[3];
    double place[3];
    pn_voxel_index(lattice, cell, within, voxel);
    pn_voxel_place(lattice, voxel, place);
    pn_lattice_sample_point(lattice, place, point);
}

static bool corners_agree(const pn_solid *solid, pn_node cell) {
    for (int corner = 1; corner < 1 << solid->lattice->dimension; corner++) {
        pn_node node = pn_lattice_corner(solid->lattice, cell, corner);
        if (pn_solid_node_label(solid, node) != pn_solid_node_label(solid, cell)) {
            return false;
        }
    }
    return true;
}

/* A diagonal of voxels meets every sheet and slot that lies along the grid. */
static void test_diagonals(const sampling *work, const pn_node *cells, int count) {
    const pn_lattice *lattice = work->solid->lattice;
    int split = lattice->split;
    int step = (PN_VOXELS - 1) / (split - 1);
    double points[PN_POINTS_AT_ONCE][3];
    pn_label labels[PN_POINTS_AT_ONCE];
    for (int i = 0; i < count; i++) {
        int64_t index[3];
        pn_box_index(&lattice->box, cells[i], index);
        int mirror = (index[0] + index[1] + index[2]) % 2 ? split - 1 : 0;
        for (int k = 0; k < split; k++) {
            find_voxel_point(lattice, index, (k * step) ^ mirror, points[i * split + k]);
        }
    }
    pn_solid_classify(work->solid, count * split, points, labels);
    for (int k = 0; k < count * split; k++) {
        pn_node cell = cells[k >> lattice->split_bits];
        if (labels[k] != work->solid->voxels.cells[cell]) {
            work->states[cell] = SUSPECT;
        }
    }
}

static void screen_cells(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const sampling *work = data;
    pn_solid *solid = work->solid;
    pn_node untested[PN_POINTS_AT_ONCE / MAX_SPLIT];
    int count = 0;
    for (pn_walk at = pn_walk_from(solid->lattice, (pn_node)begin); at.more && at.node < end;
         pn_walk_on(&at)) {
        if (!pn_lattice_has_cell(solid->lattice, at.index)) {
            solid->voxels.cells[at.node] = PN_VOID;
            work->states[at.node] = LISTED;
            continue;
        }
        solid->voxels.cells[at.node] = pn_solid_node_label(solid, at.node);
        if (pn_solid_is_plain_box(solid)) {
            continue;
        }
        if (solid->lattice->size <= PN_SMALL_GRID || !corners_agree(solid, at.node)) {
            work->states[at.node] = SUSPECT;
            continue;
        }
        untested[count++] = at.node;
        if (count == (int)PN_COUNT(untested)) {
            test_diagonals(work, untested, count);
            count = 0;
        }
    }
    test_diagonals(work, untested, count);
}

static void find_cell_points(const pn_lattice *lattice, pn_node cell, double (*points)[3]) {
    int64_t index[3];
    double diagonal[MAX_SPLIT][3] = {{0}};
    int last = lattice->split - 1;
    pn_box_index(&lattice->box, cell, index);
    for (int k = 0; k <= last; k++) {
        find_voxel_point(lattice, index, k * (PN_VOXELS - 1) / last, diagonal[k]);
    }
    for (int within = 0; within < PN_VOXELS; within++) {
        for (int axis = 0; axis < 3; axis++) {
            points[within][axis] = diagonal[within >> axis * lattice->split_bits & last][axis];
        }
    }
}

static void sample_cells(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const sampling *work = data;
    for (int64_t first = begin; first < end; first += CELLS_AT_ONCE) {
        double points[PN_POINTS_AT_ONCE][3];
        int count = 0;
        for (int64_t i = first; i < end && i < first + CELLS_AT_ONCE; i++, count += PN_VOXELS) {
            find_cell_points(work->solid->lattice, work->round[i], points + count);
        }
        pn_solid_classify(work->solid, count, points, (pn_label *)(work->results + first));
    }
}

static void list_cell(sampling *work, pn_node cell) {
    work->states[cell] = LISTED;
    pn_list_push(&work->listed, cell);
}

/* Lists each neighbour whose presumed label differs from one of the voxels that touch it. */
static void list_contradicted(sampling *work, pn_node cell, const pn_label labels[PN_VOXELS]) {
    const pn_lattice *lattice = work->solid->lattice;
    int last = lattice->split - 1;
    int64_t index[3];
    pn_box_index(&lattice->box, cell, index);
    for (int side = 0; side < 2 * lattice->dimension; side++) {
        int axis = side / 2;
        bool is_upper = side % 2;
        if (!is_upper && index[axis] == 0) {
            continue;
        }
        pn_node next = cell + (pn_node)(is_upper ? lattice->stride[axis] : -lattice->stride[axis]);
        for (int within = 0; within < PN_VOXELS && work->states[next] != LISTED; within++) {
            bool touches = (within >> axis * lattice->split_bits & last) == (is_upper ? last : 0);
            if (touches && labels[within] != work->solid->voxels.cells[next]) {
                list_cell(work, next);
            }
        }
    }
}

static void keep_labels(sampling *work, pn_node cell, const pn_label labels[PN_VOXELS]) {
    if (memcmp(labels, labels + 1, PN_VOXELS - 1) == 0) {
        work->solid->voxels.cells[cell] = labels[0];
        return;
    }
    work->solid->voxels.cells[cell] = PN_MIXED + (int32_t)work->blocks.count;
    pn_list_append(&work->blocks, labels, 1, PN_VOXELS);
}

/* Samples the listed cells from `first` to `end`, which may list more. */
static pn_status sample_round(sampling *work, int64_t first, int64_t end, pn_context *context) {
    work->round = (const pn_node *)work->listed.items + first;
    work->results = pn_allocate(end - first, sizeof *work->results);
    if (!work->results) {
        return pn_fail_memory(&context->error, "the surface");
    }
    pn_status status = pn_context_for(context, end - first, GRAIN_CELLS, sample_cells, work);
    for (int64_t i = first; status == PN_OK && i < end; i++) {
        pn_node cell = ((const pn_node *)work->listed.items)[i];
        keep_labels(work, cell, work->results[i - first]);
        list_contradicted(work, cell, work->results[i - first]);
    }
    free(work->results);
    return status;
}

static pn_status follow_surfaces(sampling *work, pn_context *context) {
    for (pn_node cell = 0; cell < work->solid->lattice->size; cell++) {
        if (work->states[cell] == SUSPECT) {
            list_cell(work, cell);
        }
    }
    pn_status status = PN_OK;
    for (int64_t done = 0; status == PN_OK && done < work->listed.count;) {
        int64_t end = work->listed.count;
        status = sample_round(work, done, end, context);
        done = end;
    }
    work->solid->voxels.blocks = work->blocks.items;
    if (status == PN_OK && (work->listed.incomplete || work->blocks.incomplete)) {
        return pn_fail_memory(&context->error, "the surface");
    }
    return status;
}

/* Only a node beside voxels of another label can lie on a surface or an interface, so only those
 * are judged again, as closed. */
static void close_nodes(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const sampling *work = data;
    pn_solid *solid = work->solid;
    for (pn_walk at = pn_walk_from(solid->lattice, (pn_node)begin); at.more && at.node < end;
         pn_walk_on(&at)) {
        if (pn_label_around(&solid->voxels, at.index) == pn_solid_node_label(solid, at.node)) {
            continue;
        }
        double place[3] = {(double)at.index[0], (double)at.index[1], (double)at.index[2]};
        if (solid->inside[at.node] || pn_solid_holds(solid, place)) {
            solid->inside[at.node] = true;
            work->materials->of[at.node] = (uint8_t)pn_material_at(work->materials, place);
        }
    }
}

static pn_status sample(sampling *work, pn_context *context) {
    pn_solid *solid = work->solid;
    const pn_lattice *lattice = solid->lattice;
    static_assert(PN_INSIDE == true && PN_OUTSIDE == false, "the sides serve as booleans");
    pn_status status = pn_shape_at_nodes(solid->domain, &lattice->grid, &lattice->box,
                                         PN_FINITE_VALUE, solid->inside, context);
    if (status == PN_OK) {
        status = pn_materials_assign(work->materials, solid->inside, context);
    }
    if (status == PN_OK) {
        status = pn_context_for(context, lattice->size, GRAIN_NODES, screen_cells, work);
    }
    if (status != PN_OK || pn_solid_is_plain_box(solid)) {
        return status;
    }
    status = follow_surfaces(work, context);
    if (status != PN_OK) {
        return status;
    }
    return pn_context_for(context, lattice->size, GRAIN_NODES, close_nodes, work);
}

pn_status pn_solid_init(pn_solid *solid, pn_materials *materials, const pn_level *level,
                        pn_context *context) {
    const pn_lattice *lattice = materials->lattice;
    *solid = (pn_solid){.lattice = lattice, .materials = materials, .voxels.lattice = lattice};
    pn_status status = pn_shape_open_domain(level, &solid->domain, &context->error);
    if (status != PN_OK) {
        return status;
    }
    solid->inside = pn_allocate(lattice->size, 1);
    solid->voxels.cells = pn_allocate(lattice->size, sizeof *solid->voxels.cells);
    sampling work = {solid, materials, .states = pn_allocate(lattice->size, 1)};
    status = solid->inside && solid->voxels.cells && work.states
                 ? sample(&work, context)
                 : pn_fail_memory(&context->error, "the solid");
    free(work.states);
    pn_list_clear(&work.listed);
    return status;
}

void pn_solid_clear(pn_solid *solid) {
    pn_shape_free(solid->domain);
    free(solid->inside);
    free(solid->voxels.cells);
    free(solid->voxels.blocks);
    *solid = (pn_solid){};
}
