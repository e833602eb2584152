#include "solver/meshfree/body/solid.h"

#include <math.h>
#include <string.h>

enum {
    FRACTION_BITS = 24 /* of a voxel */
};

void pn_solid_classify(const pn_solid *solid, int count, double (*points)[3], pn_label *labels) {
    uint8_t sides[PN_POINTS_AT_ONCE];
    pn_shape_classify(solid->domain, count, points, sides);
    pn_materials_classify(solid->materials, count, points, labels);
    for (int k = 0; k < count; k++) {
        labels[k] = sides[k] == PN_INSIDE ? labels[k] : PN_VOID;
    }
}

bool pn_solid_is_within(const pn_solid *solid, const double place[3], double margin) {
    const pn_lattice *lattice = solid->lattice;
    for (int axis = 0; axis < lattice->dimension; axis++) {
        double last = (double)lattice->grid.cells[axis];
        if (!(place[axis] >= -margin && place[axis] <= last + margin)) {
            return false;
        }
    }
    if (pn_shape_is_everywhere(solid->domain)) {
        return true;
    }
    double points[1 + PN_MAX_CORNERS][3];
    uint8_t sides[1 + PN_MAX_CORNERS];
    int count = pn_lattice_surround(lattice, place, margin, points);
    pn_shape_classify(solid->domain, count, points, sides);
    return memchr(sides, PN_INSIDE, (size_t)count) != nullptr;
}

static bool is_of(pn_label label, int material) {
    return material == PN_ANY_MATERIAL ? label != PN_VOID : label == material;
}

/* For a place whose own voxel may be of another material. It may still touch a voxel of this one,
 * which spares asking the shapes all along a face that lies in the grid. */
static bool is_in_after_all(const pn_solid *solid, int material, const double place[3]) {
    int between = 0; /* a bit for each axis along which it lies on its voxel's lower face */
    int64_t own[3];
    for (int axis = 0; axis < 3; axis++) {
        double position = place[axis] * solid->lattice->split;
        own[axis] = (int64_t)position;
        between |= (position == (double)own[axis]) << axis;
    }
    for (int steps = 0; steps < PN_MAX_CORNERS; steps++) {
        int64_t voxel[3] = {own[0] - (steps & 1), own[1] - (steps >> 1 & 1), own[2] - (steps >> 2)};
        if ((steps & ~between) == 0 && is_of(pn_voxel_label(&solid->voxels, voxel), material)) {
            return true;
        }
    }
    return pn_solid_holds(solid, place) &&
           (material == PN_ANY_MATERIAL || pn_material_at(solid->materials, place) == material);
}

/* The walk is in fixed point. Its steps are rounded towards zero, so that it stays in the box. */
bool pn_solid_stays_in(const pn_solid *solid, int material, const double from[3],
                       const double to[3]) {
    const pn_lattice *lattice = solid->lattice;
    if (material == PN_ANY_MATERIAL && pn_shape_is_everywhere(solid->domain)) {
        return true;
    }
    double span[3];
    double longest = 0;
    for (int axis = 0; axis < 3; axis++) {
        span[axis] = to[axis] - from[axis];
        longest = fabs(span[axis]) > longest ? fabs(span[axis]) : longest;
    }
    longest *= lattice->split;
    int count = (int)longest + ((int)longest < longest);
    double scale = (double)((int64_t)lattice->split << FRACTION_BITS);
    double share = count > 0 ? scale / count : 0;
    int64_t at[3];
    int64_t step[3];
    for (int axis = 0; axis < 3; axis++) {
        step[axis] = (int64_t)(span[axis] * share);
        at[axis] = (int64_t)(from[axis] * scale) + step[axis] / 2;
    }
    for (int sample = 0; sample < count; sample++) {
        int64_t voxel[3] = {at[0] >> FRACTION_BITS, at[1] >> FRACTION_BITS, at[2] >> FRACTION_BITS};
        if (!is_of(pn_slot_label(&solid->voxels, pn_slot_of(lattice, voxel)), material)) {
            double place[3];
            for (int axis = 0; axis < 3; axis++) {
                place[axis] = from[axis] + (sample + 0.5) * span[axis] / count;
            }
            if (!is_in_after_all(solid, material, place)) {
                return false;
            }
        }
        for (int axis = 0; axis < 3; axis++) {
            at[axis] += step[axis];
        }
    }
    return true;
}
