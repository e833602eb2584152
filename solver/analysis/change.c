/* Displacements are compared at the same points, never each at its own grid's extreme: a curved
 * surface puts those extremes at different places, and an exact answer would seem to move. */
#include "solver/analysis/change.h"

#include <float.h>

#include "solver/linear/dense.h"
#include "solver/problem/material.h"

/* A point condition carries load if its force, over the largest displacement, does this share of
 * the work. One that only stops a rigid motion does not. */
constexpr double LOADED_SHARE = 0.01;

/* Displacements are left out this many coarse horizons around a point that carries load, and at
 * least this many coarse cells. */
constexpr double SINGULAR_HORIZONS = 1.5;
constexpr double SINGULAR_CELLS = 4;

/* The coarse grid has lost the part that moves most if none of its nodes sees this share of it. */
constexpr double LEAST_SEEN = 0.5;

/* The largest displacement is compared as a mean over the nodes that reach this share of it. A
 * single node on a curved surface is too noisy. */
constexpr double NEARLY_LARGEST = 0.9;

/* Noise in the energy: of the bound, so many roundings, and so many residuals squared. */
constexpr double NOISE_ROUNDINGS = 16;
constexpr double NOISE_RESIDUALS = 10;

/* Heat can move a body and store nothing. Energy then counts against about what holding the body
 * back would store: this many times μ V (max |u| / L)², where L is the box's diagonal. */
constexpr double RESTRAINT = 4;

/* Pins that fix a rigid motion to less than this are taken to leave it alone. */
constexpr double DEPENDENT = 1e-6;

enum {
    RIGID_MOTIONS = 6, /* along x, y and z, and then about z, x and y */
    PIN_SEARCH = 2     /* cells around a pin, for a node that both grids have */
};

typedef struct comparison {
    const pn_problem *problem;
    pn_answer coarse;
    pn_answer fine;
    double singular_radius; /* 0 if no point carries load */
    double origin[3];       /* of the rotations */
    double motion[RIGID_MOTIONS];
    pn_change change;
} comparison;

static double distance(const double a[3], const double b[3]) {
    return pn_length((double[]){a[0] - b[0], a[1] - b[1], a[2] - b[2]}, 3);
}

static void offer(comparison *work, double size, pn_figure_kind figure, size_t index) {
    if (size > work->change.size) {
        work->change.size = size;
        work->change.figure = figure;
        work->change.index = index;
    }
}

static bool is_loaded_point(const comparison *work, size_t condition) {
    const pn_report *report = work->fine.report;
    return work->problem->conditions[condition].has_point &&
           pn_length(report->conditions[condition].force, 3) * report->max_displacement >
               LOADED_SHARE * 2 * work->change.energy;
}

static bool is_singular(const comparison *work, const double point[3]) {
    for (size_t i = 0; work->singular_radius > 0 && i < work->problem->condition_count; i++) {
        if (is_loaded_point(work, i) &&
            distance(point, work->problem->conditions[i].at) < work->singular_radius) {
            return true;
        }
    }
    return false;
}

/* False outside the body. */
static bool read_node(const pn_frame *frame, int64_t node, double u[3]) {
    u[2] = 0;
    pn_frame_read(frame, PN_FIELD_DISPLACEMENT, node, 1, 1, u);
    return !isnan(u[0]);
}

/* The fine displacement at a coarse node. With an odd count of cells it is interpolated, and is
 * then not known beside a surface or a crack. */
static bool read_fine(const comparison *work, const int64_t index[3], double u[3]) {
    const pn_frame *frame = work->fine.frame;
    const int64_t *coarse_cells = work->coarse.frame->grid.cells;
    pn_box box = pn_grid_box(&frame->grid, 0);
    u[0] = u[1] = u[2] = 0;
    for (int corner = 0; corner < 1 << box.dimension; corner++) {
        int64_t at[3] = {};
        double weight = 1;
        for (int axis = 0; axis < box.dimension; axis++) {
            int64_t place = index[axis] * frame->grid.cells[axis];
            double t = (double)(place % coarse_cells[axis]) / (double)coarse_cells[axis];
            int side = corner >> axis & 1;
            at[axis] = place / coarse_cells[axis] + side;
            weight *= side ? t : 1 - t;
        }
        if (weight == 0) {
            continue;
        }
        int64_t node = pn_box_offset(&box, at);
        const double *damage = frame->arrays[PN_FIELD_DAMAGE];
        double value[3];
        if (!read_node(frame, node, value) || (weight < 1 && damage && damage[node] > 0)) {
            return false;
        }
        for (int a = 0; a < 3; a++) {
            u[a] += weight * value[a];
        }
    }
    return true;
}

/* Both displacements at a coarse node. */
typedef struct pair {
    double at[3];
    double coarse[3];
    double fine[3];
} pair;

static bool read_pair(const comparison *work, const int64_t index[3], pair *both) {
    const pn_frame *frame = work->coarse.frame;
    pn_box box = pn_grid_box(&frame->grid, 0);
    pn_grid_point(&frame->grid, index, both->at);
    return pn_box_holds(&box, index) &&
           read_node(frame, pn_box_offset(&box, index), both->coarse) &&
           read_fine(work, index, both->fine);
}

static bool read_nearest_pair(const comparison *work, const double point[3], pair *nearest) {
    const pn_grid *grid = &work->coarse.frame->grid;
    pn_box around = {grid->dimension, .count = {1, 1, 1}};
    for (int axis = 0; axis < grid->dimension; axis++) {
        double place = (point[axis] - grid->min[axis]) / pn_grid_spacing(grid, axis);
        around.first[axis] = llround(place) - PIN_SEARCH;
        around.count[axis] = 2 * PIN_SEARCH + 1;
    }
    bool found = false;
    for (int64_t k = 0; k < pn_box_size(&around); k++) {
        int64_t index[3];
        pair both;
        pn_box_index(&around, k, index);
        if (read_pair(work, index, &both) &&
            (!found || distance(both.at, point) < distance(nearest->at, point))) {
            *nearest = both;
            found = true;
        }
    }
    return found;
}

/* One component of each rigid motion at a point. */
static void rigid_row(const comparison *work, const double point[3], int component,
                      double row[RIGID_MOTIONS]) {
    double x = point[0] - work->origin[0];
    double y = point[1] - work->origin[1];
    double z = point[2] - work->origin[2];
    const double rows[3][RIGID_MOTIONS] = {
        {1, 0, 0, -y, 0, z}, {0, 1, 0, x, -z, 0}, {0, 0, 1, 0, y, -x}};
    for (int m = 0; m < RIGID_MOTIONS; m++) {
        row[m] = rows[component][m];
    }
}

/* A pin holds its nearest node, which is another on each grid. So the two answers differ by a rigid
 * motion, and this fits it to the differences at the pins that carry no load. */
static void find_rigid_motion(comparison *work) {
    pn_dense normal;
    pn_dense_reset(&normal, RIGID_MOTIONS);
    int pins = 0;
    for (size_t i = 0; i < work->problem->condition_count; i++) {
        const pn_condition *pin = &work->problem->conditions[i];
        pair both;
        if (!pin->has_point || pin->kind != PN_CONDITION_DISPLACEMENT || is_loaded_point(work, i) ||
            !read_nearest_pair(work, pin->at, &both)) {
            continue;
        }
        for (int a = 0; pins == 0 && a < 3; a++) {
            work->origin[a] = both.at[a];
        }
        pins++;
        for (int a = 0; a < work->fine.frame->grid.dimension; a++) {
            double row[RIGID_MOTIONS];
            double weight = pin->values[a].text ? 1 : 0;
            rigid_row(work, both.at, a, row);
            pn_dense_add(&normal, weight, row);
            for (int m = 0; m < RIGID_MOTIONS; m++) {
                work->motion[m] += weight * row[m] * (both.coarse[a] - both.fine[a]);
            }
        }
    }
    pn_dense_factorize(&normal, DEPENDENT);
    pn_dense_solve(&normal, work->motion);
}

/* Takes that rigid motion out of a coarse displacement. */
static void align(const comparison *work, const double point[3], double u[3]) {
    for (int a = 0; a < work->fine.frame->grid.dimension; a++) {
        double row[RIGID_MOTIONS];
        rigid_row(work, point, a, row);
        for (int m = 0; m < RIGID_MOTIONS; m++) {
            u[a] -= row[m] * work->motion[m];
        }
    }
}

/* Over the fine nodes that are not singular; -1 if there is none. */
static double largest_displacement(const comparison *work) {
    if (work->singular_radius == 0) {
        return work->fine.report->max_displacement;
    }
    const pn_frame *frame = work->fine.frame;
    pn_box box = pn_grid_box(&frame->grid, 0);
    double largest = -1;
    for (int64_t node = 0; node < pn_box_size(&box); node++) {
        int64_t index[3];
        double point[3];
        double u[3];
        if (read_node(frame, node, u) && pn_length(u, 3) > largest) {
            pn_box_index(&box, node, index);
            pn_grid_point(&frame->grid, index, point);
            largest = is_singular(work, point) ? largest : pn_length(u, 3);
        }
    }
    return largest;
}

/* Lengths of the displacement at the coarse nodes, with sums weighted by their volumes. */
typedef struct tally {
    double largest;
    double fine;
    double coarse;
} tally;

/* Over the nodes that are not singular, and that move at least this far on the fine grid. */
static tally tally_nodes(const comparison *work, double least) {
    const pn_frame *frame = work->coarse.frame;
    pn_box box = pn_grid_box(&frame->grid, 0);
    tally sum = {.largest = -1};
    for (int64_t node = 0, count = pn_box_size(&box); node < count; node++) {
        int64_t index[3];
        pair both;
        pn_box_index(&box, node, index);
        if (frame->volumes[node] > 0 && read_pair(work, index, &both) &&
            pn_length(both.fine, 3) >= least && !is_singular(work, both.at)) {
            align(work, both.at, both.coarse);
            sum.largest = fmax(sum.largest, pn_length(both.fine, 3));
            sum.fine += frame->volumes[node] * pn_length(both.fine, 3);
            sum.coarse += frame->volumes[node] * pn_length(both.coarse, 3);
        }
    }
    return sum;
}

/* False if the coarse grid misses the place that moves most. */
static bool compare_displacements(comparison *work) {
    double largest = largest_displacement(work);
    double seen = tally_nodes(work, 0).largest;
    if (seen < 0 || seen < LEAST_SEEN * largest) {
        return false;
    }
    if (seen == 0) {
        return true;
    }
    tally top = tally_nodes(work, NEARLY_LARGEST * seen);
    offer(work, fabs(top.coarse / top.fine - 1), PN_FIGURE_LARGEST_DISPLACEMENT, 0);
    for (size_t i = 0; i < work->fine.report->probe_count; i++) {
        const pn_probe *fine = &work->fine.report->probes[i];
        pn_probe coarse = work->coarse.report->probes[i];
        if (!is_singular(work, fine->at)) {
            align(work, fine->at, coarse.displacement);
            offer(work, distance(coarse.displacement, fine->displacement) / largest,
                  PN_FIGURE_PROBE, i);
        }
    }
    return true;
}

static double volume_of(const pn_frame *frame) {
    pn_box box = pn_grid_box(&frame->grid, 0);
    double cells = 0;
    for (int64_t node = 0, count = pn_box_size(&box); node < count; node++) {
        cells += frame->volumes[node];
    }
    return cells * pn_grid_cell_volume(&frame->grid);
}

double pn_energy_bound(const pn_level *level, pn_answer answer) {
    double mu = 0;
    for (size_t material = 0; material <= level->problem->region_count; material++) {
        mu = fmax(mu, pn_typical_lame(level->problem, material, &level->scope).mu);
    }
    double strain = answer.report->max_displacement / pn_grid_smallest_spacing(&answer.frame->grid);
    return mu * strain * strain * volume_of(answer.frame);
}

static double energy_noise(const comparison *work, const pn_level *level) {
    double residual = NOISE_RESIDUALS * fmax(work->coarse.report->solver.relative_residual,
                                             work->fine.report->solver.relative_residual);
    return pn_energy_bound(level, work->fine) *
           (NOISE_ROUNDINGS * DBL_EPSILON + residual * residual);
}

/* (K_I, K_II) is one vector, relative to the largest at any tip. Cracks that the load does not open
 * have none to speak of, so the scale is at least σ √(πδ), with σ the stress of the mean energy. */
static void compare_tips(comparison *work) {
    const pn_report *fine = work->fine.report;
    if (fine->tip_count == 0) {
        return;
    }
    const pn_frame *frame = work->fine.frame;
    double stress = sqrt(4 * frame->lame.mu) * sqrt(work->change.energy / volume_of(frame));
    double scale = stress * sqrt(M_PI * fine->horizon);
    for (size_t i = 0; i < fine->tip_count; i++) {
        scale = fmax(scale, hypot(fine->tips[i].k1, fine->tips[i].k2));
    }
    for (size_t i = 0; i < fine->tip_count; i++) {
        const pn_tip *tip = &fine->tips[i];
        const pn_tip *other = pn_report_find_tip(work->coarse.report, tip);
        if (other) {
            offer(work, hypot(other->k1 - tip->k1, other->k2 - tip->k2) / scale,
                  PN_FIGURE_STRESS_INTENSITY, tip->crack);
        }
    }
}

static void find_singular_points(comparison *work) {
    const pn_report *coarse = work->coarse.report;
    for (size_t i = 0; i < work->problem->condition_count; i++) {
        if (is_loaded_point(work, i)) {
            work->singular_radius = fmax(SINGULAR_HORIZONS * coarse->horizon,
                                         SINGULAR_CELLS * pn_grid_largest_spacing(&coarse->grid));
            work->change.has_point_support |=
                work->problem->conditions[i].kind == PN_CONDITION_DISPLACEMENT;
        }
    }
}

static double reference_energy(const pn_problem *problem, pn_answer answer) {
    const pn_frame *frame = answer.frame;
    if (!problem->temperature.text) {
        return answer.report->strain_energy;
    }
    double strain = answer.report->max_displacement / distance(frame->grid.min, frame->grid.max);
    return fmax(answer.report->strain_energy,
                RESTRAINT * frame->lame.mu * strain * strain * volume_of(frame));
}

pn_change pn_measure_change(const pn_level *level, pn_answer coarse, pn_answer fine) {
    comparison work = {level->problem, coarse, fine};
    double noise = energy_noise(&work, level);
    bool is_strained = fine.report->strain_energy > noise;
    if (is_strained) {
        work.change.energy = reference_energy(level->problem, fine);
        find_singular_points(&work);
    }
    find_rigid_motion(&work);
    if (!compare_displacements(&work)) {
        work.change.size = NAN;
        return work.change;
    }
    if (is_strained && work.singular_radius == 0) {
        double moved = fabs(coarse.report->strain_energy - fine.report->strain_energy) - noise;
        offer(&work, moved / work.change.energy, PN_FIGURE_ENERGY, 0);
    }
    if (is_strained) {
        compare_tips(&work);
    }
    return work.change;
}
