/* Chords are scattered through the nodes' cells. Those with a jump estimate what the nodes miss of
 * the total. The force's positive and negative parts are totalled apart, so they cannot cancel. */
#include "solver/collocation/force/between.h"

#include <math.h>
#include <string.h>

#include "solver/problem/jumps.h"

enum {
    MOST_CHORDS = 1 << 15,
    CHORDS_TO_A_NODE = 16,
};

/* A smaller jump, as a share of the force beside it, cannot move the total much. */
constexpr double JUMP = 0.25;

/* A total that is further off gets a warning, if that is beyond the scatter's own deviation. */
constexpr double MOST_ERROR = 0.05;
constexpr double DEVIATIONS = 2;

/* Irrational steps that fill a cube evenly: three for the offset, and one to choose the node. */
static const double STEPS[4] = {0.8566748839, 0.7338918566, 0.6287067210, 0.5385972572};

/* Of one sign of one component, in the units of a sum over the nodes. */
typedef struct tally {
    double missed;
    double variance;
    double largest; /* of the terms */
    double at[3];
} tally;

typedef struct survey {
    const pn_grid *grid;
    const pn_node_set *nodes;
    const double *force;
    int64_t chords;
    double weight; /* nodes to a chord */
    int component;
    const pn_formula *formula;
    tally parts[2];
} survey;

static double scatter(int64_t sample, int axis) {
    double turns = ((double)sample + 0.5) * STEPS[axis];
    return turns - (double)(int64_t)turns;
}

/* Never falls as the sample grows. */
static int64_t place_of(const survey *work, int64_t sample) {
    return (int64_t)(((double)sample + scatter(sample, 3)) * work->weight);
}

static void count_chord(tally *part, const pn_chord *chord, double sign, double weight) {
    double mean = (fmax(sign * chord->ends[0], 0) + fmax(sign * chord->ends[1], 0)) / 2;
    double missed = weight * (mean - fmax(sign * chord->middle, 0));
    part->missed += missed;
    part->variance += missed * missed;
    if (fabs(missed) > part->largest) {
        part->largest = fabs(missed);
        memcpy(part->at, chord->point, sizeof part->at);
    }
}

static void try_chord(survey *work, int64_t sample, const int64_t index[3], int64_t place) {
    const pn_grid *grid = work->grid;
    pn_chord chord = {.middle = work->force[place * grid->dimension + work->component]};
    pn_grid_point(grid, index, chord.point);
    double ends[2][3] = {};
    for (int axis = 0; axis < 3 && axis < grid->dimension; axis++) {
        double spacing = (grid->max[axis] - grid->min[axis]) / (double)grid->cells[axis];
        chord.offset[axis] = (scatter(sample, axis) - 0.5) * spacing;
        ends[0][axis] = chord.point[axis] + chord.offset[axis];
        ends[1][axis] = chord.point[axis] - chord.offset[axis];
    }
    for (int end = 0; end < 2; end++) {
        chord.ends[end] = pn_formula_value(work->formula, ends[end]);
    }
    if (pn_chord_has_jump(&chord, work->formula, JUMP, 0)) {
        count_chord(&work->parts[0], &chord, 1, work->weight);
        count_chord(&work->parts[1], &chord, -1, work->weight);
    }
}

static void try_chords(survey *work) {
    const pn_node_set *nodes = work->nodes;
    int64_t sample = 0;
    for (int64_t row = 0; row < pn_box_rows(&nodes->box); row++) {
        for (int64_t r = nodes->row_runs[row]; r < nodes->row_runs[row + 1]; r++) {
            const pn_run *run = &nodes->runs[r];
            for (; sample < work->chords && place_of(work, sample) < run->place + run->length;
                 sample++) {
                int64_t place = place_of(work, sample);
                int64_t index[3];
                pn_node_set_index(nodes, row, run, index);
                index[work->grid->dimension - 1] += place - run->place;
                try_chord(work, sample, index, place);
            }
        }
    }
}

/* The part whose total is off, if there is one. */
static const tally *find_wrong_part(const survey *work) {
    if (work->parts[0].largest == 0 && work->parts[1].largest == 0) {
        return nullptr;
    }
    double total = 0;
    for (int64_t i = 0; i < work->nodes->size * work->grid->dimension; i++) {
        total += fabs(work->force[i]);
    }
    for (const tally *part = work->parts; part < work->parts + 2; part++) {
        double doubt = total > 0 ? DEVIATIONS * sqrt(part->variance) : 0;
        if (fabs(part->missed) > fmax(MOST_ERROR * total, doubt)) {
            return part;
        }
    }
    return nullptr;
}

pn_status pn_check_force_between_nodes(const pn_level *level, const pn_node_set *nodes,
                                       const double *force, pn_context *context) {
    int64_t chords = (int64_t)fmin(MOST_CHORDS, (double)nodes->size * CHORDS_TO_A_NODE);
    for (int c = 0; chords > 0 && c < level->grid.dimension; c++) {
        pn_formula *formula = nullptr;
        pn_status status = pn_formula_compile(&level->problem->body_force[c], &level->scope,
                                              &formula, &context->error);
        if (status != PN_OK) {
            return status;
        }
        double weight = (double)nodes->size / (double)chords;
        survey work = {&level->grid, nodes, force, chords, weight, c, formula};
        if (!pn_formula_is_constant(formula)) {
            try_chords(&work);
        }
        pn_formula_free(formula);
        const tally *part = find_wrong_part(&work);
        if (part) {
            pn_notes_add(&context->warnings, "/body_force",
                         "the body force jumps between the nodes near %s. This scheme reads it "
                         "at the nodes alone, so its total is off by more than %.0f%%. Use more "
                         "cells, put each jump midway between nodes, or use the meshfree scheme",
                         pn_point_text(level->grid.dimension, part->at).text, 100 * MOST_ERROR);
            break;
        }
    }
    return PN_OK;
}
