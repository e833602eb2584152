/* The numbers that a solve reports; analysis/describe.c gives them their keys. The report owns its
 * arrays. */
#ifndef PN_RESULT_REPORT_H
#define PN_RESULT_REPORT_H

#include "solver/linear/solver.h"
#include "solver/result/frame.h"

typedef struct pn_errors {
    bool known;
    double l2;
    double relative_l2; /* NaN if the exact solution is zero */
    double max;
} pn_errors;

typedef struct pn_probe {
    double at[3];
    double displacement[3];
    double dilatation;
    double stress[3][3]; /* in plane strain, [2][2] holds σ_zz */
    double von_mises;
} pn_probe;

typedef struct pn_tip {
    size_t crack;
    double at[3];
    double k1;
    double k2;
    double j;
} pn_tip;

/* A total force, and its moment about the origin. In 2D that is moment[2]. */
typedef struct pn_resultant {
    double force[3];
    double moment[3];
} pn_resultant;

/* How far the answer is from that on a coarser grid. */
typedef struct pn_accuracy {
    bool known;
    double change;
    pn_grid grid; /* the coarser one */
} pn_accuracy;

/* The strain energy that the horizon's averaging misses, and where it misses most. */
typedef struct pn_smoothing {
    double energy;
    double at[3];
    double motion;  /* that it adds to the largest displacement, by bending */
    double at_peak; /* as a share of the energy around the peak, or around the regular one */
} pn_smoothing;

typedef struct pn_timing {
    double assemble;
    double solve;
    double evaluate;
    double total;
} pn_timing;

typedef struct pn_report {
    pn_scheme_kind scheme;
    pn_grid grid;
    int64_t unknowns;
    double horizon;
    int64_t quadrature_points; /* 0 unless the scheme is quasi-discrete */
    pn_convergence solver;
    pn_errors errors;
    pn_probe *probes;
    size_t probe_count;
    double strain_energy;
    double max_displacement;
    double max_displacement_at[3];
    bool max_displacement_is_singular; /* it lies under a point load */
    double peak_von_mises;
    double peak_at[3];
    bool peak_is_singular; /* refinement would raise it without end */
    bool has_regular_peak; /* the highest one elsewhere, beside a singular peak */
    double regular_von_mises;
    double regular_at[3];
    pn_resultant *conditions;
    size_t condition_count;
    double volume;        /* of the body as discretised */
    double body_force[3]; /* the total that was applied */
    size_t crack_count;
    pn_tip *tips; /* by crack, and then in the order of its points */
    size_t tip_count;
    pn_accuracy accuracy;
    pn_smoothing smoothing; /* of a static meshfree job */
    pn_timing seconds;
    pn_notes warnings;
} pn_report;

/* From a frame in the nodal basis, once the report has the conditions' forces. */
void pn_report_find_max_displacement(pn_report *report, const pn_problem *problem,
                                     const pn_frame *frame);

/* The report's own record of a tip that another grid found, or nullptr. */
const pn_tip *pn_report_find_tip(const pn_report *report, const pn_tip *tip);

void pn_report_clear(pn_report *report);

#endif
