#include "solver/meshfree/body/net.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/list.h"
#include "solver/base/memory.h"
#include "solver/meshfree/body/corner.h"

enum {
    GRAIN_BLOCKS = 64
};

/* The faces round a vertex bend if their area vectors add up to less than this share of their
 * areas: that is about 8° either way. */
constexpr double UNBENT_SHARE = 0.99;

/* What is done to each vertex that has a crossing round it. */
typedef void visitor(pn_net *net, pn_net_block *block, int within, const int64_t vertex[3]);

typedef struct netting {
    pn_net *net;
    pn_list nodes; /* by block, from block 1 on */
    visitor *visit;
} netting;

/* The crossings round a vertex, and their planes, whose normals are not yet known. */
typedef struct star {
    int count;
    pn_crossing crossings[PN_MAX_PLANES];
    int heights[PN_MAX_PLANES];
    pn_plane planes[PN_MAX_PLANES];
} star;

PN_SPECIALISED unsigned find_face(const pn_net *net, const int64_t voxel[3], const int axis,
                                  int sign, const int64_t origin[3], pn_quad *quad) {
    const pn_lattice *lattice = net->solid->lattice;
    int ticks = pn_voxel_ticks(lattice);
    unsigned sharp = 0;
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
        int64_t vertex[3] = {voxel[0], voxel[1], voxel[2]};
        vertex[(axis + 1) % 3] += k == 1 || k == 2;
        vertex[(axis + 2) % 3] += k >= 2;
        pn_slot slot = pn_slot_of(lattice, vertex);
        const pn_net_block *block = &net->blocks[net->block_of[slot.cell]];
        int corner = sign > 0 ? k : (4 - k) % 4;
        for (int i = 0; i < 3; i++) {
            quad->corners[corner][i] =
                (int16_t)(vertex[i] * ticks - origin[i] * PN_TICKS + block->shifts[slot.within][i]);
        }
        if (lattice->dimension == 2) {
            quad->corners[corner][2] = vertex[2] ? PN_TICKS / 2 : -PN_TICKS / 2;
        }
        sharp |= (unsigned)(block->sharp >> slot.within & 1) << corner;
    }
    return sharp;
}

unsigned pn_net_face(const pn_net *net, const int64_t voxel[3], int axis, int sign,
                     const int64_t origin[3], pn_quad *quad) {
    switch (axis) {
    case 0:
        return find_face(net, voxel, 0, sign, origin, quad);
    case 1:
        return find_face(net, voxel, 1, sign, origin, quad);
    default:
        return find_face(net, voxel, 2, sign, origin, quad);
    }
}

bool pn_net_moves_near(const pn_net *net, const int64_t index[3]) {
    const pn_lattice *lattice = net->solid->lattice;
    for (int corner = 0; corner < 1 << lattice->dimension; corner++) {
        int64_t node[3];
        for (int axis = 0; axis < 3; axis++) {
            node[axis] = index[axis] - (corner >> axis & 1 && index[axis] > 0);
        }
        if (net->block_of[pn_lattice_node(lattice, node)] != 0) {
            return true;
        }
    }
    return false;
}

bool pn_net_reset(pn_net *net, const int64_t vertex[3]) {
    pn_slot slot = pn_slot_of(net->solid->lattice, vertex);
    int16_t *shift = net->blocks[net->block_of[slot.cell]].shifts[slot.within];
    bool has_moved = shift[0] || shift[1] || shift[2];
    shift[0] = shift[1] = shift[2] = 0;
    return has_moved;
}

static void find_labels(const pn_solid *solid, const int64_t vertex[3],
                        pn_label labels[PN_MAX_CORNERS]) {
    for (int corner = 0; corner < 1 << solid->lattice->dimension; corner++) {
        int64_t voxel[3];
        pn_voxel_at_vertex(solid->lattice, vertex, corner, voxel);
        labels[corner] = pn_voxel_label(&solid->voxels, voxel);
    }
}

static void add_to_star(const pn_net *net, const pn_crossing *crossing, int corner, star *around) {
    const pn_lattice *lattice = net->solid->lattice;
    int height = pn_net_height(net, crossing->voxel, crossing->axis);
    pn_plane *plane = &around->planes[around->count];
    *plane = (pn_plane){.kind = PN_PLANE_OF_INTERFACE};
    if (height == 0 && pn_crossing_is_on_box(lattice, crossing)) {
        plane->kind = PN_PLANE_OF_BOX;
    } else if (crossing->labels[0] == PN_VOID || crossing->labels[1] == PN_VOID) {
        plane->kind = PN_PLANE_OF_SURFACE;
    }
    for (int axis = 0; axis < 3 && axis < lattice->dimension; axis++) {
        plane->point[axis] = corner >> axis & 1 ? 0.5 : -0.5;
    }
    plane->point[crossing->axis] = (double)height / pn_voxel_ticks(lattice);
    around->crossings[around->count] = *crossing;
    around->heights[around->count++] = height;
}

static void find_star(const pn_net *net, const int64_t vertex[3], star *around) {
    const pn_lattice *lattice = net->solid->lattice;
    pn_label labels[PN_MAX_CORNERS] = {};
    find_labels(net->solid, vertex, labels);
    around->count = 0;
    for (int corner = 1; corner < 1 << lattice->dimension; corner++) {
        for (int axis = 0; axis < 3; axis++) {
            pn_label before = labels[corner & ~(1 << axis)];
            if (before != labels[corner]) {
                pn_crossing crossing = {.axis = axis, .labels = {before, labels[corner]}};
                pn_voxel_at_vertex(lattice, vertex, corner, crossing.voxel);
                add_to_star(net, &crossing, corner, around);
            }
        }
    }
}

/* The mean of the crossings of the surface, or failing those of the interfaces, and else zero.
 * Returns a bit for each kind of plane that the star has. */
static unsigned find_mean(const star *around, double mean[3]) {
    unsigned kinds = 0;
    for (int i = 0; i < around->count; i++) {
        kinds |= 1U << around->planes[i].kind;
    }
    pn_plane_kind kind =
        kinds >> PN_PLANE_OF_SURFACE & 1 ? PN_PLANE_OF_SURFACE : PN_PLANE_OF_INTERFACE;
    double sum[3] = {};
    int count = 0;
    for (const pn_plane *plane = around->planes; plane < around->planes + around->count; plane++) {
        for (int axis = 0; plane->kind == kind && axis < 3; axis++) {
            sum[axis] += plane->point[axis];
        }
        count += plane->kind == kind;
    }
    for (int axis = 0; axis < 3; axis++) {
        mean[axis] = count > 0 ? sum[axis] / count : 0;
    }
    return kinds;
}

/* Rounds a position, in voxels from the vertex, to ticks within the box. */
static void set_shift(const pn_lattice *lattice, const int64_t vertex[3], const double position[3],
                      int16_t shift[3]) {
    for (int axis = 0; axis < 3; axis++) {
        double least = (double)-vertex[axis];
        double most = (double)(lattice->voxels[axis] - vertex[axis]);
        double kept = position[axis] < least ? least : position[axis];
        shift[axis] = (int16_t)lrint((kept > most ? most : kept) * pn_voxel_ticks(lattice));
    }
}

static void move_to_mean(pn_net *net, pn_net_block *block, int within, const int64_t vertex[3]) {
    star around;
    double mean[3];
    find_star(net, vertex, &around);
    unsigned kinds = find_mean(&around, mean);
    set_shift(net->solid->lattice, vertex, mean, block->shifts[within]);
    if (kinds & (kinds - 1)) {
        block->sharp |= UINT64_C(1) << within;
    }
}

/* The cross product of its diagonals. */
static void find_area(const pn_quad *quad, double area[3]) {
    double diagonals[2][3];
    for (int axis = 0; axis < 3; axis++) {
        diagonals[0][axis] = quad->corners[2][axis] - quad->corners[0][axis];
        diagonals[1][axis] = quad->corners[3][axis] - quad->corners[1][axis];
    }
    pn_cross(diagonals[0], diagonals[1], area);
}

static void mark_if_bent(pn_net *net, pn_net_block *block, int within, const int64_t vertex[3]) {
    int bits = net->solid->lattice->split_bits;
    int64_t origin[3] = {vertex[0] >> bits, vertex[1] >> bits, vertex[2] >> bits};
    star around;
    find_star(net, vertex, &around);
    double sum[3] = {};
    double size = 0;
    for (int i = 0; i < around.count; i++) {
        const pn_crossing *crossing = &around.crossings[i];
        pn_quad quad;
        double area[3];
        int sign = crossing->labels[0] < crossing->labels[1] ? 1 : -1;
        pn_net_face(net, crossing->voxel, crossing->axis, sign, origin, &quad);
        find_area(&quad, area);
        size += sqrt(pn_dot(area, area));
        for (int axis = 0; axis < 3; axis++) {
            sum[axis] += area[axis];
        }
    }
    if (sqrt(pn_dot(sum, sum)) < UNBENT_SHARE * size) {
        block->bent |= UINT64_C(1) << within;
    }
}

static void move_to_corner(pn_net *net, pn_net_block *block, int within, const int64_t vertex[3]) {
    uint64_t bit = UINT64_C(1) << within;
    if (!((block->sharp | block->bent) & bit)) {
        return;
    }
    star around;
    double position[3];
    find_star(net, vertex, &around);
    find_mean(&around, position);
    for (int i = 0; i < around.count; i++) {
        pn_plane *plane = &around.planes[i];
        if (plane->kind == PN_PLANE_OF_BOX) {
            plane->normal[around.crossings[i].axis] = 1;
        } else {
            pn_crossing_normal(net->solid, &around.crossings[i], around.heights[i], plane->normal);
        }
    }
    bool is_sharp = pn_find_corner(around.planes, around.count, position) > 1;
    block->sharp = is_sharp ? block->sharp | bit : block->sharp & ~bit;
    set_shift(net->solid->lattice, vertex, position, block->shifts[within]);
}

static void visit_vertices(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const netting *work = data;
    const pn_lattice *lattice = work->net->solid->lattice;
    for (int64_t i = begin; i < end; i++) {
        pn_net_block *block = &work->net->blocks[i + 1];
        int64_t index[3];
        pn_box_index(&lattice->box, ((const pn_node *)work->nodes.items)[i], index);
        for (uint64_t rest = block->touched; rest; rest &= rest - 1) {
            int64_t vertex[3];
            pn_voxel_index(lattice, index, __builtin_ctzll(rest), vertex);
            work->visit(work->net, block, __builtin_ctzll(rest), vertex);
        }
    }
}

static void find_heights(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const netting *work = data;
    const pn_solid *solid = work->net->solid;
    int last = (1 << solid->lattice->dimension) - 1; /* the corner that is the vertex's own voxel */
    pn_crossing_queue queue;
    queue.solid = solid;
    queue.count = 0;
    for (int64_t i = begin; i < end; i++) {
        pn_net_block *block = &work->net->blocks[i + 1];
        int64_t index[3];
        pn_label labels[PN_VOXELS][PN_MAX_CORNERS];
        pn_box_index(&solid->lattice->box, ((const pn_node *)work->nodes.items)[i], index);
        block->touched = pn_voxels_at_vertices(&solid->voxels, index, labels);
        for (uint64_t rest = block->touched; rest; rest &= rest - 1) {
            int within = __builtin_ctzll(rest);
            for (int axis = 0; axis < solid->lattice->dimension; axis++) {
                pn_crossing crossing = {
                    .axis = axis,
                    .labels = {labels[within][last ^ 1 << axis], labels[within][last]}};
                if (crossing.labels[0] != crossing.labels[1]) {
                    pn_voxel_index(solid->lattice, index, within, crossing.voxel);
                    pn_crossing_queue_add(&queue, &crossing, &block->heights[within][axis]);
                }
            }
        }
    }
    pn_crossing_queue_flush(&queue);
}

/* Whether a boundary may pass between the voxels at the node's vertices, or between them and the
 * box. The latter shows in a node nearby that is outside the solid. */
static bool needs_block(const pn_solid *solid, const pn_walk *at) {
    const pn_lattice *lattice = solid->lattice;
    int label = pn_label_around(&solid->voxels, at->index);
    if (label == PN_MIXED || label == PN_VOID || !pn_lattice_is_on_box(lattice, at->index)) {
        return label == PN_MIXED;
    }
    pn_walk near = pn_walk_over(lattice, pn_lattice_around(lattice, at->node, 1));
    while (near.more && solid->inside[near.node]) {
        pn_walk_on(&near);
    }
    return near.more;
}

static void drop_idle_blocks(const netting *work) {
    const pn_net_block *zeros = &work->net->blocks[0];
    for (int64_t i = 0; i < work->nodes.count; i++) {
        const pn_net_block *block = &work->net->blocks[i + 1];
        if (memcmp(block->heights, zeros->heights, sizeof zeros->heights) == 0 &&
            memcmp(block->shifts, zeros->shifts, sizeof zeros->shifts) == 0) {
            work->net->block_of[((const pn_node *)work->nodes.items)[i]] = 0;
        }
    }
}

static pn_status move_vertices(netting *work, pn_context *context) {
    pn_net *net = work->net;
    const pn_lattice *lattice = net->solid->lattice;
    pn_walk at = pn_walk_over(lattice, lattice->box);
    for (at.more = !pn_solid_is_plain_box(net->solid); at.more; pn_walk_on(&at)) {
        if (needs_block(net->solid, &at)) {
            pn_list_push(&work->nodes, at.node);
            net->block_of[at.node] = (int32_t)work->nodes.count;
        }
    }
    net->blocks = pn_allocate(work->nodes.count + 1, sizeof *net->blocks);
    if (!net->blocks || work->nodes.incomplete) {
        return pn_fail_memory(&context->error, "the surface");
    }
    pn_status status = pn_context_for(context, work->nodes.count, GRAIN_BLOCKS, find_heights, work);
    static visitor *const steps[] = {move_to_mean, mark_if_bent, move_to_corner};
    for (size_t i = 0; status == PN_OK && i < PN_COUNT(steps); i++) {
        work->visit = steps[i];
        status = pn_context_for(context, work->nodes.count, GRAIN_BLOCKS, visit_vertices, work);
    }
    drop_idle_blocks(work);
    return status;
}

pn_status pn_net_init(pn_net *net, const pn_solid *solid, pn_context *context) {
    *net = (pn_net){solid, pn_allocate(solid->lattice->size, sizeof *net->block_of), nullptr};
    if (!net->block_of) {
        return pn_fail_memory(&context->error, "the surface");
    }
    netting work = {.net = net};
    pn_status status = move_vertices(&work, context);
    pn_list_clear(&work.nodes);
    return status;
}

void pn_net_clear(pn_net *net) {
    free(net->block_of);
    free(net->blocks);
    *net = (pn_net){};
}
