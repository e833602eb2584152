/* How far a meshfree answer moves between a coarse grid and a fine one. */
#ifndef PN_ANALYSIS_CHANGE_H
#define PN_ANALYSIS_CHANGE_H

#include "solver/result/frame.h"
#include "solver/result/report.h"

typedef struct pn_answer {
    const pn_frame *frame;
    const pn_report *report;
} pn_answer;

typedef enum pn_figure_kind {
    PN_FIGURE_ENERGY,
    PN_FIGURE_LARGEST_DISPLACEMENT,
    PN_FIGURE_PROBE,
    PN_FIGURE_STRESS_INTENSITY,
} pn_figure_kind;

/* The figure that moved most. */
typedef struct pn_change {
    double size; /* relative; NaN if the coarse grid has too little of the body to compare */
    pn_figure_kind figure;
    size_t index;  /* of the probe or the crack */
    double energy; /* that changes of energy are relative to; 0 if the body's own is noise */
    bool has_point_support; /* that carries load, under which no displacement has a limit */
} pn_change;

pn_change pn_measure_change(const pn_level *level, pn_answer coarse, pn_answer fine);

/* μ V (max |u| / h)²: the energy if the displacement changed by all its size from node to node. The
 * errors of rounding and of a linear solve are shares of it. */
double pn_energy_bound(const pn_level *level, pn_answer answer);

#endif
