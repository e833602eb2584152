/* A probe interpolates the nodes of a whole cell. Near a surface or an interface its strain comes
 * from a fit of its own, and in a cut cell its displacement does too. */
#include <stdio.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/search.h"
#include "solver/meshfree/recovery/recovery.h"

constexpr double ALMOST_A_CELL = 1 - 1e-9; /* leaves out the corners that have no weight */

enum {
    POLL_PROBES = 256
};

/* Interpolates within the place's cell, if its corners are all one body with the node. */
static bool interpolate(const pn_recovery *work, pn_node node, const double place[3],
                        pn_values *values) {
    const pn_body *body = work->body;
    double from[3];
    pn_lattice_node_place(&body->lattice, node, from);
    *values = (pn_values){};
    pn_box corners = pn_lattice_window(&body->lattice, place, place, ALMOST_A_CELL);
    for (pn_walk at = pn_walk_over(&body->lattice, corners); at.more; pn_walk_on(&at)) {
        double to[3] = {(double)at.index[0], (double)at.index[1], (double)at.index[2]};
        if (!pn_body_has(body, at.node, PN_ACTIVE) || !pn_body_alike(body, node, at.node) ||
            !pn_body_sees(body, from, to)) {
            return false;
        }
        double weight = 1;
        for (int axis = 0; axis < 3; axis++) {
            weight *= corners.count[axis] > 1 ? 1 - fabs(place[axis] - to[axis]) : 1;
        }
        pn_values_add(work->frame, at.node, weight, values);
    }
    return true;
}

static pn_values sample_probe(const pn_recovery *work, pn_node node, const double place[3]) {
    pn_values between;
    bool is_whole = interpolate(work, node, place, &between);
    if (is_whole && !pn_body_has(work->body, node, PN_CUT)) {
        return between;
    }
    pn_values fitted = pn_values_by_fit(work, 0, node, place);
    if (is_whole) {
        memcpy(fitted.of[PN_FIELD_DISPLACEMENT], between.of[PN_FIELD_DISPLACEMENT],
               sizeof *between.of);
    }
    return fitted;
}

static pn_status find_probe(const pn_recovery *work, size_t index, pn_probe *probe,
                            pn_error *error) {
    const pn_body *body = work->body;
    memcpy(probe->at, body->level->problem->probes[index], sizeof probe->at);
    pn_node node = pn_node_at(body, probe->at, 1, true);
    if (node == PN_NO_NODE) {
        char path[32];
        snprintf(path, sizeof path, "/probes/%zu", index);
        return pn_fail(error, PN_INVALID, path,
                       "the probe lies in a part of the body that is too thin for the grid");
    }
    double place[3];
    pn_place_of(body, probe->at, place);
    pn_values values = sample_probe(work, node, place);
    memcpy(probe->displacement, values.of[PN_FIELD_DISPLACEMENT], sizeof probe->displacement);
    probe->dilatation = values.of[PN_FIELD_DILATATION][0];
    probe->von_mises = pn_von_mises(values.of[PN_FIELD_STRESS], body->lattice.dimension);
    for (int p = 0; p < pn_field_components(PN_FIELD_STRESS, body->lattice.dimension); p++) {
        const int *ab = pn_tensor_axes[p];
        probe->stress[ab[0]][ab[1]] = probe->stress[ab[1]][ab[0]] = values.of[PN_FIELD_STRESS][p];
    }
    return PN_OK;
}

pn_status pn_find_probes(const pn_recovery *work, pn_context *context) {
    pn_report *report = work->report;
    size_t count = work->body->level->problem->probe_count;
    report->probes = pn_allocate((int64_t)count, sizeof *report->probes);
    if (!report->probes) {
        return pn_fail_memory(&context->error, "the probes");
    }
    report->probe_count = count;
    pn_status status = PN_OK;
    for (size_t i = 0; status == PN_OK && i < count; i++) {
        status = find_probe(work, i, &report->probes[i], &context->error);
        if (status == PN_OK && (i + 1) % POLL_PROBES == 0) {
            status = pn_context_poll(context);
        }
    }
    return status;
}
