#include "solver/analysis/richardson.h"

#include <math.h>

constexpr double FORMAL_ORDER = 2;
constexpr double ORDER_SLACK = 0.3; /* orders this close count as the same */

/* An error C h^q + D h^(q+1) gives orders whose distance from q halves with each level. One that
 * keeps more of its distance than this tends elsewhere. */
constexpr double MOST_DISTANCE_KEPT = 0.75;

static double order_between(double coarse, double fine) {
    return coarse > 0 && fine > 0 ? log2(coarse / fine) : NAN;
}

pn_trend pn_trend_of(const double values[3]) {
    return (pn_trend){values[0], order_between(values[1], values[0]),
                      order_between(values[2], values[1])};
}

/* Of the two that the theory gives. */
static double nearest_whole_order(double order) {
    return order < (1 + FORMAL_ORDER) / 2 ? 1 : FORMAL_ORDER;
}

bool pn_trend_is_settled(const pn_trend *trend) {
    double expected =
        isnan(trend->order_before) ? nearest_whole_order(trend->order) : trend->order_before;
    return trend->order >= PN_LEAST_ORDER && fabs(trend->order - expected) <= ORDER_SLACK;
}

static bool tends_to_whole_order(const pn_trend *trend) {
    double whole = nearest_whole_order(trend->order);
    double distance = fabs(trend->order - whole);
    return distance <= ORDER_SLACK &&
           !(distance > MOST_DISTANCE_KEPT * fabs(trend->order_before - whole));
}

static double gain_of(double order) {
    return 1 / (exp2(order) - 1);
}

pn_extrapolation pn_extrapolation_for(const pn_trend *trend, int levels) {
    /* Coarse grids overshoot the formal order, and trusting them would understate the error. */
    bool superconverges = trend->order > FORMAL_ORDER + 1 && pn_trend_is_settled(trend);
    double order = superconverges ? trend->order : fmin(trend->order, FORMAL_ORDER);
    if (levels < 3 || !tends_to_whole_order(trend)) {
        return (pn_extrapolation){order, {gain_of(order), 0}, gain_of(order)};
    }
    /* Extrapolating twice removes the terms of both orders. */
    double whole = nearest_whole_order(trend->order);
    double first = gain_of(whole);
    double second = gain_of(whole + 1);
    return (pn_extrapolation){
        whole, {first + second + first * second, -first * second}, gain_of(order)};
}
