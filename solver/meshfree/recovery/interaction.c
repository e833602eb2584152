#include "solver/meshfree/recovery/interaction.h"

#include "solver/meshfree/recovery/medium.h"
#include "solver/meshfree/recovery/williams.h"

constexpr double PLATEAU = 0.4; /* of the radius, within which q is 1 */

enum {
    FACE_POINTS = 48
};

static void to_local(const pn_tip_disc *at, const double vector[3], double local[2]) {
    local[0] = pn_dot(vector, at->axes[0]);
    local[1] = pn_dot(vector, at->axes[1]);
}

double pn_tip_locate(const pn_tip_disc *at, const double point[3], double local[2]) {
    double away[3];
    pn_difference(point, at->at, away);
    to_local(at, away, local);
    return sqrt(local[0] * local[0] + local[1] * local[1]);
}

double pn_tip_locate_node(const pn_tip_disc *at, pn_node node, double local[2]) {
    double place[3];
    double point[3];
    pn_lattice_node_place(&at->body->lattice, node, place);
    pn_lattice_point(&at->body->lattice, place, point);
    return pn_tip_locate(at, point, local);
}

pn_box pn_tip_window(const pn_tip_disc *at, double radius) {
    const pn_lattice *lattice = &at->body->lattice;
    double low[3];
    double high[3];
    pn_lattice_place(lattice, (double[]){at->at[0] - radius, at->at[1] - radius, 0}, low);
    pn_lattice_place(lattice, (double[]){at->at[0] + radius, at->at[1] + radius, 0}, high);
    return pn_lattice_window(lattice, low, high, 0);
}

/* q, a smooth step, and its derivative along the radius. */
static double weight_at(const pn_tip_disc *at, double r, double *slope) {
    double width = (1 - PLATEAU) * at->radius;
    double t = fmin(1, fmax(0, (at->radius - r) / width));
    *slope = -6 * t * (1 - t) / width;
    return t * t * (3 - 2 * t);
}

/* The polar angle, with its jump moved from the tangent onto the crack itself. */
static double angle_of(const pn_tip_disc *at, pn_node node, const double local[2]) {
    const pn_body *body = at->body;
    double angle = atan2(local[1], local[0]);
    if (local[0] >= 0 || fabs(local[1]) > 3 * at->h - PN_WAKE_SLOPE * local[0]) {
        return angle;
    }
    double side = angle < 0 ? -1 : 1;
    double from[3];
    double to[3];
    pn_lattice_node_place(&body->lattice, node, from);
    for (int axis = 0; axis < 3; axis++) {
        double aside = side * (at->h - PN_WAKE_SLOPE * local[0]) * at->axes[1][axis];
        to[axis] = axis < 2 ? from[axis] + aside / body->lattice.h[axis] : 0;
    }
    for (int32_t i = 0; i < body->cracks.count; i++) {
        const pn_facet *facet = &body->cracks.facets[i];
        if (facet->crack == at->crack && pn_facet_cuts(facet, from, to)) {
            return angle - 2 * M_PI * side;
        }
    }
    return angle;
}

static void find_stress(pn_lame lame, double gradient[2][2], double dilatation,
                        double stress[2][2]) {
    double pressure = lame.lambda * dilatation;
    for (int ij = 0; ij < 4; ij++) {
        int i = ij / 2;
        int j = ij % 2;
        stress[i][j] = lame.mu * (gradient[i][j] + gradient[j][i]) + (i == j ? pressure : 0);
    }
}

static void local_gradient(const pn_tip_disc *at, pn_node node, double gradient[2][2]) {
    double g[9];
    pn_cell_gradient(at->state, node, g);
    for (int i = 0; i < 2; i++) {
        const double *along = at->axes[i];
        double change[3] = {g[0] * along[0] + g[1] * along[1], g[2] * along[0] + g[3] * along[1]};
        gradient[0][i] = pn_dot(change, at->axes[0]);
        gradient[1][i] = pn_dot(change, at->axes[1]);
    }
}

/* S at a node, in the tip's axes. */
static void find_excess(const pn_tip_disc *at, pn_node node, double excess[2][2]) {
    pn_medium medium = pn_medium_of(at->state, node);
    pn_lame more = {.lambda = medium.lame.lambda - at->lame.lambda,
                    .mu = medium.lame.mu - at->lame.mu};
    double gradient[2][2];
    local_gradient(at, node, gradient);
    find_stress(more, gradient, at->dilatation[node], excess);
    excess[0][0] -= medium.pressure;
    excess[1][1] -= medium.pressure;
}

/* S,1 */
static void find_excess_slope(const pn_tip_disc *at, pn_node node, double slope[2][2]) {
    for (int axis = 0; axis < 2; axis++) {
        pn_slope along = pn_slope_at(at->body, node, axis);
        double ends[2][2][2];
        find_excess(at, along.ends[0], ends[0]);
        find_excess(at, along.ends[1], ends[1]);
        for (int ij = 0; ij < 4; ij++) {
            double change = ends[1][ij / 2][ij % 2] - ends[0][ij / 2][ij % 2];
            slope[ij / 2][ij % 2] += at->axes[0][axis] * along.scale * change;
        }
    }
}

/* The tip's own free expansion adds nothing to the integrals but the grid's error, and is left out
 * of the gradient. The scheme restrains θ, not tr g, and a large λ would magnify the difference. */
static void find_fields(const pn_tip_disc *at, pn_node node, double gradient[2][2],
                        double stress[2][2]) {
    pn_medium medium = pn_medium_of(at->state, node);
    local_gradient(at, node, gradient);
    find_stress(medium.lame, gradient, at->dilatation[node], stress);
    for (int i = 0; i < 2; i++) {
        stress[i][i] -= medium.pressure;
        gradient[i][i] -= pn_state_heat(at->state, at->node);
    }
}

static void add_node(pn_tip_disc *at, pn_node node) {
    const pn_model *model = at->state->op->model;
    double local[2];
    double r = pn_tip_locate_node(at, node, local);
    if (r >= at->radius || r < at->h / 4) {
        return;
    }
    double slope = 0;
    double q = weight_at(at, r, &slope);
    double angle = angle_of(at, node, local);
    double volume = model->cells.volumes[node] * at->body->lattice.cell_volume;
    const double *f = at->body_force + pn_model_unknown(model, node, 0);
    double force[2];
    double gradient[2][2];
    double stress[2][2];
    to_local(at, (double[]){f[0], f[1], 0}, force);
    find_fields(at, node, gradient, stress);
    double excess_slope[2][2] = {{0}};
    if (pn_medium_varies(at->state)) {
        find_excess_slope(at, node, excess_slope);
    }
    for (int mode = 0; mode < 2; mode++) {
        double singular[2][2];
        double singular_stress[2][2];
        pn_williams_gradient(at->lame, mode, r, angle, singular);
        find_stress(at->lame, singular, singular[0][0] + singular[1][1], singular_stress);
        double flux = 0;
        double work = force[0] * singular[0][0] + force[1] * singular[1][0];
        for (int ij = 0; ij < 4; ij++) {
            int i = ij / 2;
            int j = ij % 2;
            flux += (stress[i][j] * singular[i][0] + singular_stress[i][j] * gradient[i][0]) *
                        local[j] -
                    stress[i][j] * singular[i][j] * local[0];
            work += excess_slope[i][j] * singular[i][j];
        }
        at->integrals[mode] += volume * (flux * slope / r - work * q);
    }
}

static pn_status find_traction(pn_rules *rules, const double point[3], const double normal[3],
                               double traction[3], bool *held, pn_error *error) {
    int acting[2][3];
    pn_status status = pn_rules_match(rules, 1U << PN_SURFACE_CRACKS, point, acting[0], error);
    if (status == PN_OK) {
        status = pn_rules_match_partners(rules, 1U << PN_SURFACE_CRACKS, point, acting[0],
                                         acting[1], error);
    }
    for (int i = 0; status == PN_OK && i < 4; i++) {
        int c = i % 2;
        int condition = acting[i / 2][c];
        double value = 0;
        if (condition != PN_NO_CONDITION && pn_rule_holds(&rules->of[condition])) {
            *held = true;
        } else if (condition != PN_NO_CONDITION) {
            status = pn_rule_value(&rules->of[condition], c, point, normal, &value, error);
        }
        traction[c] += value;
    }
    return status;
}

/* The loads on the true faces, with r = radius s² to take out the singularity. */
static pn_status add_faces(pn_tip_disc *at, pn_rules *rules, bool *held, pn_error *error) {
    for (int i = 0; i < 2 * FACE_POINTS; i++) {
        int step = i / 2;
        double side = i % 2 ? -1 : 1;
        double s = (step + 0.5) / FACE_POINTS;
        double r = at->radius * s * s;
        double point[3] = {at->at[0] - r * at->axes[0][0], at->at[1] - r * at->axes[0][1]};
        double normal[3] = {-side * at->axes[1][0], -side * at->axes[1][1]};
        double traction[3] = {};
        pn_status status = find_traction(rules, point, normal, traction, held, error);
        if (status != PN_OK) {
            return status;
        }
        double slope = 0;
        double length = weight_at(at, r, &slope) * 2 * at->radius * s / FACE_POINTS;
        double load[2];
        to_local(at, traction, load);
        for (int mode = 0; mode < 2; mode++) {
            double singular[2][2];
            pn_williams_gradient(at->lame, mode, r, side * M_PI, singular);
            at->integrals[mode] -= length * (load[0] * singular[0][0] + load[1] * singular[1][0]);
        }
    }
    return PN_OK;
}

pn_status pn_tip_integrate(pn_tip_disc *at, pn_rules *rules, bool *held, pn_error *error) {
    const pn_body *body = at->body;
    pn_walk disc = pn_walk_over(&body->lattice, pn_tip_window(at, at->radius));
    for (; disc.more; pn_walk_on(&disc)) {
        if (body->pieces[disc.node] == body->pieces[at->node]) {
            add_node(at, disc.node);
        }
    }
    return add_faces(at, rules, held, error);
}
