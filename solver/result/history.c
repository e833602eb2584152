#include "solver/result/history.h"

#include <math.h>
#include <stdio.h>

enum {
    MOST_ROWS = 10000,
    FEWEST_ROWS = 500,
    MOST_VALUES = 5000000
};

size_t pn_history_columns(const pn_problem *problem) {
    size_t d = (size_t)problem->grid.dimension;
    return PN_HISTORY_TOTALS + d * (problem->condition_count + problem->probe_count);
}

pn_text pn_history_column_name(const pn_problem *problem, size_t column) {
    static const char *const totals[PN_HISTORY_TOTALS] = {
        "time",           "energy.strain", "energy.kinetic", "energy.fracture",
        "energy.damping", "energy.work",   "fracture.area"};
    pn_text name;
    size_t d = (size_t)problem->grid.dimension;
    size_t vector = (column - PN_HISTORY_TOTALS) / d;
    size_t component = (column - PN_HISTORY_TOTALS) % d;
    if (column < PN_HISTORY_TOTALS) {
        bool is_factor = column == 0 && problem->growth.is_given;
        snprintf(name.text, sizeof name.text, "%s", is_factor ? "factor" : totals[column]);
    } else if (vector < problem->condition_count) {
        snprintf(name.text, sizeof name.text, "boundary.%zu.force.%zu", vector, component);
    } else {
        snprintf(name.text, sizeof name.text, "probes.%zu.displacement.%zu",
                 vector - problem->condition_count, component);
    }
    return name;
}

int64_t pn_history_most_rows(const pn_problem *problem) {
    int64_t rows = MOST_VALUES / (int64_t)pn_history_columns(problem);
    return rows > MOST_ROWS ? MOST_ROWS : rows < FEWEST_ROWS ? FEWEST_ROWS : rows;
}

static void add_energies(const pn_energies *energy, pn_document *out) {
    pn_document_object(out, "energy");
    pn_document_number(out, "strain", energy->strain);
    pn_document_number(out, "kinetic", energy->kinetic);
    pn_document_number(out, "fracture", energy->fracture);
    pn_document_number(out, "damping", energy->damping);
    pn_document_number(out, "work", energy->work);
    pn_document_number(out, "initial", energy->initial);
    pn_document_end(out);
}

static void add_growth(const pn_history *history, pn_document *out) {
    pn_document_object(out, "growth");
    pn_document_number(out, "first_factor", history->growth.first_factor);
    pn_document_number(out, "peak_factor", history->growth.peak_factor);
    pn_document_number(out, "solves", (double)history->growth.solves);
    if (history->growth.ended == PN_ENDS_COUNT) {
        pn_document_number(out, "ended", NAN);
    } else {
        pn_document_text(out, "ended", pn_growth_end_names[history->growth.ended]);
    }
    pn_document_end(out);
}

void pn_history_describe(const pn_history *history, pn_document *out) {
    pn_document_list(out, "frames");
    for (int i = 0; i < history->frame_count; i++) {
        pn_document_object(out, nullptr);
        pn_document_number(out, history->is_dynamic ? "time" : "factor", history->marks[i]);
        pn_document_end(out);
    }
    pn_document_end(out);
    add_energies(&history->energy, out);
    if (history->is_dynamic) {
        pn_document_object(out, "dynamics");
        pn_document_number(out, "step", history->dynamics.step);
        pn_document_number(out, "steps", (double)history->dynamics.steps);
        pn_document_end(out);
    } else {
        add_growth(history, out);
    }
    if (history->fracture.is_possible) {
        pn_document_object(out, "fracture");
        pn_document_number(out, "area", history->fracture.area);
        pn_document_number(out, "pieces", history->fracture.pieces);
        pn_document_number(out, "strength", history->fracture.strength);
        pn_document_end(out);
    }
}
