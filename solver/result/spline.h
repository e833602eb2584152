/* The cubic B-spline ψ of support 2. At 0 <= t <= 1 in a cell, the four nodes -1, 0, 1, 2 count. */
#ifndef PN_RESULT_SPLINE_H
#define PN_RESULT_SPLINE_H

/* ψ(t + 1 - k) = Σ_p pn_spline_pieces[k][p] t^p */
static const double pn_spline_pieces[4][4] = {
    {1.0 / 6, -0.5, 0.5, -1.0 / 6},
    {2.0 / 3, 0, -1, 0.5},
    {1.0 / 6, 0.5, 0.5, -0.5},
    {0, 0, 0, 1.0 / 6},
};

static inline void pn_spline_values(double t, double values[4]) {
    for (int k = 0; k < 4; k++) {
        const double *c = pn_spline_pieces[k];
        values[k] = c[0] + t * (c[1] + t * (c[2] + t * c[3]));
    }
}

static inline void pn_spline_slopes(double t, double slopes[4]) {
    for (int k = 0; k < 4; k++) {
        const double *c = pn_spline_pieces[k];
        slopes[k] = c[1] + t * (2 * c[2] + t * 3 * c[3]);
    }
}

#endif
