/* The exact integral, along rays. A ray is cut wherever its integrand changes piece: at grid planes
 * and at the kernel's kinks. The first piece takes the kernel's singularity as a Gauss-Jacobi
 * weight. The integral of a ray is smooth enough in the direction for composite Gauss rules. */
#include <math.h>

#include "solver/quadrature/gauss.h"
#include "solver/quadrature/rule.h"

enum {
    PANEL_POINTS = 16
};

/* Radians of a cosine that a radial piece, and a panel of directions, integrate to rounding. */
static const double PIECE_PHASE = 6;
static const double PANEL_PHASE = 14;

typedef struct rays {
    const pn_profile *profile;
    int dimension;
    pn_gauss origin;
    pn_gauss gauss;
    double reach[3]; /* grid planes per unit length, by axis */
    double shells;   /* evenly spaced cuts per unit length */
    int pole;        /* in 3D, the axis from which the polar angle is measured */
    double polar_panels;
    double azimuth_panels; /* at the equator */
    pn_rule_visitor *visit;
    void *data;
} rays;

static rays make_rays(const pn_profile *profile, int dimension, int points, pn_rule_visitor *visit,
                      void *data) {
    rays rule = {.profile = profile, .dimension = dimension, .pole = 2};
    rule.origin = pn_gauss_rule(points, dimension + 1 - profile->exponent);
    rule.gauss = pn_gauss_rule(points, 0);
    rule.visit = visit;
    rule.data = data;
    for (int k = 0; k < points; k++) {
        /* From here on, both rules integrate a plain function. */
        rule.origin.weights[k] /= pow(rule.origin.points[k], dimension + 1 - profile->exponent);
    }
    return rule;
}

static void visit_piece(const rays *rule, const double *direction, double weight, double from,
                        double to) {
    const pn_gauss *gauss = from == 0 ? &rule->origin : &rule->gauss;
    double scale = weight * (to - from) / rule->profile->moment;
    for (int k = 0; k < gauss->count; k++) {
        double r = from + (to - from) * gauss->points[k];
        double power = r * r * r * (rule->dimension == 3 ? r : 1);
        double share = scale * gauss->weights[k] * power * pn_profile_value(rule->profile, r);
        rule->visit(rule->data, direction, r, share);
    }
}

static void visit_ray(const rays *rule, const double *direction, double weight) {
    /* Four families of evenly spaced cuts: the planes of each axis, and the shells. */
    double rates[4] = {0, 0, 0, rule->shells};
    double passed[4] = {0};
    for (int axis = 0; direction && axis < rule->dimension; axis++) {
        rates[axis] = rule->reach[axis] * direction[axis];
    }
    int piece = 0;
    for (double from = 0; from < 1;) {
        double cuts[4];
        double to = rule->profile->ends[piece];
        for (int family = 0; family < 4; family++) {
            cuts[family] = rates[family] > 0 ? (passed[family] + 1) / rates[family] : 2;
            to = fmin(to, cuts[family]);
        }
        visit_piece(rule, direction, weight, from, to);
        for (int family = 0; family < 4; family++) {
            passed[family] += cuts[family] <= to;
        }
        piece += rule->profile->ends[piece] <= to;
        from = to;
    }
}

/* The k-th angle in [0, π/2] of a composite rule, and its weight out of 1. */
static double angle_of(const pn_gauss *panel, int64_t panels, int64_t k, double *weight) {
    int64_t index = k / PANEL_POINTS;
    *weight = panel->weights[k % PANEL_POINTS] / (double)panels;
    return M_PI_2 * ((double)index + panel->points[k % PANEL_POINTS]) / (double)panels;
}

static pn_status visit_circle(const rays *rule, const pn_gauss *panel, double polar, double weight,
                              pn_context *context) {
    int64_t panels = (int64_t)fmax(1, ceil(rule->azimuth_panels * sin(polar)));
    pn_status status = PN_OK;
    for (int64_t k = 0; status == PN_OK && k < panels * PANEL_POINTS; k++) {
        double part = 0;
        double azimuth = angle_of(panel, panels, k, &part);
        double direction[3];
        direction[rule->pole] = rule->dimension == 3 ? cos(polar) : 0;
        direction[(rule->pole + 1) % 3] = sin(polar) * cos(azimuth);
        direction[(rule->pole + 2) % 3] = sin(polar) * sin(azimuth);
        visit_ray(rule, direction, weight * part);
        if (k % (4 * PANEL_POINTS) == 0) {
            status = pn_context_poll(context);
        }
    }
    return status;
}

static pn_status visit_orthant(const rays *rule, pn_context *context) {
    pn_gauss panel = pn_gauss_rule(PANEL_POINTS, 0);
    if (rule->dimension == 2) {
        return visit_circle(rule, &panel, M_PI_2, 1, context);
    }
    int64_t panels = (int64_t)fmax(1, ceil(rule->polar_panels));
    pn_status status = PN_OK;
    for (int64_t k = 0; status == PN_OK && k < panels * PANEL_POINTS; k++) {
        double part = 0;
        double polar = angle_of(&panel, panels, k, &part);
        status = visit_circle(rule, &panel, polar, M_PI_2 * sin(polar) * part, context);
    }
    return status;
}

static rays make_smooth_rays(const pn_profile *profile, int dimension, double phase,
                             pn_rule_visitor *visit, void *data) {
    rays rule = make_rays(profile, dimension, 10, visit, data);
    rule.shells = ceil(phase / PIECE_PHASE);
    rule.polar_panels = phase * M_PI_2 / PANEL_PHASE;
    rule.azimuth_panels = rule.polar_panels;
    return rule;
}

void pn_rule_radial(const pn_profile *profile, int dimension, double phase, pn_rule_visitor *visit,
                    void *data) {
    rays rule = make_smooth_rays(profile, dimension, phase, visit, data);
    visit_ray(&rule, NULL, 1);
}

pn_status pn_rule_smooth(const pn_profile *profile, int dimension, double phase,
                         pn_rule_visitor *visit, void *data, pn_context *context) {
    rays rule = make_smooth_rays(profile, dimension, phase, visit, data);
    return visit_orthant(&rule, context);
}

static int points_per_piece(int dimension) {
    return dimension == 2 ? 10 : 7;
}

/* Where the rim meets a grid plane, a ray's integral has a jump in its fourth derivative, so the
 * directions must resolve the cells at the rim. The rim's entries fall as the reach grows, so a
 * wide stencil does with fewer to a cell. tests/unit/test_stencil.c holds these to 1e-9 and 1e-7.
 */
static double panels_for(int dimension, double reach) {
    if (reach <= 1) {
        return 1;
    }
    return dimension == 2 ? 12 + 0.4 * reach : 2.5 + 0.25 * reach;
}

static void size_panels(rays *rule, const double reach[3]) {
    for (int axis = 0; axis < rule->dimension; axis++) {
        rule->reach[axis] = reach[axis];
        if (rule->dimension == 3 && reach[axis] > reach[rule->pole]) {
            rule->pole = axis;
        }
    }
    double across = fmax(rule->reach[(rule->pole + 1) % 3], rule->reach[(rule->pole + 2) % 3]);
    rule->polar_panels = panels_for(rule->dimension, rule->reach[rule->pole]);
    rule->azimuth_panels = panels_for(rule->dimension, across);
}

pn_status pn_rule_piecewise(const pn_profile *profile, int dimension, const double reach[3],
                            pn_rule_visitor *visit, void *data, pn_context *context) {
    rays rule = make_rays(profile, dimension, points_per_piece(dimension), visit, data);
    size_panels(&rule, reach);
    return visit_orthant(&rule, context);
}

double pn_rule_piecewise_size(int dimension, const double reach[3]) {
    rays rule = {.dimension = dimension, .pole = 2};
    size_panels(&rule, reach);
    double directions = PANEL_POINTS * rule.azimuth_panels;
    if (dimension == 3) {
        directions *= 0.75 * PANEL_POINTS * rule.polar_panels;
    }
    double pieces = 1 + 0.6 * (rule.reach[0] + rule.reach[1] + rule.reach[2]);
    return directions * pieces * points_per_piece(dimension);
}
