/* Richardson's extrapolation. If u_h = u + C h^p, then the differences between grids that double
 * fall by 2^p, and u = u_h + (u_h - u_2h) / (2^p - 1). */
#ifndef PN_ANALYSIS_RICHARDSON_H
#define PN_ANALYSIS_RICHARDSON_H

/* Below this order nothing is extrapolated. */
constexpr double PN_LEAST_ORDER = 0.25;

/* How something falls at the end of a study. NaN stands for unknown. */
typedef struct pn_trend {
    double value; /* the last */
    double order;
    double order_before;
} pn_trend;

/* From its last three values, the latest first. */
pn_trend pn_trend_of(const double values[3]);

/* An order is believed if the one before agrees or, failing one, if the theory gives it. */
bool pn_trend_is_settled(const pn_trend *trend);

/* The limit is the last value, plus gains[0] times the last difference, plus gains[1] times the one
 * before it. */
typedef struct pn_extrapolation {
    double order; /* the leading power of h that it removes */
    double gains[2];
    double error_gain; /* the last value's error, over the last difference */
} pn_extrapolation;

/* The trend's order is at least PN_LEAST_ORDER. */
pn_extrapolation pn_extrapolation_for(const pn_trend *trend, int levels);

#endif
