/* What dynamics and growth find beyond their last frame. */
#ifndef PN_RESULT_HISTORY_H
#define PN_RESULT_HISTORY_H

#include "solver/base/document.h"
#include "solver/problem/problem.h"

/* strain + kinetic + fracture + damping = initial + work */
typedef struct pn_energies {
    double strain;
    double kinetic;
    double fracture; /* released by softening */
    double damping;
    double work;    /* of the loads, the supports and the heat */
    double initial; /* the strain and kinetic energy at t = 0 */
    double largest; /* that initial + work has been */
} pn_energies;

typedef struct pn_history {
    bool is_dynamic;
    double *marks; /* each frame's time or factor */
    int frame_count;
    pn_energies energy;
    struct {
        double step;
        int64_t steps;
    } dynamics;
    struct {
        double first_factor; /* NaN if nothing softened */
        double peak_factor;
        int64_t solves;
        pn_growth_end ended; /* PN_ENDS_COUNT while it goes on */
    } growth;
    struct {
        bool is_possible;
        double area;
        int32_t pieces;
        double strength;
    } fracture;
} pn_history;

static inline bool pn_has_history(const pn_problem *problem) {
    return problem->dynamics.is_given || problem->growth.is_given;
}

/* Adds its keys to the result being written. */
void pn_history_describe(const pn_history *history, pn_document *out);

/* A row of the history has the time or the factor, the five energies that change, the area of new
 * crack, each condition's force and each probe's displacement. */
enum {
    PN_HISTORY_TOTALS = 7 /* the columns before the forces */
};

size_t pn_history_columns(const pn_problem *problem);

/* The column's path in the result, as in "probes.0.displacement.1"; or "time" or "factor". */
pn_text pn_history_column_name(const pn_problem *problem, size_t column);

/* About the most rows that a history has. */
int64_t pn_history_most_rows(const pn_problem *problem);

#endif
