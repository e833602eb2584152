/* The true shapes are sampled at the nodes and at a scatter of places. A sample is missed if no
 * voxel round it has its label. So is a voxel that belongs to a node of another material, and a
 * void one in a narrow gap.
 *
 * The tip of every corner and wedge is missed too, and that does no harm. A tip is told from a thin
 * feature by a node nearby that lies well within the same label, and that it reaches in a straight
 * line without leaving the label. */
#include "solver/meshfree/body/lost.h"

#include <stdatomic.h>

#include "solver/base/memory.h"

enum {
    MOST_SCATTERED = 1 << 18,
    SCATTERED_TO_A_NODE = 64,
    LINE_SAMPLES = 16,
    GRAIN = 4096,
};

/* In cells, tried in turn. The last lets a wedge of about 12° pass. */
static const double RADII[] = {2, PN_SEARCH_CELLS};

/* In roundings. What is thinner is only the closed edge of a shape. */
constexpr double LEAST_THICKNESS = 16;

typedef struct search {
    const pn_owners *owners;
    const pn_solid *solid;
    _Atomic pn_node found[PN_LOST_KINDS]; /* the least so far, whichever thread came first */
} search;

/* Counts the voxels round a vertex that have the label. */
static int count_round(const pn_solid *solid, const int64_t vertex[3], pn_label label) {
    int count = 0;
    for (int corner = 0; corner < 1 << solid->lattice->dimension; corner++) {
        int64_t voxel[3];
        pn_voxel_at_vertex(solid->lattice, vertex, corner, voxel);
        count += pn_voxel_label(&solid->voxels, voxel) == label;
    }
    return count;
}

static bool is_well_within(const pn_solid *solid, const int64_t index[3], pn_label label) {
    const pn_lattice *lattice = solid->lattice;
    int64_t vertex[3];
    int in_box = 1 << lattice->dimension;
    for (int axis = 0; axis < 3; axis++) {
        vertex[axis] = index[axis] * lattice->split;
        bool at_end = index[axis] == 0 || index[axis] == lattice->grid.cells[axis];
        in_box >>= label != PN_VOID && axis < lattice->dimension && at_end;
    }
    return count_round(solid, vertex, label) == in_box;
}

static bool all_have(const pn_solid *solid, int count, double (*points)[3], pn_label label) {
    pn_label labels[LINE_SAMPLES];
    pn_solid_classify(solid, count, points, labels);
    for (int k = 0; k < count; k++) {
        if (labels[k] != label) {
            return false;
        }
    }
    return true;
}

static bool reaches(const pn_solid *solid, const double from[3], const int64_t to[3],
                    pn_label label) {
    double points[LINE_SAMPLES][3];
    for (int k = 0; k < LINE_SAMPLES; k++) {
        double place[3];
        for (int axis = 0; axis < 3; axis++) {
            place[axis] = from[axis] + (k + 0.5) / LINE_SAMPLES * ((double)to[axis] - from[axis]);
        }
        pn_lattice_point(solid->lattice, place, points[k]);
    }
    return all_have(solid, LINE_SAMPLES, points, label);
}

static bool is_tip(const pn_solid *solid, const double place[3], pn_label label) {
    for (size_t i = 0; i < PN_COUNT(RADII); i++) {
        pn_box window = pn_lattice_window(solid->lattice, place, place, RADII[i]);
        for (pn_walk at = pn_walk_over(solid->lattice, window); at.more; pn_walk_on(&at)) {
            if (pn_solid_node_label(solid, at.node) == label &&
                is_well_within(solid, at.index, label) && reaches(solid, place, at.index, label)) {
                return true;
            }
        }
    }
    return false;
}

static bool has_thickness(const pn_solid *solid, const double place[3], pn_label label) {
    double points[1 + PN_MAX_CORNERS][3];
    double margin = LEAST_THICKNESS * solid->lattice->rounding;
    return all_have(solid, pn_lattice_surround(solid->lattice, place, margin, points), points,
                    label);
}

static void judge_missed(search *work, const double place[3], pn_label label, pn_lost_kind kind) {
    int64_t index[3];
    for (int axis = 0; axis < 3; axis++) {
        index[axis] = (int64_t)(place[axis] + 0.5);
    }
    pn_node node = pn_lattice_node(work->solid->lattice, index);
    pn_node least = atomic_load(&work->found[kind]);
    if (node >= least || !has_thickness(work->solid, place, label) ||
        is_tip(work->solid, place, label)) {
        return;
    }
    while (node < least && !atomic_compare_exchange_weak(&work->found[kind], &least, node)) {
    }
}

static void judge_sample(search *work, const double place[3], pn_label label) {
    const pn_solid *solid = work->solid;
    int64_t voxel[3];
    int64_t vertex[3];
    for (int axis = 0; axis < 3; axis++) {
        voxel[axis] = (int64_t)(place[axis] * solid->lattice->split);
        vertex[axis] = (int64_t)(place[axis] * solid->lattice->split + 0.5);
    }
    if (pn_voxel_label(&solid->voxels, voxel) == label || count_round(solid, vertex, label) > 0) {
        return;
    }
    pn_lost_kind kind = PN_LOST_VOID;
    if (label != PN_VOID) {
        bool is_alone = count_round(solid, vertex, PN_VOID) == 1 << solid->lattice->dimension;
        kind = is_alone ? PN_LOST_SOLID : PN_LOST_LAYER;
    }
    judge_missed(work, place, label, kind);
}

/* The samples are the rough nodes, and then the scatter. False for another node. */
static bool find_sample(const pn_body *body, int64_t sample, double place[3]) {
    const pn_lattice *lattice = &body->lattice;
    if (sample >= lattice->size) {
        for (int axis = 0; axis < 3; axis++) {
            place[axis] = pn_scatter(sample, axis) * (double)lattice->grid.cells[axis];
        }
        return true;
    }
    if (!pn_body_has(body, (pn_node)sample, PN_ROUGH)) {
        return false;
    }
    pn_lattice_node_place(lattice, (pn_node)sample, place);
    return true;
}

static void search_samples(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    search *work = data;
    for (int64_t sample = begin; sample < end;) {
        double places[PN_POINTS_AT_ONCE][3];
        double points[PN_POINTS_AT_ONCE][3];
        pn_label labels[PN_POINTS_AT_ONCE];
        int count = 0;
        for (; sample < end && count < PN_POINTS_AT_ONCE; sample++) {
            if (find_sample(work->owners->body, sample, places[count])) {
                pn_lattice_point(work->solid->lattice, places[count], points[count]);
                count++;
            }
        }
        pn_solid_classify(work->solid, count, points, labels);
        for (int k = 0; k < count; k++) {
            judge_sample(work, places[k], labels[k]);
        }
    }
}

static bool is_solid_at(const pn_solid *solid, const int64_t voxel[3], int axis, int steps) {
    int64_t other[3] = {voxel[0] + steps * (axis == 0), voxel[1] + steps * (axis == 1),
                        voxel[2] + steps * (axis == 2)};
    return pn_voxel_label(&solid->voxels, other) != PN_VOID;
}

/* Whether the void voxel begins a gap of one or two. If slanted, so narrow a gap has holes. */
static bool begins_narrow_gap(const pn_solid *solid, const int64_t voxel[3]) {
    for (int axis = 0; axis < solid->lattice->dimension; axis++) {
        if (is_solid_at(solid, voxel, axis, -1) &&
            (is_solid_at(solid, voxel, axis, 1) || is_solid_at(solid, voxel, axis, 2))) {
            return true;
        }
    }
    return false;
}

/* Judges the cell's first missed voxel of each kind. */
static void search_cell(search *work, const pn_walk *cell, const pn_node owners[PN_VOXELS]) {
    const pn_solid *solid = work->solid;
    bool is_judged[PN_LOST_KINDS] = {false};
    for (int within = 0; within < PN_VOXELS; within++) {
        pn_label label = pn_slot_label(&solid->voxels, (pn_slot){cell->node, within});
        pn_lost_kind kind = label == PN_VOID ? PN_LOST_VOID : PN_LOST_LAYER;
        int64_t voxel[3];
        pn_voxel_index(solid->lattice, cell->index, within, voxel);
        bool is_missed = label == PN_VOID ? begins_narrow_gap(solid, voxel)
                                          : owners[within] != PN_NO_NODE &&
                                                solid->materials->of[owners[within]] != label;
        if (is_missed && !is_judged[kind]) {
            double place[3];
            pn_voxel_place(solid->lattice, voxel, place);
            judge_missed(work, place, label, kind);
            is_judged[kind] = true;
        }
    }
}

static void search_voxels(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    search *work = data;
    for (pn_walk at = pn_walk_from(work->solid->lattice, (pn_node)begin); at.more && at.node < end;
         pn_walk_on(&at)) {
        int32_t table = work->owners->table_of[at.node];
        if (table >= 0) {
            search_cell(work, &at, work->owners->tables[table]);
        }
    }
}

pn_status pn_find_lost_features(const pn_owners *owners, pn_node found[PN_LOST_KINDS],
                                pn_context *context) {
    const pn_solid *solid = &owners->body->solid;
    pn_node size = solid->lattice->size;
    search work = {owners, solid, {size, size, size}};
    pn_status status = PN_OK;
    if (!pn_solid_is_plain_box(solid)) {
        int64_t scattered = (int64_t)fmin(MOST_SCATTERED, (double)size * SCATTERED_TO_A_NODE);
        status = pn_context_for(context, size + scattered, GRAIN, search_samples, &work);
        if (status == PN_OK) {
            status = pn_context_for(context, size, GRAIN, search_voxels, &work);
        }
    }
    for (int kind = 0; kind < PN_LOST_KINDS; kind++) {
        found[kind] = work.found[kind] < size ? work.found[kind] : PN_NO_NODE;
    }
    return status;
}
