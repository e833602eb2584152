#include "solver/meshfree/conditions/portions.h"

#include <math.h>

#include "solver/base/memory.h"

/* Portion k lies at (k, 27 k) / 64, modulo 1. No two share a row or a column, so an edge along the
 * grid is placed to a 64th of the face. */
constexpr int STRIDE = 27;

constexpr double OUTERMOST = 0.5 - 0.5 / PN_PORTIONS; /* of the face, from its centre */
constexpr double CREASE = 0.906;                      /* the cosine of 25° */

/* A value jumps if its second difference over the face is this share of its range there. */
constexpr double JUMP = 0.25;
constexpr double ROUNDING = 1e-9; /* of the value */

enum {
    CENTRE = 4, /* after the corners */
    SAMPLES
};

/* From the centre, in cells, after the shares s and t of the face's two mean sides. */
static void find_shift(const pn_lattice *lattice, const pn_face *face, double s, double t,
                       double shift[3]) {
    const int16_t (*p)[3] = face->quad.corners;
    for (int axis = 0; axis < 3; axis++) {
        double a = p[1][axis] + p[2][axis] - p[0][axis] - p[3][axis];
        double b = p[2][axis] + p[3][axis] - p[0][axis] - p[1][axis];
        shift[axis] = axis < lattice->dimension ? (s * a + t * b) / (2 * PN_TICKS) : 0;
    }
}

void pn_take_portion(const pn_lattice *lattice, const pn_face *face, int portion,
                     pn_face_geometry *geometry) {
    double shift[3];
    find_shift(lattice, face, (double)portion / PN_PORTIONS - OUTERMOST,
               (double)(STRIDE * portion % PN_PORTIONS) / PN_PORTIONS - OUTERMOST, shift);
    geometry->size /= PN_PORTIONS;
    for (int i = 0; i < 3; i++) {
        geometry->centre[i] += shift[i];
        geometry->area[i] /= PN_PORTIONS;
        for (int j = 0; j < 3; j++) {
            geometry->moment[i][j] /= PN_PORTIONS;
            geometry->moment[i][j] += geometry->area[i] * shift[j] * lattice->h[j];
        }
    }
}

static void find_samples(const pn_body *body, const pn_cell *cell, const pn_face *face,
                         double points[SAMPLES][3]) {
    pn_face_geometry geometry = pn_face_measure(body, cell, face);
    double node[3];
    pn_lattice_node_place(&body->lattice, cell->node, node);
    for (int k = 0; k < SAMPLES; k++) {
        double reach = k == CENTRE ? 0 : OUTERMOST;
        double place[3];
        find_shift(&body->lattice, face, k & 1 ? reach : -reach, k & 2 ? reach : -reach, place);
        for (int axis = 0; axis < 3; axis++) {
            place[axis] += node[axis] + geometry.centre[axis];
        }
        pn_lattice_point(&body->lattice, place, points[k]);
    }
}

static int count_selected(const pn_rule *rule, double points[SAMPLES][3]) {
    int count = 0;
    for (int k = 0; k < SAMPLES; k++) {
        count += !rule->where || fabs(pn_formula_value(rule->where, points[k])) > 0;
    }
    return count;
}

static bool jumps(const pn_formula *formula, double points[SAMPLES][3]) {
    double values[SAMPLES];
    double range = 0;
    for (int k = CENTRE; k >= 0; k--) {
        values[k] = pn_formula_value(formula, points[k]);
        if (!isfinite(values[k])) {
            return false;
        }
        range = fmax(range, fabs(values[k] - values[CENTRE]));
    }
    double bend = fmax(fabs(values[0] + values[3] - 2 * values[CENTRE]),
                       fabs(values[1] + values[2] - 2 * values[CENTRE]));
    return bend > JUMP * range && range > ROUNDING * fabs(values[CENTRE]);
}

static bool has_edge(const pn_rule *rule, double points[SAMPLES][3]) {
    int selected = count_selected(rule, points);
    if (selected < SAMPLES) {
        return selected > 0;
    }
    for (size_t v = 0; !rule->is_timed && v < PN_COUNT(rule->values); v++) {
        if (rule->values[v] && !pn_formula_is_constant(rule->values[v]) &&
            jumps(rule->values[v], points)) {
            return true;
        }
    }
    return false;
}

/* Beside an edge of the body, a `where` with some slack, such as x > 9.99, means one side of it. */
static bool is_beside_crease(const pn_body *body, const pn_cell *cell, const pn_face *face,
                             unsigned surfaces) {
    pn_face_geometry own = pn_face_measure(body, cell, face);
    pn_normalise(own.area);
    for (const pn_face *other = cell->faces; other < cell->faces + cell->face_count; other++) {
        if (other->surfaces & surfaces) {
            pn_face_geometry there = pn_face_measure(body, cell, other);
            if (pn_normalise(there.area) > 0 && pn_dot(own.area, there.area) < CREASE) {
                return true;
            }
        }
    }
    return false;
}

bool pn_load_edge_crosses(const pn_rules *rules, const pn_body *body, const pn_cell *cell,
                          const pn_face *face) {
    double points[SAMPLES][3];
    bool has_points = false;
    for (const pn_rule *rule = rules->of; rule < rules->of + rules->count; rule++) {
        unsigned surfaces = rule->condition->surfaces;
        if (pn_rule_holds(rule) || !(surfaces & face->surfaces) ||
            (!rule->where && rule->is_uniform)) {
            continue;
        }
        if (!has_points) {
            find_samples(body, cell, face, points);
            has_points = true;
        }
        if (has_edge(rule, points) && !is_beside_crease(body, cell, face, surfaces)) {
            return true;
        }
    }
    return false;
}
