/* A wall of depth t in bending is too soft by 0.7 (δ/t)², and its mean of ∇σ:∇ε is 12/t² times that
 * of σ:ε. So a volume misses the share 0.06 δ² ∇σ:∇ε / σ:ε of its energy. */
#include "solver/meshfree/recovery/smoothing.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

constexpr double MISSED = 0.06;

/* In cells, squared. The grid itself smooths as a horizon of this size would, beside the true one.
 */
constexpr double GRID_SQUARE = 1;

constexpr double ARM_DEPTH = 3.5; /* horizons: a deeper arm is under 6% too soft */
constexpr double ARM_SHARE = 0.7; /* of its slopes are bending, by a fit to finite elements */
constexpr double YOUNG_OVER_SHEAR = 2.6;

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
            /* A horizon averages over no more than the box. */
            double ratio = fmin(body->level->delta / body->lattice.h[axis],
                                (double)body->lattice.grid.cells[axis]);
            missed += MISSED * (ratio * ratio + GRID_SQUARE) * sums[axis] / counts[axis];
        }
    }
    return missed * work->frame->volumes[node];
}

/* Twice the energy, per volume of a cell. Under heat σ:ε is not that, but the deviator's is still a
 * lower bound. */
static double stored_at(const pn_recovery *work, pn_node node) {
    double von_mises = pn_von_mises_at(work->frame, node);
    double deviatoric = von_mises * von_mises / (3 * pn_body_lame(work->body, node).mu);
    return fmax(deviatoric, product(work->frame, node, PN_NO_NODE)) * work->frame->volumes[node];
}

double pn_smoothing_in_view(const pn_recovery *work, const pn_view *view) {
    double missed = 0;
    double stored = 0;
    for (const pn_seen *seen = view->nodes; seen < view->nodes + view->count; seen++) {
        missed += missed_at(work, seen->node);
        stored += stored_at(work, seen->node);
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

/* Sums over the nodes at one distance from the place that moves most. */
typedef struct shell {
    double missed;
    double stored;
    double stiffness; /* Σ E v */
    double volume;    /* in cells */
    double away[3];   /* Σ v (x - that place) */
} shell;

/* In 3D the arm may be a plate, which the shell cuts along a quarter of a circle. */
static bool is_thin(const pn_body *body, const shell *at, double radius) {
    double depth = ARM_DEPTH * body->level->delta;
    double width = body->lattice.dimension == 3 ? fmax(depth, M_PI / 2 * radius) : 1;
    return at->volume * body->lattice.cell_volume <=
           depth * width * pn_grid_largest_spacing(&body->lattice.grid);
}

/* The sine between the motion of the arm's end and the way to the shell. Bending there moves the
 * end across that way, so it adds nothing to an arm that is only pulled. */
static double share_across(const shell *at, const double motion[3]) {
    double lengths = pn_length(at->away, 3) * pn_length(motion, 3);
    double cosine = lengths > 0 ? pn_dot(at->away, motion) / lengths : 1;
    return sqrt(fmax(0, 1 - cosine * cosine));
}

/* A thin arm can move far and store little. Each shell is taken for a slice of a beam, with the
 * curvature κ² = ∇σ:∇ε / E. It moves the arm's end by κ r dr, of which its own share is error. */
static double missed_motion(const pn_body *body, const shell *shells, int64_t count,
                            const double motion[3]) {
    double h = pn_grid_largest_spacing(&body->lattice.grid);
    double square = body->level->delta * body->level->delta + GRID_SQUARE * h * h;
    double sum = 0;
    for (int64_t i = 0; i < count && is_thin(body, &shells[i], (double)i * h); i++) {
        const shell *at = &shells[i];
        if (at->missed > 0) {
            double curvature = sqrt(at->missed / (MISSED * square * at->stiffness));
            sum += share_across(at, motion) * curvature * (double)i * h * h * at->missed /
                   (at->missed + at->stored);
        }
    }
    return ARM_SHARE * sum;
}

static void sum_over_nodes(const pn_recovery *work, const uint8_t *left_out, const double end[3],
                           shell *shells) {
    const pn_lattice *lattice = &work->body->lattice;
    pn_smoothing *found = &work->report->smoothing;
    double h = pn_grid_largest_spacing(&lattice->grid);
    double most = 0;
    found->energy = 0;
    for (pn_walk at = pn_walk_over(lattice, lattice->box); at.more; pn_walk_on(&at)) {
        if (!pn_body_has(work->body, at.node, PN_ACTIVE) || left_out[at.node]) {
            continue;
        }
        double point[3] = {};
        double away[3];
        pn_grid_point(&lattice->grid, at.index, point);
        pn_difference(point, end, away);
        double missed = missed_at(work, at.node);
        shell *own = &shells[llround(pn_length(away, lattice->dimension) / h)];
        own->volume += work->frame->volumes[at.node];
        for (int axis = 0; axis < lattice->dimension; axis++) {
            own->away[axis] += work->frame->volumes[at.node] * away[axis];
        }
        own->missed += missed;
        own->stored += stored_at(work, at.node);
        own->stiffness +=
            YOUNG_OVER_SHEAR * pn_body_lame(work->body, at.node).mu * work->frame->volumes[at.node];
        found->energy += missed * lattice->cell_volume / 2;
        if (missed > most) {
            most = missed;
            memcpy(found->at, point, sizeof point);
        }
    }
}

static void find_largest_motion(const pn_frame *frame, double end[3], double motion[3]) {
    const pn_grid *grid = &frame->grid;
    pn_frame_max_displacement(frame, end);
    int64_t index[3] = {};
    for (int axis = 0; axis < grid->dimension; axis++) {
        index[axis] = llround((end[axis] - grid->min[axis]) / pn_grid_spacing(grid, axis));
    }
    pn_box box = pn_grid_box(grid, 0);
    pn_frame_read(frame, PN_FIELD_DISPLACEMENT, pn_box_offset(&box, index), 1, 1, motion);
}

pn_status pn_find_smoothing(const pn_recovery *work, pn_error *error) {
    const pn_lattice *lattice = &work->body->lattice;
    int64_t count = 1;
    for (int axis = 0; axis < lattice->dimension; axis++) {
        count += lattice->grid.cells[axis];
    }
    uint8_t *left_out = pn_allocate(lattice->size, 1);
    shell *shells = pn_allocate(count, sizeof *shells);
    bool allocated = left_out && shells;
    if (allocated) {
        mark_left_out(work, left_out);
        double end[3] = {};
        double motion[3] = {};
        find_largest_motion(work->frame, end, motion);
        sum_over_nodes(work, left_out, end, shells);
        work->report->smoothing.motion = missed_motion(work->body, shells, count, motion);
    }
    free(left_out);
    free(shells);
    return allocated ? PN_OK : pn_fail_memory(error, "the check");
}
