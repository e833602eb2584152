/* The surfaces are covered with tiles, and one fit serves each. A tile is a node with points in 2D,
 * and in 3D, where fits are dear, those of a block of 2³ nodes. It also takes the nodes of the skin
 * that lie under it. Tiles with the same rows are fitted in turn, and share a factorization.
 *
 * The softer side of an interface is fitted first. Its traction then loads the stiffer side, for
 * which it is small, and so known better than that side's own nodes could tell. */
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/meshfree/recovery/recovery.h"

/* Nearer than this to a singular point, a node under the surface keeps its own strain. */
constexpr double NEAR_SINGULAR = 6;

enum {
    BLOCK = 8,
    GRAIN = 32,
    DEPTH = 2, /* layers of nodes under the surface that a tile serves */
    NO_TILE = 0,
};

typedef struct tile {
    int32_t number; /* from 1 */
    pn_node anchor;
    double centre[3];
    bool is_softer; /* than what lies across an interface */
    double ratio;
    uint64_t key;
} tile;

typedef struct tiling {
    const pn_recovery *recovery;
    pn_list tiles;
    int32_t *tile_of; /* by node */
    tile *batch;      /* the first of those being fitted */
    pn_list served;   /* the nodes that have a tile, layer by layer */
} tiling;

static bool is_on_boundary(const pn_points *points, pn_node node) {
    const pn_point *first = pn_points_begin(points, node);
    return first < pn_points_end(points, node) && first->kind != PN_POINT_CONDITION;
}

/* nullptr if the node has none. */
static const pn_point *interface_point(const pn_points *points, pn_node node) {
    const pn_point *end = pn_points_end(points, node);
    for (const pn_point *point = pn_points_begin(points, node); point < end; point++) {
        if (point->kind == PN_POINT_INTERFACE) {
            return point;
        }
    }
    return nullptr;
}

static bool is_softer(const pn_body *body, pn_node node, pn_node other) {
    return pn_body_lame(body, node).mu < pn_body_lame(body, other).mu;
}

/* The centre is the mean of the members' points, and the anchor the member that is nearest to it.
 */
static tile tile_around(const pn_recovery *work, const pn_node *members, int count) {
    double places[BLOCK][3];
    double origin[3];
    double centre[3] = {};
    int total = 0;
    pn_lattice_node_place(&work->body->lattice, members[0], origin);
    for (int i = 0; i < count; i++) {
        pn_lattice_node_place(&work->body->lattice, members[i], places[i]);
        pn_difference(places[i], origin, places[i]);
        const pn_point *end = pn_points_end(&work->points, members[i]);
        for (const pn_point *point = pn_points_begin(&work->points, members[i]); point < end;
             point++, total++) {
            for (int axis = 0; axis < 3; axis++) {
                centre[axis] += places[i][axis] + point->offset[axis];
            }
        }
    }
    tile best = {};
    for (int i = 0; i < count; i++) {
        tile own = {.anchor = members[i]};
        for (int axis = 0; axis < 3; axis++) {
            own.centre[axis] = pn_snap(centre[axis] / total - places[i][axis]);
        }
        if (i == 0 || pn_dot(own.centre, own.centre) < pn_dot(best.centre, best.centre)) {
            best = own;
        }
    }
    return best;
}

/* Whether the bond from a node with this index stays within its block. */
static bool stays_in_block(const int64_t index[3], const pn_neighbour *neighbour) {
    for (int axis = 0; axis < 3; axis++) {
        int64_t there = index[axis] + neighbour->sign * neighbour->bond->offset[axis];
        if (there / 2 != index[axis] / 2) {
            return false;
        }
    }
    return true;
}

static void start_tile(tiling *work, pn_node first) {
    const pn_body *body = work->recovery->body;
    int32_t number = work->tile_of[first] = (int32_t)work->tiles.count + 1;
    pn_node members[BLOCK] = {first};
    int count = 1;
    for (int done = 0; body->lattice.dimension == 3 && done < count; done++) {
        int64_t index[3];
        pn_box_index(&body->lattice.box, members[done], index);
        pn_neighbour neighbours[PN_MAX_NEAR];
        int found = pn_body_neighbours(body, members[done], false, neighbours);
        for (const pn_neighbour *other = neighbours; other < neighbours + found; other++) {
            if (work->tile_of[other->node] == NO_TILE && stays_in_block(index, other) &&
                is_on_boundary(&work->recovery->points, other->node) &&
                pn_body_alike(body, first, other->node)) {
                work->tile_of[other->node] = number;
                members[count++] = other->node;
            }
        }
    }
    tile fresh = tile_around(work->recovery, members, count);
    fresh.number = number;
    for (int i = 0; i < count; i++) {
        const pn_point *point = interface_point(&work->recovery->points, members[i]);
        fresh.is_softer |= point && is_softer(body, point->node, point->across);
    }
    pn_list_push(&work->tiles, fresh);
    pn_list_append(&work->served, members, count, sizeof *members);
}

/* Hands the node's tile on to its neighbours along the axes. */
static void serve_neighbours(tiling *work, pn_node node) {
    const pn_body *body = work->recovery->body;
    for (int i = 0; i < 2 * body->family.near_count; i++) {
        const pn_bond *bond = &body->family.bonds[i / 2];
        pn_node other = i % 2 ? node - bond->step : node + bond->step;
        if (abs(bond->offset[0]) + abs(bond->offset[1]) + abs(bond->offset[2]) == 1 &&
            pn_body_bonded(body, node, i % 2, i / 2) && work->tile_of[other] == NO_TILE &&
            pn_body_has(body, other, PN_SKIN) && pn_body_alike(body, node, other)) {
            work->tile_of[other] = work->tile_of[node];
            pn_list_push(&work->served, other);
        }
    }
}

static bool lay_tiles(tiling *work) {
    pn_node size = work->recovery->body->lattice.size;
    work->tile_of = pn_allocate(size, sizeof *work->tile_of);
    if (!work->tile_of) {
        return false;
    }
    for (pn_node node = 0; node < size; node++) {
        if (work->tile_of[node] == NO_TILE && is_on_boundary(&work->recovery->points, node)) {
            start_tile(work, node);
        }
    }
    int64_t done = 0;
    for (int layer = 0; layer < DEPTH; layer++) {
        for (int64_t end = work->served.count; done < end; done++) {
            serve_neighbours(work, ((const pn_node *)work->served.items)[done]);
        }
    }
    return !work->tiles.incomplete && !work->served.incomplete;
}

static void find_keys(void *data, int64_t begin, int64_t end, int worker) {
    const tiling *work = data;
    tile *tiles = work->batch;
    for (tile *own = tiles + begin; own < tiles + end; own++) {
        const pn_rows *rows =
            pn_fitter_gather(work->recovery->fitters[worker], own->anchor, own->centre);
        own->ratio = rows->ratio;
        own->key = pn_rows_key(rows);
    }
}

static int by_rows(const void *a, const void *b) {
    const tile *s = a;
    const tile *t = b;
    if (s->ratio != t->ratio) {
        return s->ratio < t->ratio ? -1 : 1;
    }
    if (s->key != t->key) {
        return s->key < t->key ? -1 : 1;
    }
    return s->number - t->number;
}

/* At an offset from a node, which itself lies at `from_anchor`. */
static void set_by_fit(const pn_recovery *work, const pn_fit *fit, pn_node node,
                       const double from_anchor[3], const double offset[3], pn_values *values) {
    double there[3] = {from_anchor[0] + offset[0], from_anchor[1] + offset[1],
                       from_anchor[2] + offset[2]};
    double strain[6];
    pn_fit_strain(fit, there, strain);
    pn_values_set_strain(work->body, pn_medium_near(work->state, node, offset), strain, values);
}

/* Gives the fit's values to a node, at this offset from the anchor, and to its points. */
static void apply_fit(const pn_recovery *work, const pn_fit *fit, pn_node node,
                      const double offset[3]) {
    pn_values values;
    set_by_fit(work, fit, node, offset, (double[3]){}, &values);
    pn_values_store_strain(work->frame, node, &values);
    pn_point *end = pn_points_end(&work->points, node);
    for (pn_point *point = pn_points_begin(&work->points, node); point < end; point++) {
        set_by_fit(work, fit, node, offset, point->offset, &values);
        memcpy(point->stress, values.of[PN_FIELD_STRESS], sizeof point->stress);
        point->is_fitted = true;
    }
}

static void fit_tiles(void *data, int64_t begin, int64_t end, int worker) {
    const tiling *work = data;
    const pn_recovery *recovery = work->recovery;
    const tile *tiles = work->batch;
    for (const tile *own = tiles + begin; own < tiles + end; own++) {
        const pn_rows *rows = pn_fitter_gather(recovery->fitters[worker], own->anchor, own->centre);
        pn_fit fit;
        if (!pn_fitter_solve(recovery->fitters[worker], &fit)) {
            continue;
        }
        const pn_view *view = &rows->view;
        for (const pn_seen *seen = view->nodes; seen < view->nodes + view->count; seen++) {
            if (work->tile_of[seen->node] == own->number &&
                (rows->clearance >= NEAR_SINGULAR ||
                 is_on_boundary(&recovery->points, seen->node))) {
                const int8_t *n = seen->offset;
                apply_fit(recovery, &fit, seen->node, (double[]){n[0], n[1], n[2]});
            }
        }
    }
}

static pn_status fit_batch(tiling *work, int64_t first, int64_t count, pn_context *context) {
    if (count == 0) {
        return PN_OK;
    }
    work->batch = (tile *)work->tiles.items + first;
    pn_status status = pn_context_for(context, count, GRAIN, find_keys, work);
    if (status != PN_OK) {
        return status;
    }
    qsort(work->batch, (size_t)count, sizeof(tile), by_rows);
    return pn_context_for(context, count, GRAIN, fit_tiles, work);
}

/* Returns how many there are. */
static int64_t put_softer_first(tile *tiles, int64_t count) {
    int64_t softer = 0;
    for (int64_t i = 0; i < count; i++) {
        if (tiles[i].is_softer) {
            tile moved = tiles[softer];
            tiles[softer++] = tiles[i];
            tiles[i] = moved;
        }
    }
    return softer;
}

static void load_stiffer_sides(const pn_recovery *work) {
    const pn_points *points = &work->points;
    int d = work->body->lattice.dimension;
    for (pn_point *point = points->at; point < points->at + points->count; point++) {
        if (point->kind != PN_POINT_INTERFACE ||
            !is_softer(work->body, point->across, point->node)) {
            continue;
        }
        const pn_point *soft = interface_point(points, point->across);
        point->has_values = soft && soft->is_fitted && soft->singularity == PN_REGULAR &&
                            pn_dot(soft->normal, point->normal) < -cos(PN_CORNER_ANGLE);
        for (int p = 0; point->has_values && p < 2 * d; p++) {
            int a = pn_tensor_axes[p][0];
            int b = pn_tensor_axes[p][1];
            point->values[a] += soft->stress[p] * point->normal[b];
            point->values[b] += a == b ? 0 : soft->stress[p] * point->normal[a];
        }
    }
}

static pn_status cover_surfaces(tiling *work, pn_context *context) {
    if (!lay_tiles(work)) {
        return pn_fail_memory(&context->error, "the stress");
    }
    int64_t softer = put_softer_first(work->tiles.items, work->tiles.count);
    pn_status status = fit_batch(work, 0, softer, context);
    if (status != PN_OK) {
        return status;
    }
    load_stiffer_sides(work->recovery);
    return fit_batch(work, softer, work->tiles.count - softer, context);
}

pn_status pn_fit_surfaces(const pn_recovery *work, pn_context *context) {
    tiling cover = {.recovery = work};
    pn_status status = cover_surfaces(&cover, context);
    pn_list_clear(&cover.tiles);
    pn_list_clear(&cover.served);
    free(cover.tile_of);
    return status;
}

typedef struct refitting {
    const pn_recovery *recovery;
    const pn_node *nodes;
} refitting;

static void fit_each(void *data, int64_t begin, int64_t end, int worker) {
    const refitting *work = data;
    pn_fitter *fitter = work->recovery->fitters[worker];
    for (const pn_node *node = work->nodes + begin; node < work->nodes + end; node++) {
        tile own = tile_around(work->recovery, node, 1);
        pn_fitter_gather(fitter, *node, own.centre);
        pn_fit fit;
        if (pn_fitter_solve(fitter, &fit)) {
            apply_fit(work->recovery, &fit, *node, (double[3]){});
        }
    }
}

pn_status pn_fit_nodes(const pn_recovery *work, const pn_node *nodes, int count,
                       pn_context *context) {
    return pn_context_for(context, count, GRAIN, fit_each, &(refitting){work, nodes});
}

pn_values pn_values_by_fit(const pn_recovery *work, int worker, pn_node node,
                           const double place[3]) {
    double offset[3];
    pn_lattice_node_place(&work->body->lattice, node, offset);
    pn_difference(place, offset, offset);
    pn_values values = {};
    pn_values_add(work->frame, node, 1, &values);
    /* Far from the node, the fit stays among the data and extrapolates. */
    double reach = fmax(1, sqrt(pn_dot(offset, offset)));
    double centre[3] = {offset[0] / reach, offset[1] / reach, offset[2] / reach};
    pn_fitter_gather(work->fitters[worker], node, centre);
    pn_fit fit;
    if (pn_fitter_solve(work->fitters[worker], &fit)) {
        set_by_fit(work, &fit, node, (double[3]){}, offset, &values);
        pn_fit_displacement(&fit, offset, values.of[PN_FIELD_DISPLACEMENT]);
    }
    return values;
}
