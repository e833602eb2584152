/* A wall of depth t in bending is too soft by 0.7 (δ/t)², and its mean of ∇σ:∇ε is 12/t² times that
 * of σ:ε. So a volume misses the share 0.06 δ² ∇σ:∇ε / σ:ε of its energy. */
#include "solver/meshfree/recovery/smoothing.h"

#include <stdlib.h>

#include "solver/base/memory.h"

constexpr double MISSED = 0.06;

/* In cells, squared. The grid itself smooths as a horizon of this size would, beside the true one.
 */
constexpr double GRID_SQUARE = 1;

/* In horizons. Nearer to a point force or a crack's tip, the slopes have no limit. */
constexpr double POINT_RANGE = 2;

/* σ:ε at a node, less the stress and the strain at `base` if that is a node. */
static double product(const pn_frame *frame, pn_node node, pn_node base) {
    int64_t size = pn_field_components(PN_FIELD_STRESS, frame->grid.dimension);
    const double *stress = frame->arrays[PN_FIELD_STRESS];
    const double *strain = frame->arrays[PN_FIELD_STRAIN];
    double sum = 0;
    for (int p = 0; p < size; p++) {
        double s = stress[size * node + p] - (base == PN_NO_NODE ? 0 : stress[size * base + p]);
        double e = strain[size * node + p] - (base == PN_NO_NODE ? 0 : strain[size * base + p]);
        sum += (p < 3 ? 1 : 2) * s * e;
    }
    return sum;
}

/* Twice the energy missed, per volume of a cell. Slopes are taken within the node's material. */
static double missed_at(const pn_recovery *work, pn_node node) {
    const pn_body *body = work->body;
    double sums[3] = {};
    int counts[3] = {};
    for (int i = 0; i < 2 * body->family.near_count; i++) {
        const pn_bond *bond = &body->family.bonds[i / 2];
        const int *n = bond->offset;
        if (n[0] * n[0] + n[1] * n[1] + n[2] * n[2] == 1 &&
            work->data->sight.links[node] >> i & 1) {
            int axis = n[2] != 0 ? 2 : n[1] != 0;
            sums[axis] += product(work->frame, node, i % 2 ? node - bond->step : node + bond->step);
            counts[axis]++;
        }
    }
    double missed = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (sums[axis] > 0) {
            double ratio = body->level->delta / body->lattice.h[axis];
            missed += MISSED * (ratio * ratio + GRID_SQUARE) * sums[axis] / counts[axis];
        }
    }
    return missed * work->frame->volumes[node];
}

double pn_smoothing_in_view(const pn_recovery *work, const pn_view *view) {
    double missed = 0;
    double stored = 0;
    for (const pn_seen *seen = view->nodes; seen < view->nodes + view->count; seen++) {
        missed += missed_at(work, seen->node);
        /* Under heat σ:ε is not the energy, but that of the deviator is still a lower bound. */
        double von_mises = pn_von_mises_at(work->frame, seen->node);
        double deviatoric = von_mises * von_mises / (3 * pn_body_lame(work->body, seen->node).mu);
        stored += fmax(deviatoric, product(work->frame, seen->node, PN_NO_NODE)) *
                  work->frame->volumes[seen->node];
    }
    return stored > 0 ? missed / stored : 0;
}

static bool is_force_or_tip(const pn_point *point) {
    return point->singularity == PN_STRONG &&
           (point->kind == PN_POINT_CONDITION || point->facet != PN_NO_FACET);
}

static void mark_left_out(const pn_recovery *work, uint8_t *left_out) {
    const pn_lattice *lattice = &work->body->lattice;
    const pn_points *points = &work->points;
    for (const pn_point *point = points->at; point < points->at + points->count; point++) {
        if (!is_force_or_tip(point)) {
            continue;
        }
        double corners[2][3] = {};
        pn_point_place(lattice, point, corners[0]);
        for (int axis = 0; axis < lattice->dimension; axis++) {
            double reach = POINT_RANGE * work->body->level->delta / lattice->h[axis];
            corners[1][axis] = corners[0][axis] + reach;
            corners[0][axis] -= reach;
        }
        pn_box window = pn_lattice_window(lattice, corners[0], corners[1], 0);
        for (pn_walk at = pn_walk_over(lattice, window); at.more; pn_walk_on(&at)) {
            left_out[at.node] = true;
        }
    }
}

pn_status pn_find_smoothing(const pn_recovery *work, pn_error *error) {
    const pn_lattice *lattice = &work->body->lattice;
    uint8_t *left_out = pn_allocate(lattice->size, 1);
    if (!left_out) {
        return pn_fail_memory(error, "the check");
    }
    mark_left_out(work, left_out);
    double sum = 0;
    double most = 0;
    double place[3] = {};
    for (pn_node node = 0; node < lattice->size; node++) {
        bool counts = pn_body_has(work->body, node, PN_ACTIVE) && !left_out[node];
        double missed = counts ? missed_at(work, node) : 0;
        sum += missed;
        if (missed > most) {
            most = missed;
            pn_lattice_node_place(lattice, node, place);
        }
    }
    free(left_out);
    work->report->smoothing.energy = sum * lattice->cell_volume / 2;
    pn_lattice_point(lattice, place, work->report->smoothing.at);
    return PN_OK;
}
