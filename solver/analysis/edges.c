/* At a distance r from the edge, the free side has moved by w = (4K/E') √(r/2π). The body lies on
 * one side of the face, so for each unit of area it would release K²/2E' = π E' w² / 16 r. */
#include "solver/analysis/edges.h"

enum {
    REACH = 4 /* r, in cells */
};

/* E' lies between 2μ and 4μ. */
constexpr double MODULUS_OVER_SHEAR = 3;

typedef struct support {
    const pn_frame *frame;
    const pn_condition *condition;
    pn_formula *where;
    pn_box box;
} support;

/* The displacement `steps` nodes along an axis from a node; nullptr outside the body. */
static const double *displacement_at(const support *held, const int64_t index[3], int axis,
                                     int steps) {
    int64_t other[3] = {index[0], index[1], index[2]};
    other[axis] += steps;
    if (!pn_box_holds(&held->box, other)) {
        return nullptr;
    }
    const double *u = held->frame->arrays[PN_FIELD_DISPLACEMENT] +
                      pn_box_offset(&held->box, other) * held->box.dimension;
    return isnan(u[0]) ? nullptr : u;
}

static bool is_selected(const support *held, const int64_t index[3], int axis, int steps) {
    int64_t other[3] = {index[0], index[1], index[2]};
    other[axis] += steps;
    double point[3];
    pn_grid_point(&held->frame->grid, other, point);
    return fabs(pn_formula_value(held->where, point)) > 0;
}

/* Of whichever material is there: the deviator of the stress is 2μ times that of the strain. */
static double shear_modulus_at(const pn_frame *frame, int64_t node) {
    int d = frame->grid.dimension;
    int64_t first = node * pn_field_components(PN_FIELD_STRESS, d);
    double strain = pn_von_mises(frame->arrays[PN_FIELD_STRAIN] + first, d);
    return strain > 0 ? pn_von_mises(frame->arrays[PN_FIELD_STRESS] + first, d) / (2 * strain) : 0;
}

/* Per unit area, if the support ends between a held node and its neighbour to one side. */
static double release_rate(const support *held, const int64_t index[3], int axis, int side) {
    const double *edge = displacement_at(held, index, axis, 0);
    const double *ahead = displacement_at(held, index, axis, side * REACH);
    const double *behind = displacement_at(held, index, axis, -side * REACH);
    if (!edge || !ahead || is_selected(held, index, axis, side)) {
        return 0;
    }
    double squared = 0;
    for (int a = 0; a < held->box.dimension; a++) {
        double continued = behind ? 2 * edge[a] - behind[a] : edge[a];
        double w = held->condition->values[a].text ? ahead[a] - continued : 0;
        squared += w * w;
    }
    double mu = shear_modulus_at(held->frame, pn_box_offset(&held->box, index));
    double r = REACH * pn_grid_spacing(&held->frame->grid, axis);
    return M_PI * MODULUS_OVER_SHEAR * mu * squared / (16 * r);
}

static double face_energy(const support *held, int normal, bool is_max) {
    const pn_grid *grid = &held->frame->grid;
    pn_box face = held->box;
    face.first[normal] = is_max ? grid->cells[normal] : 0;
    face.count[normal] = 1;
    double rates = 0;
    for (int64_t node = 0; node < pn_box_size(&face); node++) {
        int64_t index[3];
        pn_box_index(&face, node, index);
        bool is_held = is_selected(held, index, 0, 0);
        for (int axis = 0; is_held && axis < (grid->dimension == 3 ? 3 : 2); axis++) {
            if (axis != normal) {
                rates += release_rate(held, index, axis, -1) + release_rate(held, index, axis, 1);
            }
        }
    }
    return rates * pn_grid_cell_volume(grid) / pn_grid_spacing(grid, normal);
}

pn_status pn_edge_energy(const pn_level *level, const pn_frame *frame,
                         const pn_condition *condition, double *energy, pn_error *error) {
    *energy = 0;
    if (condition->kind != PN_CONDITION_DISPLACEMENT || !condition->where.text) {
        return PN_OK;
    }
    support held = {frame, condition, .box = pn_grid_box(&frame->grid, 0)};
    pn_status status = pn_formula_compile(&condition->where, &level->scope, &held.where, error);
    for (int face = 0; status == PN_OK && face < 2 * frame->grid.dimension; face++) {
        if (condition->surfaces & 1U << face) {
            *energy += face_energy(&held, face / 2, face % 2);
        }
    }
    pn_formula_free(held.where);
    return status;
}
