/* Cells are sampled at a few voxels. Those that prove mixed are sampled in full, and so are their
 * neighbours, until the surface has been followed all the way. */
#include "solver/meshfree/body/solid.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "solver/base/list.h"
#include "solver/base/memory.h"
#include "solver/shape/nodes.h"

static const double EXIT_TOLERANCE = 1e-11;

typedef enum cell_state {
    UNIFORM,
    SUSPECT,
    SAMPLED,
} cell_state;

typedef struct sampling {
    pn_solid *solid;
    uint8_t *states;
    const pn_node *pending;
} sampling;

static bool holds_exactly(const pn_solid *solid, const double place[3]) {
    double point[3];
    pn_lattice_point(solid->lattice, place, point);
    return pn_shape_holds(solid->domain, point);
}

void pn_nudge(const pn_lattice *lattice, const double place[3], int corner, double margin,
              double nudged[3]) {
    /* Unequal, so that no edge of a lattice-aligned wedge hides all the diagonals. */
    static const double skew[3] = {1, 0.83, 0.71};
    for (int axis = 0; axis < 3; axis++) {
        double shift = corner < 0 ? 0 : (corner >> axis & 1 ? margin : -margin) * skew[axis];
        double last = (double)lattice->grid.cells[axis];
        double moved = place[axis] + shift;
        nudged[axis] = moved < 0 ? 0 : moved > last ? last : moved;
    }
}

bool pn_solid_is_within(const pn_solid *solid, int worker, const double place[3], double margin) {
    (void)worker;
    const pn_lattice *lattice = solid->lattice;
    for (int axis = 0; axis < lattice->dimension; axis++) {
        if (!(place[axis] >= -margin &&
              place[axis] <= (double)lattice->grid.cells[axis] + margin)) {
            return false;
        }
    }
    bool holds = pn_shape_is_everywhere(solid->domain);
    for (int corner = -1; !holds && corner < 1 << lattice->dimension; corner++) {
        double near[3];
        pn_nudge(lattice, place, corner, margin, near);
        holds = holds_exactly(solid, near);
    }
    return holds;
}

bool pn_solid_joins(const pn_solid *solid, int worker, const double from[3], const double to[3]) {
    const pn_lattice *lattice = solid->lattice;
    double span[3];
    pn_difference(to, from, span);
    double longest = fmax(fabs(span[0]), fmax(fabs(span[1]), fabs(span[2])));
    int count = pn_shape_is_everywhere(solid->domain) ? 0 : (int)ceil(longest * lattice->split);
    for (int sample = 0; sample < count; sample++) {
        double part = (sample + 0.5) / count;
        double place[3] = {0};
        int64_t cell[3] = {0};
        for (int axis = 0; axis < 3 && axis < lattice->dimension; axis++) {
            place[axis] = from[axis] + part * span[axis];
            cell[axis] = (int64_t)place[axis];
            cell[axis] -= cell[axis] == lattice->grid.cells[axis];
        }
        if (solid->voxels[pn_lattice_node(lattice, cell)] != PN_FULL_CELL &&
            !pn_solid_holds(solid, worker, place)) {
            return false;
        }
    }
    return true;
}

/* Where the line through `place` along the axis leaves the solid, between `in` and `out`. */
static double find_surface(const pn_solid *solid, const double place[3], int axis, double in,
                           double out) {
    double ends[2][3] = {{place[0], place[1], place[2]}, {place[0], place[1], place[2]}};
    ends[0][axis] = in;
    ends[1][axis] = out;
    pn_segment segment;
    double fraction = 0;
    pn_lattice_point(solid->lattice, ends[0], segment.from);
    pn_lattice_point(solid->lattice, ends[1], segment.to);
    pn_shape_find_exits(solid->domain, 1, &segment, EXIT_TOLERANCE, &fraction);
    return in + fraction * (out - in);
}

/* The surface is found on lines a hair apart, so that no neighbouring surface enters its slope. */
double pn_solid_cosine(const pn_solid *solid, int worker, const double face[3], int axis,
                       int sign) {
    (void)worker;
    const pn_lattice *lattice = solid->lattice;
    double half = sign * 0.5 / lattice->split;
    double hair = fabs(half) / 256;
    double height = find_surface(solid, face, axis, face[axis] - half, face[axis] + half);
    double square = 1;
    for (int other = 0; other < 3; other++) {
        if (other != axis && other < lattice->dimension) {
            double beside[3] = {face[0], face[1], face[2]};
            beside[other] += hair;
            double rise =
                find_surface(solid, beside, axis, height - half / 2, height + half / 2) - height;
            double slope = rise * lattice->h[axis] / (hair * lattice->h[other]);
            square += slope * slope;
        }
    }
    return 1 / sqrt(square);
}

/* Turns each node's pn_side into whether the closed solid holds it. */
static void close_nodes(void *data, int64_t begin, int64_t end, int worker) {
    pn_solid *solid = data;
    for (int64_t node = begin; node < end; node++) {
        double place[3];
        pn_lattice_node_place(solid->lattice, (pn_node)node, place);
        solid->inside[node] =
            solid->inside[node] == PN_INSIDE || pn_solid_holds(solid, worker, place);
    }
}

/* A diagonal of voxels meets every sheet and slot that lies along the grid. */
static bool seems_uniform(const pn_solid *solid, pn_node cell, const int64_t index[3]) {
    const pn_lattice *lattice = solid->lattice;
    bool inside = solid->inside[cell];
    for (int corner = 1; corner < 1 << lattice->dimension; corner++) {
        if (solid->inside[pn_lattice_corner(lattice, cell, corner)] != inside) {
            return false;
        }
    }
    int diagonal = (PN_VOXELS - 1) / (lattice->split - 1);
    int mirror = (index[0] + index[1] + index[2]) % 2 ? lattice->split - 1 : 0;
    for (int voxel = 0; voxel < PN_VOXELS; voxel += diagonal) {
        double place[3];
        pn_voxel_place(lattice, index, voxel ^ mirror, place);
        if (holds_exactly(solid, place) != inside) {
            return false;
        }
    }
    return true;
}

static void screen_cells(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    const sampling *work = data;
    pn_solid *solid = work->solid;
    for (int64_t cell = begin; cell < end; cell++) {
        int64_t index[3];
        pn_box_index(&solid->lattice->box, cell, index);
        solid->voxels[cell] = solid->inside[cell] ? PN_FULL_CELL : 0;
        if (!pn_lattice_has_cell(solid->lattice, index)) {
            work->states[cell] = SAMPLED;
        } else if (solid->lattice->size <= PN_SMALL_GRID ||
                   !seems_uniform(solid, (pn_node)cell, index)) {
            work->states[cell] = SUSPECT;
        }
    }
}

static void sample_cells(void *data, int64_t begin, int64_t end, int worker) {
    const sampling *work = data;
    pn_solid *solid = work->solid;
    for (int64_t i = begin; i < end; i++) {
        int64_t index[3];
        pn_box_index(&solid->lattice->box, work->pending[i], index);
        uint64_t bits = 0;
        for (int voxel = 0; voxel < PN_VOXELS; voxel++) {
            double place[3];
            pn_voxel_place(solid->lattice, index, voxel, place);
            bool holds = holds_exactly(solid, place);
            bits |= (uint64_t)holds << voxel;
        }
        for (uint64_t rest = bits ? ~bits : 0; rest; rest &= rest - 1) {
            double place[3];
            pn_voxel_place(solid->lattice, index, __builtin_ctzll(rest), place);
            bits |= pn_solid_holds(solid, worker, place) ? rest & -rest : 0;
        }
        solid->voxels[work->pending[i]] = bits;
    }
}

static void enlist(sampling *work, pn_node cell, pn_list *cells) {
    if (work->states[cell] != SAMPLED) {
        work->states[cell] = SAMPLED;
        pn_list_push(cells, cell);
    }
}

static pn_status follow_surface(sampling *work, pn_context *context) {
    const pn_lattice *lattice = work->solid->lattice;
    pn_list cells = {0};
    for (pn_node cell = 0; cell < lattice->size; cell++) {
        if (work->states[cell] == SUSPECT) {
            enlist(work, cell, &cells);
        }
    }
    pn_status status = PN_OK;
    for (int64_t done = 0; !status && done < cells.count;) {
        int64_t end = cells.count;
        work->pending = (const pn_node *)cells.items + done;
        status = pn_context_for(context, end - done, 64, sample_cells, work);
        for (; done < end; done++) {
            pn_node cell = ((const pn_node *)cells.items)[done];
            uint64_t bits = work->solid->voxels[cell];
            pn_walk at = pn_walk_over(lattice, pn_lattice_around(lattice, cell, 1));
            for (; bits && bits != PN_FULL_CELL && at.more; pn_walk_on(&at)) {
                enlist(work, at.node, &cells);
            }
        }
    }
    if (!status && cells.incomplete) {
        status = pn_fail_memory(&context->error, "the surface");
    }
    pn_list_clear(&cells);
    return status;
}

static pn_status sample_domain(sampling *work, pn_context *context) {
    pn_solid *solid = work->solid;
    const pn_lattice *lattice = solid->lattice;
    pn_status status = pn_shape_at_nodes(solid->domain, &lattice->grid, &lattice->box,
                                         PN_FINITE_VALUE, solid->inside, context);
    if (status == PN_OK) {
        status = pn_context_for(context, lattice->size, 1024, close_nodes, solid);
    }
    if (status == PN_OK) {
        status = pn_context_for(context, lattice->size, 1024, screen_cells, work);
    }
    return status == PN_OK ? follow_surface(work, context) : status;
}

pn_status pn_solid_sample(pn_solid *solid, pn_context *context) {
    pn_node size = solid->lattice->size;
    solid->inside = pn_allocate(size, 1);
    solid->voxels = pn_allocate(size, sizeof *solid->voxels);
    sampling work = {.solid = solid, .states = pn_allocate(size, 1)};
    pn_status status = PN_OK;
    if (!solid->inside || !solid->voxels || !work.states) {
        status = pn_fail_memory(&context->error, "the solid");
    } else if (pn_shape_is_everywhere(solid->domain)) {
        for (pn_node node = 0; node < size; node++) {
            solid->inside[node] = true;
            solid->voxels[node] = PN_FULL_CELL;
        }
    } else {
        status = sample_domain(&work, context);
    }
    free(work.states);
    return status;
}

pn_status pn_solid_open(pn_solid *solid, const pn_lattice *lattice, const pn_level *level,
                        pn_context *context) {
    *solid = (pn_solid){.lattice = lattice, .rounding = 1e-7};
    for (int axis = 0; axis < lattice->dimension; axis++) {
        double largest = fmax(fabs(lattice->grid.min[axis]), fabs(lattice->grid.max[axis]));
        solid->rounding = fmax(solid->rounding, 16 * DBL_EPSILON * largest / lattice->h[axis]);
    }
    return pn_shape_open_domain(level, &solid->domain, &context->error);
}

void pn_solid_clear(pn_solid *solid) {
    pn_shape_free(solid->domain);
    free(solid->inside);
    free(solid->voxels);
    *solid = (pn_solid){0};
}
