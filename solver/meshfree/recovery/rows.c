#include "solver/meshfree/recovery/rows.h"

#include <string.h>

/* Weights of the squared residuals, beside 1 for a node. A point's are per face of a cell. */
constexpr double TRACTION_WEIGHT = 0.043;
constexpr double WIDENING_POWER = 8;
constexpr double HELD_WEIGHT = 30;       /* enough for a roller to act as a mirror */
constexpr double PRESSURE_WEIGHT = 4e-4; /* it yields to a traction, where there is one */

/* Under shear the skin slips along a clamped hole, by a length that grows as δ². A fit that was
 * forced through the held value would take that for strain, and read a tenth too high. So the
 * weight there falls as δ⁻⁴, until it is this at this ratio. */
constexpr double CLAMP_WEIGHT = 0.1;
constexpr double CLAMP_RATIO = 3;

/* No polynomial follows a singularity. The conditions' rows stop short of it, the nodes' rows soon
 * after it, and the degree falls with the distance. */
constexpr double QUARTIC_CLEARANCE = 3;
constexpr double CUBIC_CLEARANCE = 1.5;
constexpr double OVERSHOOT = 1;
constexpr double LEAST_RADIUS = 2.0 / 3; /* of the full one */

/* Beyond this λ/μ the displacements alone do not fix the pressure well, and the nodal θ helps. */
constexpr double MODERATE = 2;

constexpr uint64_t SPREAD = 0x9e3779b97f4a7c15; /* 2⁶⁴ over the golden ratio */

enum {
    ALL_POWERS = 2 * PN_DEGREE + 1
};

/* The component of a symmetric tensor, by dimension - 2 and its two axes. */
static const int COMPONENTS[2][3][3] = {{{0, 2}, {2, 1}}, {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}}};

static double fade(double square, double radius) {
    double part = 1 - square * (1 / (radius * radius));
    return part > 0 ? part * part : 0;
}

/* Lists the points in sight, with their places in cells from the centre. */
static void list_points(pn_rows *rows) {
    const pn_view *view = &rows->view;
    const pn_points *points = rows->data->points;
    double nearest = INFINITY;
    rows->point_count = 0;
    rows->flaws = 0;
    for (const pn_seen *seen = view->nodes; seen < view->nodes + view->count; seen++) {
        rows->flaws |= rows->data->flaws ? rows->data->flaws[seen->node] : 0;
        const pn_point *end = pn_points_end(points, seen->node);
        for (const pn_point *point = pn_points_begin(points, seen->node); point < end; point++) {
            pn_point_row row = {point};
            for (int axis = 0; axis < 3; axis++) {
                row.x[axis] = seen->offset[axis] + point->offset[axis] - view->centre[axis];
            }
            if (point->singularity != PN_REGULAR) {
                nearest = fmin(nearest, pn_sight_square(&rows->data->sight, row.x));
            } else if (point->has_values && rows->point_count < PN_MAX_POINT_ROWS) {
                rows->points[rows->point_count++] = row;
            }
        }
    }
    rows->clearance = sqrt(nearest);
}

static bool is_clamped_shape(const pn_rows *rows, const pn_point *point) {
    return point->held == (1U << rows->data->monomials.dimension) - 1 &&
           point->surfaces == 1U << PN_SURFACE_DOMAIN;
}

static void weigh_points(pn_rows *rows, double radius) {
    /* A wider fit stands on a thicker skin, whose nodes are further off, so tractions count more.
     */
    double widening = rows->data->radius / PN_USUAL_RADIUS;
    double traction_weight = TRACTION_WEIGHT * pow(widening, WIDENING_POWER);
    const pn_level *level = rows->data->model->body.level;
    double ratio = level->delta / pn_grid_largest_spacing(&level->grid);
    double clamp_weight = CLAMP_WEIGHT * pow(fmax(1, CLAMP_RATIO / ratio), 4);
    int kept = 0;
    for (int i = 0; radius > 0 && i < rows->point_count; i++) {
        pn_point_row row = rows->points[i];
        double weight = fade(pn_sight_square(&rows->data->sight, row.x), radius) * row.point->area;
        double depth = 0; /* the square of the fit's extent along the normal */
        for (int axis = 0; axis < 3; axis++) {
            double extent = row.point->normal[axis] * rows->scale[axis] * rows->data->radius /
                            rows->data->sight.metric[axis];
            depth += extent * extent;
            row.x[axis] *= rows->scale[axis];
        }
        row.held_weight = (is_clamped_shape(rows, row.point) ? clamp_weight : HELD_WEIGHT) * weight;
        row.traction_weight = traction_weight * weight * depth;
        rows->points[kept] = row;
        kept += weight > 0;
    }
    rows->point_count = kept;
}

static void weigh_nodes(pn_rows *rows, double radius) {
    const pn_view *view = &rows->view;
    const double *volumes = rows->data->model->cells.volumes;
    for (int i = 0; i < view->count; i++) {
        rows->weights[i] = fade(view->nodes[i].square, radius) * volumes[view->nodes[i].node];
    }
    int reach = rows->data->sight.reach[2];
    for (int k = -reach; k <= reach; k++) {
        double z = (k - view->centre[2]) * rows->scale[2];
        double power = 1;
        for (int p = 0; p < PN_POWERS; p++) {
            rows->z_powers[k + PN_SIGHT_REACH][p] = power;
            power *= z;
        }
    }
}

void pn_rows_gather(pn_rows *rows, const pn_fit_data *data, pn_node anchor,
                    const double centre[3]) {
    const pn_body *body = &data->model->body;
    rows->data = data;
    rows->lame = pn_body_lame(body, anchor);
    rows->ratio = pn_snap(rows->lame.lambda / rows->lame.mu);
    rows->unit = data->radius * pn_grid_largest_spacing(&body->lattice.grid);
    for (int axis = 0; axis < 3; axis++) {
        rows->scale[axis] = body->lattice.h[axis] / rows->unit;
    }
    pn_sight_look(&data->sight, anchor, centre, data->radius, &rows->view);
    list_points(rows);
    double clearance = rows->clearance;
    rows->degree = 2 + (clearance >= CUBIC_CLEARANCE) + (clearance >= QUARTIC_CLEARANCE);
    weigh_nodes(rows, fmin(data->radius, fmax(LEAST_RADIUS * data->radius, clearance + OVERSHOOT)));
    weigh_points(rows, fmin(data->radius, clearance));
}

/* The finaliser of SplitMix64, on the number's bits. */
static uint64_t mix(uint64_t key, double value) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    key ^= bits;
    key = (key ^ key >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    key = (key ^ key >> 27) * UINT64_C(0x94d049bb133111eb);
    return key ^ key >> 31;
}

/* A sum over the rows, so that they are hashed side by side. */
uint64_t pn_rows_key(const pn_rows *rows) {
    const pn_view *view = &rows->view;
    uint64_t key = mix((uint64_t)rows->degree, rows->ratio);
    for (int axis = 0; axis < 3; axis++) {
        key = mix(key, view->centre[axis]);
    }
    for (int i = 0; i < view->count; i++) {
        key += mix(SPREAD * (uint64_t)(view->nodes[i].node - view->anchor), rows->weights[i]);
    }
    for (const pn_point_row *row = rows->points; row < rows->points + rows->point_count; row++) {
        uint64_t own = mix(row->point->held, row->held_weight);
        for (int axis = 0; axis < 3; axis++) {
            own = mix(mix(own, row->x[axis]), row->point->normal[axis]);
        }
        key += own;
    }
    return key;
}

/* Sums along z, then along y, and then along x: the nodes come in that order. `values` is nullptr
 * for the weights alone. */
PN_VECTORISED void pn_rows_sum(const pn_rows *rows, const double *values, double base, int degree,
                               double *sums) {
    const pn_monomials *monomials = &rows->data->monomials;
    const pn_view *view = &rows->view;
    const pn_seen *nodes = view->nodes;
    memset(sums, 0, (size_t)monomials->up_to[degree] * sizeof *sums);
    for (int i = 0; i < view->count;) {
        int8_t at_x = nodes[i].offset[0];
        double plane[ALL_POWERS][PN_POWERS];
        memset(plane, 0, (size_t)(degree + 1) * sizeof *plane);
        while (i < view->count && nodes[i].offset[0] == at_x) {
            int8_t at_y = nodes[i].offset[1];
            double line[PN_POWERS] = {};
            for (; i < view->count && nodes[i].offset[1] == at_y && nodes[i].offset[0] == at_x;
                 i++) {
                double term = rows->weights[i] * (values ? values[nodes[i].node] - base : 1);
                const double *powers = rows->z_powers[nodes[i].offset[2] + PN_SIGHT_REACH];
                for (int p = 0; p < PN_POWERS; p++) {
                    line[p] += term * powers[p];
                }
            }
            double y = (at_y - view->centre[1]) * rows->scale[1];
            double power = 1;
            for (int q = 0; q <= degree; q++) {
#pragma omp simd
                for (int p = 0; p < PN_POWERS; p++) {
                    plane[q][p] += power * line[p];
                }
                power *= y;
            }
        }
        double x_powers[ALL_POWERS] = {1};
        for (int q = 1; q <= degree; q++) {
            x_powers[q] = x_powers[q - 1] * (at_x - view->centre[0]) * rows->scale[0];
        }
        for (int m = 0; m < monomials->up_to[degree]; m++) {
            const uint8_t *powers = monomials->powers[m];
            sums[m] += x_powers[powers[0]] * plane[powers[1]][powers[2]];
        }
    }
}

static inline void add_scaled(double *restrict sums, double scale, const double *restrict terms,
                              int count) {
    if (scale == 0) {
        return;
    }
#pragma omp simd
    for (int m = 0; m < count; m++) {
        sums[m] += scale * terms[m];
    }
}

/* Of a row tr σ = (dλ + 2μ) θ at each node. */
static double pressure_weight(const pn_rows *rows) {
    double bulk = rows->data->monomials.dimension * rows->ratio + 2;
    double share = rows->ratio > MODERATE ? (rows->ratio - MODERATE) / bulk : 0;
    return PRESSURE_WEIGHT * share * share;
}

/* A held component c has the row u_c, and any other the row Σ_a σ_ca n_a. */
PN_VECTORISED static void add_point_moments(const pn_rows *rows, const pn_point_row *row,
                                            pn_moments *moments) {
    const pn_monomials *monomials = &rows->data->monomials;
    const pn_point *point = row->point;
    int d = monomials->dimension == 2 ? 2 : 3;
    double terms[PN_OCTICS];
    pn_monomials_at(monomials, 2 * rows->degree - (point->held ? 0 : 2), row->x, 1, terms);
    for (int c = 0; c < d; c++) {
        if (point->held >> c & 1) {
            add_scaled(moments->displacement[c], row->held_weight, terms,
                       monomials->up_to[2 * rows->degree]);
            continue;
        }
        for (int a = 0; a < d; a++) {
            for (int b = a; b < d; b++) {
                int p = COMPONENTS[d - 2][c][a];
                int q = COMPONENTS[d - 2][c][b];
                add_scaled(p < q ? moments->stress[p][q] : moments->stress[q][p],
                           row->traction_weight * point->normal[a] * point->normal[b], terms,
                           monomials->up_to[2 * rows->degree - 2]);
            }
        }
    }
}

void pn_rows_moments(const pn_rows *rows, pn_moments *moments) {
    int d = rows->data->monomials.dimension;
    memset(moments, 0, sizeof *moments);
    pn_rows_sum(rows, nullptr, 0, 2 * rows->degree, moments->nodes);
    for (int a = 0; a < d; a++) {
        memcpy(moments->displacement[a], moments->nodes, sizeof moments->nodes);
        for (int b = a; b < d; b++) {
            add_scaled(moments->stress[a][b], pressure_weight(rows), moments->nodes, PN_SEXTICS);
        }
    }
    for (int i = 0; i < rows->point_count; i++) {
        add_point_moments(rows, &rows->points[i], moments);
    }
}

/* σn/μ at a point, for the stress that its strain has in the fit's uniform and cold material. */
static void find_traction(const pn_rows *rows, const pn_point *point, double traction[3]) {
    pn_medium medium = pn_medium_near(rows->data->state, point->node, point->offset);
    double more_lambda = medium.lame.lambda / medium.lame.mu - rows->lame.lambda / rows->lame.mu;
    double normal =
        medium.pressure / medium.lame.mu - more_lambda * rows->data->dilatation[point->node];
    for (int c = 0; c < 3; c++) {
        traction[c] = point->values[c] / medium.lame.mu + normal * point->normal[c];
    }
}

static void project_point(const pn_rows *rows, const pn_point_row *row, double *sums) {
    const pn_monomials *monomials = &rows->data->monomials;
    const pn_point *point = row->point;
    if (!point->held && pn_dot(point->values, point->values) == 0 &&
        !pn_medium_varies(rows->data->state)) {
        return;
    }
    double traction[3];
    find_traction(rows, point, traction);
    int d = monomials->dimension == 2 ? 2 : 3;
    double terms[PN_QUARTICS];
    pn_monomials_at(monomials, PN_DEGREE, row->x, 1, terms);
    for (int c = 0; c < d; c++) {
        if (point->held >> c & 1) {
            double value = point->values[c] - rows->data->state->u[c][rows->view.anchor];
            add_scaled(sums + pn_displacement_start(c), row->held_weight * value, terms,
                       monomials->up_to[PN_DEGREE]);
            continue;
        }
        double value = traction[c] * rows->unit;
        for (int a = 0; a < d; a++) {
            add_scaled(sums + pn_stress_start(COMPONENTS[d - 2][c][a]),
                       row->traction_weight * value * point->normal[a], terms,
                       monomials->up_to[PN_DEGREE - 1]);
        }
    }
}

void pn_rows_project(const pn_rows *rows, double sums[PN_COEFFICIENTS]) {
    const pn_fit_data *data = rows->data;
    int d = data->monomials.dimension;
    memset(sums, 0, PN_COEFFICIENTS * sizeof *sums);
    for (int c = 0; c < d; c++) {
        pn_rows_sum(rows, data->state->u[c], data->state->u[c][rows->view.anchor], rows->degree,
                    sums + pn_displacement_start(c));
    }
    if (pressure_weight(rows) > 0) {
        double dilatation[PN_CUBICS] = {};
        double scale = pressure_weight(rows) * (d * rows->ratio + 2) * rows->unit;
        pn_rows_sum(rows, data->dilatation, 0, rows->degree - 1, dilatation);
        for (int a = 0; a < d; a++) {
            add_scaled(sums + pn_stress_start(a), scale, dilatation, PN_CUBICS);
        }
    }
    for (int i = 0; i < rows->point_count; i++) {
        project_point(rows, &rows->points[i], sums);
    }
}
