/* The exact integral, along rays. A ray is cut wherever its integrand changes piece: at grid planes
 * and at the kernel's kinks. The first piece takes the kernel's singularity as a Gauss-Jacobi
 * weight. A ray's integral has a kink where its end crosses a grid plane, so the arcs of directions
 * are cut there too. Every piece then gets a Gauss rule. */
#include <math.h>

#include "solver/base/gauss.h"
#include "solver/collocation/quadrature/rule.h"

/* Radians of a cosine that a piece of a ray, and of an arc, integrates to rounding. */
constexpr double RAY_PHASE = 6;
constexpr double ARC_PHASE = 14;

/* Gauss points to a piece, by dimension. They hold the stencils to 1e-9 of their largest entry in
 * 2D and to 1e-7 in 3D. A long arc gets more, which keeps the rule's moments exact. */
static const int RAY_POINTS[] = {[2] = 8, [3] = 6};
static const int ARC_POINTS[] = {[2] = 7, [3] = 4};
constexpr double ARC_POINTS_PER_RADIAN = 9;

typedef struct rays {
    const pn_profile *profile;
    int dimension;
    pn_gauss origin;
    pn_gauss gauss;
    double reach[3]; /* grid planes per unit length, by axis */
    double shells;   /* evenly spaced cuts of a ray */
    double sectors;  /* evenly spaced cuts of a quarter circle of radius 1 */
    int arc_points;
    pn_gauss arc_rules[PN_MAX_GAUSS_POINTS + 1]; /* by their points; made when first needed */
    int pole; /* in 3D, the axis from which the polar angle is measured */
    pn_rule_visitor *visit;
    void *data;
    pn_context *context;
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
    double passed[4] = {};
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

/* A quarter circle, which is cut where reach_along cos θ or a reach_across sin θ is whole. */
typedef struct arc {
    double reach_along;
    double reach_across[2];
    double sectors;
    double grading; /* the cells of the longest ray, where pieces near the axes are to be shorter */
} arc;

static double next_cut(const arc *quarter, double from) {
    from += 1e-7; /* past the cut that it stands on, and any twin */
    double step = M_PI_2 / fmax(1, ceil(quarter->sectors));
    double to = fmin(M_PI_2, step * (floor(from / step) + 1));
    if (quarter->grading > 0) {
        /* Rays that run along a grid plane do not smooth out the spline's kinks across it. */
        to = fmin(to, from + (0.35 + 3 * fmin(from, M_PI_2 - from)) / quarter->grading);
    }
    double plane = ceil(quarter->reach_along * cos(from)) - 1;
    if (plane > 0) {
        to = fmin(to, acos(plane / quarter->reach_along));
    }
    for (int k = 0; k < 2; k++) {
        plane = floor(quarter->reach_across[k] * sin(from)) + 1;
        if (plane < quarter->reach_across[k]) {
            to = fmin(to, asin(plane / quarter->reach_across[k]));
        }
    }
    return to > M_PI_2 - 2e-7 ? M_PI_2 : fmax(to, from);
}

static const pn_gauss *arc_rule(rays *rule, double length) {
    int points =
        (int)fmin(PN_MAX_GAUSS_POINTS, rule->arc_points + round(ARC_POINTS_PER_RADIAN * length));
    if (rule->arc_rules[points].count == 0) {
        rule->arc_rules[points] = pn_gauss_rule(points, 0);
    }
    return &rule->arc_rules[points];
}

static pn_status visit_circle(rays *rule, double polar, double weight) {
    int first = (rule->pole + 1) % 3;
    int second = (rule->pole + 2) % 3;
    double radius = sin(polar);
    arc quarter = {
        radius * rule->reach[first], {radius * rule->reach[second]}, radius * rule->sectors};
    if (rule->dimension == 2) {
        quarter.grading = fmax(rule->reach[0], rule->reach[1]) - 3;
    }
    double direction[3];
    direction[rule->pole] = rule->dimension == 3 ? cos(polar) : 0;
    pn_status status = PN_OK;
    for (double from = 0; status == PN_OK && from < M_PI_2;) {
        double to = next_cut(&quarter, from);
        const pn_gauss *gauss = arc_rule(rule, to - from);
        for (int k = 0; k < gauss->count; k++) {
            double azimuth = from + (to - from) * gauss->points[k];
            direction[first] = radius * cos(azimuth);
            direction[second] = radius * sin(azimuth);
            visit_ray(rule, direction, weight * gauss->weights[k] * (to - from) / M_PI_2);
        }
        status = pn_context_poll(rule->context);
        from = to;
    }
    return status;
}

static pn_status visit_orthant(rays *rule, pn_context *context) {
    rule->context = context;
    if (rule->dimension == 2) {
        return visit_circle(rule, M_PI_2, 1);
    }
    arc quarter = {rule->reach[rule->pole],
                   {rule->reach[(rule->pole + 1) % 3], rule->reach[(rule->pole + 2) % 3]},
                   rule->sectors};
    pn_status status = PN_OK;
    for (double from = 0; status == PN_OK && from < M_PI_2;) {
        double to = next_cut(&quarter, from);
        const pn_gauss *gauss = arc_rule(rule, to - from);
        for (int k = 0; status == PN_OK && k < gauss->count; k++) {
            double polar = from + (to - from) * gauss->points[k];
            status = visit_circle(rule, polar, sin(polar) * gauss->weights[k] * (to - from));
        }
        from = to;
    }
    return status;
}

static rays make_smooth_rays(const pn_profile *profile, int dimension, double phase,
                             pn_rule_visitor *visit, void *data) {
    rays rule = make_rays(profile, dimension, 10, visit, data);
    rule.shells = ceil(phase / RAY_PHASE);
    rule.sectors = phase * M_PI_2 / ARC_PHASE;
    rule.arc_points = PN_MAX_GAUSS_POINTS;
    return rule;
}

void pn_rule_radial(const pn_profile *profile, int dimension, double phase, pn_rule_visitor *visit,
                    void *data) {
    rays rule = make_smooth_rays(profile, dimension, phase, visit, data);
    visit_ray(&rule, nullptr, 1);
}

pn_status pn_rule_smooth(const pn_profile *profile, int dimension, double phase,
                         pn_rule_visitor *visit, void *data, pn_context *context) {
    rays rule = make_smooth_rays(profile, dimension, phase, visit, data);
    return visit_orthant(&rule, context);
}

pn_status pn_rule_piecewise(const pn_profile *profile, int dimension, const double reach[3],
                            pn_rule_visitor *visit, void *data, pn_context *context) {
    rays rule = make_rays(profile, dimension, RAY_POINTS[dimension], visit, data);
    /* A formula may have jumps, which are rims of their own that no cut follows. */
    rule.arc_points = ARC_POINTS[dimension] * (profile->formula ? 2 : 1);
    for (int axis = 0; axis < dimension; axis++) {
        rule.reach[axis] = reach[axis];
        /* The planes of the pole's axis cut only one of the two angles. */
        rule.pole = dimension == 3 && reach[axis] > reach[rule.pole] ? axis : rule.pole;
    }
    return visit_orthant(&rule, context);
}

double pn_rule_piecewise_size(int dimension, const double reach[3]) {
    double planes = reach[0] + reach[1] + (dimension == 3 ? reach[2] : 0);
    double directions = 14 + ARC_POINTS[dimension] * planes;
    if (dimension == 3) {
        double across = planes - fmax(reach[0], fmax(reach[1], reach[2]));
        directions *= 10 + 0.5 * ARC_POINTS[dimension] * across;
    }
    return directions * (1 + 0.5 * planes) * RAY_POINTS[dimension];
}
