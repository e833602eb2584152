#include "solver/meshfree/recovery/values.h"

#include "solver/base/memory.h"
#include "solver/meshfree/recovery/hooke.h"

static const pn_field STORED[] = {PN_FIELD_DILATATION, PN_FIELD_STRAIN, PN_FIELD_STRESS,
                                  PN_FIELD_DISPLACEMENT, PN_FIELD_DAMAGE};
enum {
    OF_THE_STRAIN = 3 /* the first ones */
};

bool pn_values_allocate(pn_frame *frame, pn_node size) {
    for (size_t i = 0; i < PN_COUNT(STORED); i++) {
        int count = pn_field_components(STORED[i], frame->grid.dimension);
        frame->arrays[STORED[i]] = pn_allocate((int64_t)size * count, sizeof(double));
        if (!frame->arrays[STORED[i]]) {
            return false;
        }
    }
    return true;
}

void pn_values_set_strain(const pn_body *body, pn_medium medium, const double given[6],
                          pn_values *values) {
    pn_lame lame = medium.lame;
    double *strain = values->of[PN_FIELD_STRAIN];
    double *stress = values->of[PN_FIELD_STRESS];
    bool planar = body->lattice.dimension == 2;
    const double in_plane[6] = {given[0], given[1], 0, given[2]};
    for (int p = 0; p < 6; p++) {
        strain[p] = planar ? in_plane[p] : given[p];
    }
    values->of[PN_FIELD_DILATATION][0] = pn_hooke(lame, 3, strain, stress);
    for (int p = 0; p < 3; p++) {
        stress[p] -= medium.pressure;
    }
    if (planar && body->level->problem->plane_stress) {
        strain[2] = -stress[2] / (2 * lame.mu);
        stress[2] = 0;
    }
}

static void store(const pn_frame *frame, pn_node node, const pn_values *values, size_t fields) {
    for (size_t i = 0; i < fields; i++) {
        int count = pn_field_components(STORED[i], frame->grid.dimension);
        for (int c = 0; c < count; c++) {
            frame->arrays[STORED[i]][(int64_t)node * count + c] = values->of[STORED[i]][c];
        }
    }
}

void pn_values_store(const pn_frame *frame, pn_node node, const pn_values *values) {
    store(frame, node, values, PN_COUNT(STORED));
}

void pn_values_store_strain(const pn_frame *frame, pn_node node, const pn_values *values) {
    store(frame, node, values, OF_THE_STRAIN);
}

void pn_values_add(const pn_frame *frame, pn_node node, double weight, pn_values *values) {
    for (size_t i = 0; i < PN_COUNT(STORED); i++) {
        int count = pn_field_components(STORED[i], frame->grid.dimension);
        for (int c = 0; c < count; c++) {
            values->of[STORED[i]][c] +=
                weight * frame->arrays[STORED[i]][(int64_t)node * count + c];
        }
    }
}
