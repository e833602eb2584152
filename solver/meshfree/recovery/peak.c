/* The largest von Mises stress over the nodes and the points of the true surface.
 *
 * A peak is singular if it lies in the zone of a singular point, and stands out from the stress
 * around it. The regular peak is then the highest local maximum outside all zones. It must top the
 * zone of a strong singularity nearby, or it would be a mere flank; a weak one's is ignored. */
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/search.h"
#include "solver/meshfree/recovery/curvature.h"
#include "solver/meshfree/recovery/recovery.h"
#include "solver/meshfree/recovery/smoothing.h"

/* In the longest spacing. */
constexpr double LEAST_ZONE = 3;    /* a wider horizon widens it */
constexpr double ZONE_MARGIN = 0.1; /* keeps the nodes at that very distance in it */
constexpr double LEAST_RADIUS = 8;  /* of a notch, for its peak to be trusted */

constexpr double ADVISED_RADIUS = 10;

/* A nick triples the stress or more, so under this share of the peak it would pass that. */
constexpr double NICK_SHARE = 0.5;

/* On a radius of r cells the fit finds at least the share a + b r of a notch's stress. A horizon
 * of over three cells lowers r by the square of its excess. */
constexpr double FOUND_AT_ZERO = 0.15;
constexpr double FOUND_PER_CELL = 0.125;
constexpr double USUAL_RATIO = 3;
constexpr double LEAST_FOUND = 0.3;

constexpr double RADIUS_SLACK = 0.95; /* so that the error of a measured radius raises no alarm */
constexpr double STANDS_OUT = 1.05;   /* times the mean stress around */
constexpr double TIE = 1 + 1e-6;      /* stresses this close are equal, but for the solver */

/* A solve leaves noise of about its tolerance times μ max |u| / h in the stress. */
constexpr double NOISE_GAIN = 100;
constexpr double MOST_NOISE = 1e-6;

enum {
    CANDIDATES = 96, /* that get a fit of their own, in 3D */
};

typedef struct searching {
    const pn_recovery *recovery;
    const pn_body *body;
    double *heights; /* by node: the largest stress at it and its points; NaN outside the body */
    uint8_t *zones;  /* by node: the worst pn_singularity within the zone */
    pn_view *view;
    double ratio; /* of the horizon to the longest spacing */
    double zone;  /* its radius */
} searching;

/* Sets `highest` to the point that has the node's height, or to nullptr if the node itself has. */
static double height_of(const pn_recovery *work, pn_node node, const pn_point **highest) {
    double height = pn_von_mises_at(work->frame, node);
    *highest = nullptr;
    const pn_point *end = pn_points_end(&work->points, node);
    for (const pn_point *point = pn_points_begin(&work->points, node); point < end; point++) {
        double von_mises = pn_von_mises(point->stress, work->body->lattice.dimension);
        if (von_mises > height) {
            height = von_mises;
            *highest = point;
        }
    }
    return height;
}

static void update_height(const searching *work, pn_node node) {
    const pn_point *highest = nullptr;
    work->heights[node] = height_of(work->recovery, node, &highest);
}

static void mark_zone(const searching *work, const double place[3], pn_singularity singularity) {
    const pn_lattice *lattice = &work->body->lattice;
    const pn_sight *sight = &work->recovery->data->sight;
    double corners[2][3];
    for (int axis = 0; axis < 3; axis++) {
        corners[0][axis] = place[axis] - work->zone / sight->metric[axis];
        corners[1][axis] = place[axis] + work->zone / sight->metric[axis];
    }
    pn_box window = pn_lattice_window(lattice, corners[0], corners[1], 0);
    for (pn_walk at = pn_walk_over(lattice, window); at.more; pn_walk_on(&at)) {
        double away[3] = {(double)at.index[0], (double)at.index[1], (double)at.index[2]};
        pn_difference(away, place, away);
        if (pn_sight_square(sight, away) <= work->zone * work->zone &&
            work->zones[at.node] < singularity) {
            work->zones[at.node] = (uint8_t)singularity;
        }
    }
}

static void look_around(const searching *work, pn_node node, double radius) {
    pn_sight_look(&work->recovery->data->sight, node, (double[3]){}, radius, work->view);
}

static bool is_topped(const searching *work, pn_node node, pn_node other) {
    return work->zones[other] != PN_WEAK && work->heights[other] > TIE * work->heights[node] &&
           pn_body_alike(work->body, node, other);
}

static bool tops_its_neighbours(const searching *work, pn_node node) {
    pn_neighbour neighbours[PN_MAX_NEAR];
    int count = pn_body_neighbours(work->body, node, false, neighbours);
    for (int i = 0; i < count; i++) {
        if (is_topped(work, node, neighbours[i].node)) {
            return false;
        }
    }
    return true;
}

static bool is_regular_maximum(const searching *work, pn_node node) {
    if (work->zones[node] != PN_REGULAR || !pn_body_has(work->body, node, PN_ACTIVE) ||
        !tops_its_neighbours(work, node)) {
        return false;
    }
    look_around(work, node, work->zone + 1);
    for (int i = 0; i < work->view->count; i++) {
        if (is_topped(work, node, work->view->nodes[i].node)) {
            return false;
        }
    }
    return true;
}

/* PN_NO_NODE if there is none. */
static pn_node find_highest(const searching *work, bool regular) {
    pn_node best = PN_NO_NODE;
    double most = -1;
    for (pn_node node = 0; node < work->body->lattice.size; node++) {
        if (work->heights[node] > most && (!regular || is_regular_maximum(work, node))) {
            best = node;
            most = work->heights[node];
        }
    }
    return best;
}

/* Gives fits of their own to the highest nodes with points, up to a ceiling. */
static pn_status refit_highest(const searching *work, bool regular, double ceiling,
                               pn_context *context) {
    const pn_points *points = &work->recovery->points;
    pn_node best[CANDIDATES + 1] = {};
    int count = 0;
    for (const pn_point *point = points->at; point < points->at + points->count; point++) {
        pn_node node = point->node;
        if (point != pn_points_begin(points, node) || point->kind == PN_POINT_CONDITION ||
            (regular && work->zones[node] != PN_REGULAR) || !(work->heights[node] <= ceiling)) {
            continue;
        }
        int rank = count;
        for (; rank > 0 && work->heights[best[rank - 1]] < work->heights[node]; rank--) {
            best[rank] = best[rank - 1];
        }
        best[rank] = node;
        count += count < CANDIDATES;
    }
    pn_status status = pn_fit_nodes(work->recovery, best, count, context);
    for (int i = 0; i < count; i++) {
        update_height(work, best[i]);
    }
    return status;
}

/* In 3D a first search finds the height, and a second the peak among the better fits. */
static pn_status search(const searching *work, bool regular, pn_node *peak, pn_context *context) {
    *peak = find_highest(work, regular);
    if (*peak == PN_NO_NODE || work->body->lattice.dimension == 2) {
        return pn_context_poll(context);
    }
    pn_status status = refit_highest(work, regular, work->heights[*peak], context);
    *peak = find_highest(work, regular);
    return status;
}

static pn_node active_node_for(const searching *work, pn_node node) {
    if (pn_body_has(work->body, node, PN_ACTIVE)) {
        return node;
    }
    double place[3];
    pn_lattice_node_place(&work->body->lattice, node, place);
    return pn_nearest_node(work->body, place, work->body->materials.of[node]);
}

static bool stands_out(const searching *work, pn_node node) {
    look_around(work, active_node_for(work, node), work->recovery->data->radius);
    double sum = 0;
    for (int i = 0; i < work->view->count; i++) {
        sum += work->heights[work->view->nodes[i].node];
    }
    return work->heights[node] * work->view->count > STANDS_OUT * sum;
}

static void place_of_peak(const searching *work, pn_node node, double place[3]) {
    const pn_point *highest = nullptr;
    height_of(work->recovery, node, &highest);
    if (highest) {
        pn_point_place(&work->body->lattice, highest, place);
    } else {
        pn_lattice_node_place(&work->body->lattice, node, place);
    }
}

static bool is_tight(double curvature) {
    return curvature * LEAST_RADIUS * RADIUS_SLACK > 1;
}

/* Returns whether it did. */
static bool warn_of_tight_radius(const searching *work, pn_node node, const char *name,
                                 pn_notes *warnings) {
    look_around(work, active_node_for(work, node), work->zone);
    double curvature = pn_curvature_in_view(work->body, &work->recovery->points, work->view);
    if (!is_tight(curvature) || !stands_out(work, node)) {
        return false;
    }
    double place[3];
    place_of_peak(work, node, place);
    pn_notes_add(warnings, "/grid/cells",
                 "the %s stress, at %s, lies on a radius of about %.2g cells, and may be far too "
                 "low. It takes 10 cells to the radius to be within 5%%: use at least %.2g times "
                 "the cells along each axis",
                 name, pn_lattice_describe(&work->body->lattice, place).text, 1 / curvature,
                 ADVISED_RADIUS * curvature);
    return true;
}

/* A small notch reads low, so the highest stress may be there and not at the peak that was found.
 * Returns whether it warned. */
static bool warn_of_hidden_peak(const searching *work, double peak, const char *name,
                                pn_notes *warnings) {
    const pn_points *points = &work->recovery->points;
    const pn_point *worst = nullptr;
    double most = STANDS_OUT * peak;
    double curvature = 0;
    for (const pn_point *point = points->at; point < points->at + points->count; point++) {
        double height = pn_von_mises(point->stress, work->body->lattice.dimension);
        if (work->zones[point->node] != PN_REGULAR || !(height > LEAST_FOUND * most)) {
            continue;
        }
        pn_notch notch = pn_notch_at(work->body, points, point, point->stress);
        if (!is_tight(notch.curvature)) {
            continue;
        }
        double radius = pow(fmin(1, USUAL_RATIO / work->ratio), 2) / notch.curvature;
        double found = fmax(LEAST_FOUND, FOUND_AT_ZERO + FOUND_PER_CELL * radius);
        double bound = height + notch.contrast * fmin(notch.load, height) * (1 / found - 1);
        if (found < 1 && bound > most) {
            worst = point;
            most = bound;
            curvature = notch.curvature;
        }
    }
    if (worst) {
        double place[3];
        pn_point_place(&work->body->lattice, worst, place);
        pn_notes_add(warnings, "/grid/cells",
                     "the stress at %s lies on a radius of about %.2g cells, so it reads low, and "
                     "may be above the %s. It takes 10 cells to the radius to be within 5%%: use "
                     "at least %.2g times the cells along each axis",
                     pn_lattice_describe(&work->body->lattice, place).text, 1 / curvature, name,
                     ADVISED_RADIUS * curvature);
    }
    return worst != nullptr;
}

/* Neither the nodes nor the fit see the stress in a notch of about a cell. */
static void warn_of_nick(const searching *work, double peak, bool regular, pn_notes *warnings) {
    const pn_points *points = &work->recovery->points;
    int64_t components = pn_field_components(PN_FIELD_STRESS, work->body->lattice.dimension);
    for (const pn_point *point = points->at; point < points->at + points->count; point++) {
        const double *stress =
            work->recovery->frame->arrays[PN_FIELD_STRESS] + components * point->node;
        if (work->heights[point->node] > NICK_SHARE * peak &&
            (!regular || work->zones[point->node] == PN_REGULAR) &&
            pn_is_loaded_nick(work->body, points, point, stress, NICK_SHARE * peak)) {
            pn_notes_add(warnings, "/grid/cells",
                         "the surface has a notch near %s that is too small or too sharp for the "
                         "grid, and the stress in it may be several times the peak that is given. "
                         "It takes 10 cells to a radius to be within 5%%",
                         pn_lattice_describe_node(&work->body->lattice, point->node).text);
            return;
        }
    }
}

/* Beside a singular point the strain varies without bound, so its zone is left out. */
static double smoothing_around(const searching *work, pn_node node) {
    pn_view *view = work->view;
    look_around(work, active_node_for(work, node), work->recovery->data->radius);
    int kept = 0;
    for (int i = 0; i < view->count; i++) {
        if (work->zones[view->nodes[i].node] == PN_REGULAR) {
            view->nodes[kept++] = view->nodes[i];
        }
    }
    view->count = kept;
    return pn_smoothing_in_view(work->recovery, view);
}

/* At most one warning, of the peak at `node` or of a higher one that the grid may have missed. */
static void judge_peak(const searching *work, pn_node node, bool regular, pn_notes *warnings) {
    const char *name = regular ? "regular peak" : "peak";
    if (warn_of_tight_radius(work, node, name, warnings)) {
        return;
    }
    work->recovery->report->smoothing.at_peak = smoothing_around(work, node);
    if (!warn_of_hidden_peak(work, work->heights[node], name, warnings)) {
        warn_of_nick(work, work->heights[node], regular, warnings);
    }
}

static void warn_of_rough_medium(const searching *work, pn_node node, pn_notes *warnings) {
    const pn_fit_data *data = work->recovery->data;
    if (!data->flaws) {
        return;
    }
    look_around(work, active_node_for(work, node), data->radius);
    bool is_rough = false;
    for (int i = 0; i < work->view->count; i++) {
        is_rough |= (data->flaws[work->view->nodes[i].node] & PN_FLAW_ROUGH) != 0;
    }
    if (is_rough && stands_out(work, node)) {
        pn_notes_add(warnings, work->body->moduli ? "/material" : "/temperature",
                     "the temperature or the moduli change abruptly near the peak stress, at %s, "
                     "so it is a mean over the horizon and may be 25%% too low. Make a jump the "
                     "edge of a region, or use more cells",
                     pn_lattice_describe_node(&work->body->lattice, node).text);
    }
}

static void report_peak(const searching *work, pn_node node, double *von_mises, double at[3]) {
    double place[3];
    place_of_peak(work, node, place);
    pn_lattice_point(&work->body->lattice, place, at);
    *von_mises = work->heights[node];
}

static bool is_noise(const searching *work, pn_node node) {
    const pn_frame *frame = work->recovery->frame;
    double at[3];
    double strain = pn_frame_max_displacement(frame, at) / pn_grid_largest_spacing(&frame->grid);
    double share = fmin(NOISE_GAIN * work->body->level->problem->tolerance, MOST_NOISE);
    return work->heights[node] <
           share * pn_body_lame(work->body, active_node_for(work, node)).mu * strain;
}

static pn_status find_peaks(const searching *work, pn_context *context) {
    pn_report *report = work->recovery->report;
    pn_node node = PN_NO_NODE;
    report->peak_von_mises = NAN;
    pn_status status = search(work, false, &node, context);
    if (status != PN_OK || node == PN_NO_NODE) {
        return status;
    }
    report_peak(work, node, &report->peak_von_mises, report->peak_at);
    if (is_noise(work, node)) {
        return PN_OK;
    }
    report->peak_is_singular = work->zones[node] != PN_REGULAR && stands_out(work, node);
    if (!report->peak_is_singular) {
        judge_peak(work, node, false, &context->warnings);
        warn_of_rough_medium(work, node, &context->warnings);
        return PN_OK;
    }
    status = search(work, true, &node, context);
    report->has_regular_peak = status == PN_OK && node != PN_NO_NODE;
    if (report->has_regular_peak) {
        report_peak(work, node, &report->regular_von_mises, report->regular_at);
        judge_peak(work, node, true, &context->warnings);
    }
    return status;
}

static void survey(const searching *work) {
    const pn_points *points = &work->recovery->points;
    const uint8_t *flaws = work->recovery->data->flaws;
    double place[3];
    for (pn_node node = 0; node < work->body->lattice.size; node++) {
        update_height(work, node);
        if (flaws && flaws[node] & PN_FLAW_SOFTENED) {
            pn_lattice_node_place(&work->body->lattice, node, place);
            mark_zone(work, place, PN_STRONG);
        }
    }
    for (const pn_point *point = points->at; point < points->at + points->count; point++) {
        if (point->singularity >= PN_WEAK) {
            pn_point_place(&work->body->lattice, point, place);
            mark_zone(work, place, point->singularity);
        }
    }
}

pn_status pn_find_peak(const pn_recovery *work, pn_context *context) {
    pn_node size = work->body->lattice.size;
    searching peaks = {work, work->body, pn_allocate(size, sizeof(double)), pn_allocate(size, 1),
                       pn_allocate(1, sizeof(pn_view))};
    peaks.ratio = work->body->level->delta / pn_grid_largest_spacing(&work->body->lattice.grid);
    peaks.zone = fmin(fmax(LEAST_ZONE, peaks.ratio) + ZONE_MARGIN, work->data->radius - 1);
    pn_status status = PN_OK;
    if (peaks.heights && peaks.zones && peaks.view) {
        survey(&peaks);
        status = find_peaks(&peaks, context);
    } else {
        status = pn_fail_memory(&context->error, "the peak stress");
    }
    free(peaks.heights);
    free(peaks.zones);
    free(peaks.view);
    return status;
}
