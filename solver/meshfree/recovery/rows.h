/* The rows of one fit, and their sums against the monomials.
 *
 * A fit has its own coordinates: lengths from its centre, over its radius. Stress is σ/μ times that
 * unit, so that every row is a length. */
#ifndef PN_MESHFREE_ROWS_H
#define PN_MESHFREE_ROWS_H

#include "solver/meshfree/recovery/medium.h"
#include "solver/meshfree/recovery/navier.h"
#include "solver/meshfree/recovery/points.h"
#include "solver/meshfree/recovery/sight.h"

enum {
    PN_USUAL_RADIUS = 6,      /* of a fit, in the longest spacing */
    PN_POWERS = 12,           /* 0 to 8, in whole vectors */
    PN_MAX_POINT_ROWS = 2048, /* any more are left out */
};

/* What keeps a fit from a node. */
enum {
    PN_FLAW_SOFTENED = 1,
    PN_FLAW_ROUGH = 2, /* the heat or the moduli */
};

/* What a fit is made to. The arrays are by node. */
typedef struct pn_fit_data {
    const pn_model *model;
    const pn_points *points;
    const pn_state *state;
    const double *dilatation; /* the nodal θ */
    double *
        force[3]; /* per volume and over μ, so that div σ/μ + force = 0; nullptr where it is zero */
    uint8_t *flaws; /* nullptr if there can be none */
    pn_monomials monomials;
    pn_sight sight;
    double radius; /* in the sight's metric, as all distances */
} pn_fit_data;

typedef struct pn_point_row {
    const pn_point *point;
    double x[3];
    double held_weight; /* weights are those of the squared residuals */
    double traction_weight;
} pn_point_row;

typedef struct pn_rows {
    const pn_fit_data *data;
    pn_view view;
    pn_lame lame;
    double ratio;     /* λ/μ */
    int degree;       /* the highest that may be tried */
    double clearance; /* to the nearest singular point in sight; infinite if none is */
    unsigned flaws;   /* of the nodes in sight */
    double unit;
    double scale[3]; /* from cells to the fit's coordinates */
    double weights[PN_MAX_IN_SIGHT];
    double z_powers[2 * PN_SIGHT_REACH + 1][PN_POWERS];
    int point_count;
    pn_point_row points[PN_MAX_POINT_ROWS];
} pn_rows;

/* The rows' weights summed against the monomials, for each pair of components that they couple. */
typedef struct pn_moments {
    double nodes[PN_OCTICS];
    double displacement[3][PN_OCTICS];
    double stress[6][6][PN_SEXTICS]; /* the upper triangle */
} pn_moments;

void pn_rows_gather(pn_rows *rows, const pn_fit_data *data, pn_node anchor, const double centre[3]);

/* Rows with the same key have the same moments, but for a chance of 2⁻⁶⁴. */
uint64_t pn_rows_key(const pn_rows *rows);

void pn_rows_moments(const pn_rows *rows, pn_moments *moments);

/* The rows' weights times their values, against each coefficient of a field. Displacements are
 * counted from the anchor's. */
void pn_rows_project(const pn_rows *rows, double sums[PN_COEFFICIENTS]);

/* Σ weight (values - base) m over the nodes, for the monomials m up to this degree. */
void pn_rows_sum(const pn_rows *rows, const double *values, double base, int degree, double *sums);

#endif
