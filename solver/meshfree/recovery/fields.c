#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/search.h"
#include "solver/meshfree/recovery/fit.h"
#include "solver/meshfree/recovery/results.h"

static const pn_field STORED[] = {PN_FIELD_DISPLACEMENT, PN_FIELD_DILATATION, PN_FIELD_STRAIN,
                                  PN_FIELD_STRESS, PN_FIELD_DAMAGE};

/* The fields at one point, with tensors in the fields' order. */
typedef struct sample {
    double of[PN_FIELD_COUNT][6];
} sample;

typedef struct deriving {
    const pn_state *state;
    const pn_body *body;
    pn_frame *frame;
    pn_report *report;
    double *dilatation; /* the nodal θ, before any fit */
    pn_fitter fitter;
    int components[PN_FIELD_COUNT];
} deriving;

static void write_node(const deriving *work, pn_node node, const sample *values) {
    for (size_t i = 0; i < PN_COUNT(STORED); i++) {
        int count = work->components[STORED[i]];
        for (int c = 0; c < count; c++) {
            work->frame->arrays[STORED[i]][(int64_t)node * count + c] = values->of[STORED[i]][c];
        }
    }
}

static void add_node(const deriving *work, pn_node node, double weight, sample *values) {
    for (size_t i = 0; i < PN_COUNT(STORED); i++) {
        int count = work->components[STORED[i]];
        for (int c = 0; c < count; c++) {
            values->of[STORED[i]][c] +=
                weight * work->frame->arrays[STORED[i]][(int64_t)node * count + c];
        }
    }
}

/* Hooke's law, with the strain in the family's order. */
static void set_strain(const pn_body *body, pn_node node, const double given[6], sample *values) {
    pn_lame lame = pn_body_lame(body, node);
    double *strain = values->of[PN_FIELD_STRAIN];
    double *stress = values->of[PN_FIELD_STRESS];
    bool planar = body->lattice.dimension == 2;
    double dilatation = given[0] + given[1] + (planar ? 0 : given[2]);
    const double in_plane[6] = {given[0], given[1], 0, given[2]};
    for (int p = 0; p < 6; p++) {
        strain[p] = planar ? in_plane[p] : given[p];
        stress[p] = 2 * lame.mu * strain[p] + (p < 3 ? lame.lambda * dilatation : 0);
    }
    if (planar && body->level->problem->plane_stress) {
        strain[2] = -stress[2] / (2 * lame.mu);
        stress[2] = 0;
    }
    values->of[PN_FIELD_DILATATION][0] = dilatation;
}

/* The fraction of the node's bonds that cracks have cut. Bonds lost to a void do not count. */
static double find_damage(const pn_body *body, pn_node node) {
    if (body->cracks.count == 0 || !pn_body_has(body, node, PN_SKIN)) {
        return 0;
    }
    int64_t index[3];
    pn_box_index(&body->lattice.box, node, index);
    double from[3] = {(double)index[0], (double)index[1], (double)index[2]};
    int intact = 0;
    int cut = 0;
    for (int i = 0; i < 2 * body->family.count; i++) {
        const int *n = body->family.bonds[i / 2].offset;
        int sign = i % 2 ? -1 : 1;
        int64_t there[3] = {index[0] + sign * n[0], index[1] + sign * n[1], index[2] + sign * n[2]};
        double to[3] = {(double)there[0], (double)there[1], (double)there[2]};
        if (pn_body_bonded(body, node, i % 2, i / 2)) {
            intact++;
        } else if (pn_box_holds(&body->lattice.box, there) &&
                   body->solid.inside[pn_lattice_node(&body->lattice, there)]) {
            cut += pn_cracks_cut(&body->cracks, from, to) != PN_NO_FACET &&
                   pn_solid_joins(&body->solid, from, to);
        }
    }
    return (double)cut / (cut + intact);
}

static void derive_nodal(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    const deriving *work = data;
    const pn_body *body = work->body;
    sample outside;
    for (int i = 0; i < 6 * PN_FIELD_COUNT; i++) {
        outside.of[i / 6][i % 6] = NAN;
    }
    sample values = {0};
    for (pn_node node = (pn_node)begin; node < end; node++) {
        if (!pn_body_has(body, node, PN_ACTIVE)) {
            write_node(work, node, &outside);
            continue;
        }
        double strain[6] = {0};
        pn_state_strain(work->state, node, strain);
        set_strain(body, node, strain, &values);
        for (int c = 0; c < body->lattice.dimension; c++) {
            values.of[PN_FIELD_DISPLACEMENT][c] = work->state->u[c][node];
        }
        values.of[PN_FIELD_DAMAGE][0] = find_damage(body, node);
        work->dilatation[node] = values.of[PN_FIELD_DILATATION][0];
        write_node(work, node, &values);
    }
}

/* The fields at a place near an active node: by the fit, or failing that the node's own. */
static sample fit_sample(const deriving *work, pn_node node, const double place[3]) {
    double offset[3];
    pn_lattice_node_place(&work->body->lattice, node, offset);
    pn_difference(place, offset, offset);
    sample values = {0};
    add_node(work, node, 1, &values);
    pn_fit fit;
    if (pn_fit_near(&work->fitter, node, offset, &fit)) {
        set_strain(work->body, node, fit.strain, &values);
        memcpy(values.of[PN_FIELD_DISPLACEMENT], fit.displacement, sizeof fit.displacement);
    }
    return values;
}

static void refit_cut_cells(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    const deriving *work = data;
    for (int64_t i = begin; i < end; i++) {
        pn_node node = work->state->op->model->cells.cut[i].node;
        double place[3];
        pn_lattice_node_place(&work->body->lattice, node, place);
        sample values = fit_sample(work, node, place);
        write_node(work, node, &values);
    }
}

/* The nodes in the solid that carry no unknowns. */
static pn_status fill_followers(const deriving *work, pn_context *context) {
    const pn_body *body = work->body;
    pn_status status = PN_OK;
    for (pn_node node = 0; !status && node < body->lattice.size; node++) {
        if (body->solid.inside[node] && !pn_body_has(body, node, PN_ACTIVE)) {
            double place[3];
            pn_lattice_node_place(&body->lattice, node, place);
            pn_node leader = pn_nearest_node(body, place, body->materials.of[node]);
            if (leader != PN_NO_NODE) {
                sample values = fit_sample(work, leader, place);
                write_node(work, node, &values);
            }
            status = pn_context_poll(context);
        }
    }
    return status;
}

static void find_peak(const deriving *work) {
    const pn_lattice *lattice = &work->body->lattice;
    pn_report *report = work->report;
    const double *stress = work->frame->arrays[PN_FIELD_STRESS];
    report->peak_von_mises = -1;
    for (pn_walk at = pn_walk_over(lattice, lattice->box); at.more; pn_walk_on(&at)) {
        const double *own = stress + (int64_t)at.node * work->components[PN_FIELD_STRESS];
        double von_mises = pn_von_mises(own, lattice->dimension);
        if (von_mises > report->peak_von_mises) {
            report->peak_von_mises = von_mises;
            pn_grid_point(&lattice->grid, at.index, report->peak_at);
        }
    }
}

/* Interpolates within the place's cell, if its corners are all one body with the node. */
static bool interpolate(const deriving *work, pn_node node, const double place[3], sample *values) {
    const pn_body *body = work->body;
    double from[3];
    pn_lattice_node_place(&body->lattice, node, from);
    *values = (sample){0};
    pn_box corners = pn_lattice_window(&body->lattice, place, place, 1 - 1e-9);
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
        add_node(work, at.node, weight, values);
    }
    return true;
}

static pn_status find_probe(const deriving *work, size_t index, pn_probe *probe, pn_error *error) {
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
    sample values;
    if (!interpolate(work, node, place, &values)) {
        values = fit_sample(work, node, place);
    }
    memcpy(probe->displacement, values.of[PN_FIELD_DISPLACEMENT], sizeof probe->displacement);
    probe->dilatation = values.of[PN_FIELD_DILATATION][0];
    probe->von_mises = pn_von_mises(values.of[PN_FIELD_STRESS], body->lattice.dimension);
    for (int p = 0; p < work->components[PN_FIELD_STRESS]; p++) {
        const int *ab = pn_tensor_axes[p];
        probe->stress[ab[0]][ab[1]] = probe->stress[ab[1]][ab[0]] = values.of[PN_FIELD_STRESS][p];
    }
    return PN_OK;
}

static bool allocate(deriving *work) {
    const pn_lattice *lattice = &work->body->lattice;
    pn_frame *frame = work->frame;
    pn_report *report = work->report;
    size_t probes = work->body->level->problem->probe_count;
    frame->basis = PN_BASIS_NODAL;
    frame->volumes = pn_allocate(lattice->size, sizeof *frame->volumes);
    report->probes = pn_allocate((int64_t)probes, sizeof(pn_probe));
    work->dilatation = pn_allocate(lattice->size, sizeof *work->dilatation);
    bool allocated = frame->volumes && report->probes && work->dilatation;
    for (size_t i = 0; allocated && i < PN_COUNT(STORED); i++) {
        int count = work->components[STORED[i]] =
            pn_field_components(STORED[i], lattice->dimension);
        frame->arrays[STORED[i]] = pn_allocate((int64_t)lattice->size * count, sizeof(double));
        allocated = frame->arrays[STORED[i]] != NULL;
    }
    if (allocated) {
        report->probe_count = probes;
        for (pn_node node = 0; node < lattice->size; node++) {
            frame->volumes[node] = (float)work->state->op->model->cells.volumes[node];
        }
    }
    return allocated;
}

static pn_status derive(deriving *work, pn_context *context) {
    pn_error *error = &context->error;
    if (!allocate(work)) {
        return pn_fail_memory(error, "the fields");
    }
    pn_status status = pn_fitter_init(&work->fitter, work->state, work->dilatation, error);
    if (status == PN_OK) {
        status = pn_context_for(context, work->body->lattice.size, 1024, derive_nodal, work);
    }
    if (status == PN_OK) {
        int32_t count = work->state->op->model->cells.count;
        status = pn_context_for(context, count, 64, refit_cut_cells, work);
    }
    if (status == PN_OK) {
        status = fill_followers(work, context);
    }
    for (size_t i = 0; status == PN_OK && i < work->report->probe_count; i++) {
        status = find_probe(work, i, &work->report->probes[i], error);
    }
    if (status == PN_OK) {
        find_peak(work);
    }
    return status;
}

pn_status pn_find_fields(const pn_state *state, pn_frame *frame, pn_report *report,
                         pn_context *context) {
    deriving work = {
        .state = state, .body = &state->op->model->body, .frame = frame, .report = report};
    pn_status status = derive(&work, context);
    pn_fitter_clear(&work.fitter);
    free(work.dilatation);
    return status;
}
