#include "solver/meshfree/evolution/work.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/mechanics/cut_cells.h"

pn_status pn_work_meter_init(pn_work_meter *meter, const pn_model *model, pn_error *error) {
    *meter = (pn_work_meter){pn_allocate(model->boundary.supports.count, sizeof *meter->supports)};
    if (model->loads.heat) {
        meter->heat = pn_allocate(model->body.lattice.size, sizeof *meter->heat);
    }
    return meter->supports && (meter->heat || !model->loads.heat)
               ? PN_OK
               : pn_fail_memory(error, "the energies");
}

void pn_work_meter_clear(pn_work_meter *meter) {
    free(meter->supports);
    free(meter->heat);
    *meter = (pn_work_meter){};
}

void pn_work_meter_transfer(pn_work_meter *meter, const pn_model *model, pn_archive *archive) {
    pn_archive_bytes(archive, meter->supports,
                     (size_t)model->boundary.supports.count * sizeof *meter->supports);
    if (meter->heat) {
        pn_archive_bytes(archive, meter->heat,
                         (size_t)model->body.lattice.size * sizeof *meter->heat);
    }
}

static pn_prescribed scaled(pn_prescribed sums, double scale) {
    for (int i = 0; i < 4; i++) {
        sums.preload[i] *= scale;
    }
    for (int axis = 0; axis < 3; axis++) {
        sums.gradient[axis] *= scale;
    }
    sums.square *= scale * scale;
    return sums;
}

static double advance_support(pn_prescribed last[2], const pn_state *state, int64_t support,
                              double scale) {
    pn_prescribed values = scaled(state->loads->prescribed[support], scale * state->factor);
    pn_prescribed conjugate = scaled(pn_support_conjugate(state, support), scale);
    double twice =
        values.square - last[0].square +
        (pn_prescribed_dot(&values, &last[1]) - pn_prescribed_dot(&last[0], &last[1])) +
        (pn_prescribed_dot(&values, &conjugate) - pn_prescribed_dot(&last[0], &conjugate));
    last[0] = values;
    last[1] = conjugate;
    return twice / 2;
}

double pn_work_meter_advance(pn_work_meter *meter, const pn_state *state, double scale) {
    const pn_model *model = state->op->model;
    const pn_support *supports = model->boundary.supports.items;
    double work = 0;
    for (int64_t i = 0; i < model->boundary.supports.count; i++) {
        bool is_timed = model->boundary.rules.of[supports[i].condition].is_timed;
        if (is_timed || state->loads->prescribed[i].square > 0) {
            work += advance_support(meter->supports[i], state, i, scale);
        }
    }
    for (pn_node node = 0; meter->heat && node < model->body.lattice.size; node++) {
        if (state->op->volume[node] > 0) {
            double *last = meter->heat[node];
            double heat = scale * pn_state_heat(state, node);
            double conjugate = scale * pn_heat_conjugate(state, node);
            work += (last[1] + conjugate) * (heat - last[0]) / 2;
            last[0] = heat;
            last[1] = conjugate;
        }
    }
    return work;
}
