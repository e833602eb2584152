#include "solver/meshfree/evolution/simulation.h"

#include <stdio.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/search.h"
#include "solver/meshfree/fracture/notch.h"
#include "solver/meshfree/fracture/pieces.h"

/* The energies must balance within this share of those that the body holds or has spent. */
constexpr double BALANCE = 0.02;

/* Below this many cells to the horizon, the lattice traps a crack. */
constexpr double LEAST_RATIO = 2.99;

/* Faces overlap if they do by this many horizons, times the body's mean strain or the stretch at
 * which it breaks. Less is within the elastic noise. */
constexpr double OVERLAP_HORIZONS = 1;

/* Cracks that take this many times their fracture energy were held back. Until they have this
 * maturity, most of what they take is from surfaces that fade. */
constexpr double MOST_EXCESS = 1.5;
constexpr double GROWN = 0.6;

constexpr double NOTABLE_LOST_LOAD = 0.02;
constexpr double NOTABLE_DUST = 0.2;

static bool interpolate(const pn_body *body, const double place[3], pn_gauge *gauge) {
    pn_node nearest = gauge->nodes[0];
    double from[3];
    pn_lattice_node_place(&body->lattice, nearest, from);
    pn_gauge corners = {};
    pn_box cell = pn_lattice_window(&body->lattice, place, place, 1 - 1e-9);
    for (pn_walk at = pn_walk_over(&body->lattice, cell); at.more; pn_walk_on(&at)) {
        double to[3] = {(double)at.index[0], (double)at.index[1], (double)at.index[2]};
        if (!pn_body_has(body, at.node, PN_ACTIVE) || !pn_body_alike(body, nearest, at.node) ||
            !pn_body_sees(body, from, to)) {
            return false;
        }
        double weight = 1;
        for (int axis = 0; axis < 3; axis++) {
            weight *= cell.count[axis] > 1 ? 1 - fabs(place[axis] - to[axis]) : 1;
        }
        corners.nodes[corners.count] = at.node;
        corners.weights[corners.count++] = weight;
    }
    *gauge = corners;
    return true;
}

static pn_status set_gauge(const pn_body *body, size_t probe, pn_gauge *gauge, pn_error *error) {
    const double *point = body->level->problem->probes[probe];
    *gauge = (pn_gauge){1, {pn_node_at(body, point, 1, true)}, {1}};
    if (gauge->nodes[0] == PN_NO_NODE) {
        char path[32];
        snprintf(path, sizeof path, "/probes/%zu", probe);
        return pn_fail(error, PN_INVALID, path,
                       "the probe lies in a part of the body that is too thin for the grid");
    }
    double place[3];
    double nearest[3];
    pn_place_of(body, point, place);
    pn_lattice_node_place(&body->lattice, gauge->nodes[0], nearest);
    if (!interpolate(body, place, gauge)) {
        for (int axis = 0; axis < 3; axis++) {
            gauge->offset[axis] = (place[axis] - nearest[axis]) * body->lattice.h[axis];
        }
    }
    return PN_OK;
}

static void read_gauge(const pn_state *state, const pn_gauge *gauge, double scale, double *values) {
    int d = state->op->model->body.lattice.dimension;
    double gradient[9] = {};
    if (pn_dot(gauge->offset, gauge->offset) > 0 && !pn_damage_of(state->damage, gauge->nodes[0])) {
        pn_cell_gradient(state, gauge->nodes[0], gradient);
    }
    for (int c = 0; c < d; c++) {
        double sum = 0;
        for (int i = 0; i < gauge->count; i++) {
            sum += gauge->weights[i] * state->u[c][gauge->nodes[i]];
        }
        for (int axis = 0; axis < d; axis++) {
            sum += gradient[c * d + axis] * gauge->offset[axis];
        }
        values[c] = scale * sum;
    }
}

static pn_status allow_breaking(pn_simulation *simulation) {
    const pn_level *level = simulation->model->body.level;
    double ratio = level->delta / pn_grid_largest_spacing(&level->grid);
    if (ratio < LEAST_RATIO) {
        pn_notes_add(&simulation->context->warnings, "/horizon",
                     "the horizon is only %.3g cells, so the lattice traps a crack, and the load "
                     "that breaks it can be a quarter too high. Use a ratio of 3 or more",
                     ratio);
    }
    simulation->can_break = true;
    simulation->state->damage = &simulation->fracture.damage;
    return pn_fracture_init(&simulation->fracture, &simulation->system->op, simulation->context);
}

pn_status pn_simulation_init(pn_simulation *simulation, const pn_level *level,
                             pn_context *context) {
    const pn_problem *problem = level->problem;
    *simulation = (pn_simulation){.context = context};
    pn_system *system = nullptr;
    pn_status status = pn_meshfree_build(level, context, &system);
    if (status != PN_OK) {
        return status;
    }
    simulation->system = (pn_meshfree_system *)system;
    simulation->model = &simulation->system->model;
    simulation->state = &simulation->system->state;
    simulation->gauges = pn_allocate((int64_t)problem->probe_count, sizeof *simulation->gauges);
    simulation->resultants = pn_allocate((int64_t)problem->condition_count, sizeof(pn_resultant));
    simulation->row = pn_allocate((int64_t)pn_history_columns(problem), sizeof *simulation->row);
    if (!simulation->gauges || !simulation->resultants || !simulation->row) {
        return pn_fail_memory(&context->error, "the history");
    }
    status = pn_work_meter_init(&simulation->meter, simulation->model, &context->error);
    for (size_t i = 0; status == PN_OK && i < problem->probe_count; i++) {
        status = set_gauge(&simulation->model->body, i, &simulation->gauges[i], &context->error);
    }
    if (status == PN_OK && pn_problem_has_property(problem, PN_PROPERTY_LIMIT)) {
        status = allow_breaking(simulation);
    }
    return status;
}

void pn_simulation_clear(pn_simulation *simulation) {
    pn_fracture_clear(&simulation->fracture);
    pn_work_meter_clear(&simulation->meter);
    if (simulation->system) {
        simulation->system->base.operations->free(&simulation->system->base);
    }
    free(simulation->gauges);
    free(simulation->resultants);
    free(simulation->row);
    *simulation = (pn_simulation){};
}

void pn_simulation_transfer(pn_simulation *simulation, pn_archive *archive) {
    PN_TRANSFER(archive, simulation->energy);
    PN_TRANSFER(archive, simulation->overlap);
    PN_TRANSFER(archive, simulation->overlap_mark);
    PN_TRANSFER(archive, simulation->lost_load);
    pn_work_meter_transfer(&simulation->meter, simulation->model, archive);
    if (simulation->can_break) {
        pn_fracture_transfer(&simulation->fracture, archive);
    }
}

double pn_mean_strain(const pn_body *body, double energy) {
    double volume = body->count * body->lattice.cell_volume;
    return sqrt(2 * fmax(0, energy) / (volume * pn_plane_modulus(body->level->lame)));
}

void pn_simulation_watch(pn_simulation *simulation, double mark, double scale) {
    pn_overlap found = pn_find_overlap(simulation->state);
    found.depth *= scale;
    double strain = pn_mean_strain(&simulation->model->body, simulation->energy.strain);
    if (simulation->fracture.broken > 0) {
        strain = fmax(strain, simulation->fracture.law.unit);
    }
    double noise = OVERLAP_HORIZONS * simulation->model->body.level->delta * strain;
    if (strain > 0 && found.depth > fmax(noise, simulation->overlap.depth)) {
        simulation->overlap = found;
        simulation->overlap_mark = mark;
    }
}

void pn_simulation_find_row(pn_simulation *simulation, double mark, double scale) {
    const pn_problem *problem = simulation->model->body.level->problem;
    const pn_energies *energy = &simulation->energy;
    int d = problem->grid.dimension;
    double totals[PN_HISTORY_TOTALS] = {
        mark,         energy->strain,           energy->kinetic, energy->fracture, energy->damping,
        energy->work, simulation->fracture.area};
    double *next = simulation->row;
    for (int i = 0; i < PN_HISTORY_TOTALS; i++) {
        *next++ = totals[i];
    }
    pn_state_resultants(simulation->state, simulation->resultants);
    for (size_t i = 0; i < problem->condition_count; i++) {
        for (int c = 0; c < d; c++) {
            *next++ = scale * simulation->resultants[i].force[c];
        }
    }
    for (size_t i = 0; i < problem->probe_count; i++, next += d) {
        read_gauge(simulation->state, &simulation->gauges[i], scale, next);
    }
}

static void warn_of_imbalance(const pn_energies *energy, bool is_dynamic, pn_notes *warnings) {
    double held = energy->strain + energy->kinetic + energy->fracture + energy->damping;
    double given = energy->initial + energy->work;
    double scale = fmax(energy->largest, fmax(held, given));
    if (fabs(held - given) > BALANCE * scale) {
        pn_notes_add(
            warnings, is_dynamic ? "/dynamics/step" : "/growth",
            "the energies are %.3g%% out of balance: the body holds or has spent %.4g, and "
            "was given %.4g. %s",
            100 * fabs(held - given) / scale, held, given,
            is_dynamic ? "Use a shorter step, or loads that start more gently"
                       : "The solves were not exact enough to trust the energies");
    }
}

/* The balance counts whatever softening releases. This holds that against the bonds' own law. */
static void warn_of_excess(const pn_simulation *simulation, pn_notes *warnings) {
    const pn_fracture *fracture = &simulation->fracture;
    if (simulation->energy.fracture > MOST_EXCESS * fracture->due &&
        pn_fracture_maturity(fracture) > GROWN) {
        pn_notes_add(warnings, "/material",
                     "the cracks took %.2g times the fracture energy of their area, so the loads "
                     "that drove them are too high. That happens along a held face, and where a "
                     "stress passes the strength over a wide area. Keep cracks off a support with "
                     "\"unbreakable\", or use more cells",
                     simulation->energy.fracture / fracture->due);
    }
}

static void warn(const pn_simulation *simulation, pn_notes *warnings) {
    const pn_body *body = &simulation->model->body;
    bool is_dynamic = body->level->problem->dynamics.is_given;
    if (is_dynamic || simulation->fracture.origin != PN_NO_NODE) {
        warn_of_imbalance(&simulation->energy, is_dynamic, warnings);
    }
    if (simulation->overlap.depth > 0) {
        pn_notes_add(warnings, "/cracks",
                     "crack faces pass through each other, by up to %.3g near %s at the %s %.6g. "
                     "Contact is not modelled, so the answer is unreliable from when they met",
                     simulation->overlap.depth,
                     pn_lattice_describe_node(&body->lattice, simulation->overlap.node).text,
                     is_dynamic ? "time" : "factor", simulation->overlap_mark);
    }
    if (simulation->can_break && simulation->fracture.origin != PN_NO_NODE) {
        pn_warn_of_origin(simulation->model, simulation->fracture.origin, warnings);
        warn_of_excess(simulation, warnings);
    }
    if (simulation->lost_load > NOTABLE_LOST_LOAD) {
        pn_notes_add(warnings, "/boundary",
                     "%.3g%% of the loads lay on fragments that came loose, and were dropped with "
                     "them. Protect the loaded place with \"unbreakable\"",
                     100 * simulation->lost_load);
    }
}

/* Fragments with fewer nodes than one horizon holds are dust, and do not count. */
static pn_status describe_fracture(const pn_simulation *simulation, pn_history *history,
                                   pn_notes *warnings) {
    const pn_fracture *fracture = &simulation->fracture;
    const pn_body *body = &simulation->model->body;
    history->fracture.is_possible = true;
    history->fracture.area = fracture->area;
    history->fracture.strength = fracture->law.strength;
    history->fracture.pieces = body->piece_count;
    if (fracture->broken == 0) {
        return PN_OK;
    }
    pn_pieces pieces;
    pn_status status = pn_pieces_init(&pieces, &fracture->damage, &simulation->context->error);
    if (status == PN_OK) {
        pn_pieces_find(&pieces);
        int32_t count = pn_pieces_count(&pieces, 2 * body->family.count);
        history->fracture.pieces = count > body->piece_count ? count : body->piece_count;
        double dust = (double)pn_pieces_dust(&pieces, 2 * body->family.count) / body->count;
        if (dust > NOTABLE_DUST) {
            pn_notes_add(warnings, "/horizon",
                         "%.0f%% of the body has broken into fragments smaller than a horizon, "
                         "which the grid cannot resolve and \"pieces\" leaves out. Use more "
                         "cells, or check the size of the loads",
                         100 * dust);
        }
    }
    pn_pieces_clear(&pieces);
    return status;
}

/* The context keeps the warnings of the build, and the report gets those and its own. */
pn_status pn_simulation_observe(pn_simulation *simulation, pn_frame *frame, pn_report *report,
                                pn_history *history) {
    const pn_level *level = simulation->model->body.level;
    pn_context *context = simulation->context;
    *frame = pn_frame_of(level);
    *report =
        (pn_report){.scheme = PN_SCHEME_MESHFREE, .grid = level->grid, .horizon = level->delta};
    report->unknowns = simulation->system->base.size;
    pn_notes lasting = context->warnings;
    context->warnings = (pn_notes){.incomplete = lasting.incomplete};
    for (size_t i = 0; i < lasting.count; i++) {
        pn_notes_add(&context->warnings, lasting.items[i].where, "%s", lasting.items[i].text);
    }
    pn_status status = pn_meshfree_observe(simulation->system, frame, report);
    warn(simulation, &context->warnings);
    report->warnings = context->warnings;
    context->warnings = lasting;
    for (size_t i = 0; i < report->probe_count; i++) {
        read_gauge(simulation->state, &simulation->gauges[i], 1, report->probes[i].displacement);
    }
    history->energy = simulation->energy;
    if (status == PN_OK && simulation->can_break) {
        status = describe_fracture(simulation, history, &report->warnings);
    }
    if (status == PN_OK && report->warnings.incomplete) {
        return pn_fail_memory(&context->error, "a warning");
    }
    return status;
}
