/* From the solved coefficients to a solution: the dilatation, the probes, the energy and the peak.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/collocation/system.h"
#include "solver/result/expansion.h"
#include "solver/shape/nodes.h"

/* Beyond the stencil's reach the constraint only fills the fields. There it may be singular, and a
 * value this many times larger than the rest would drown the dilatation in the FFT's rounding. */
constexpr double SINGULAR_RATIO = 1e6;

static double largest_used(const pn_collocation *c) {
    double largest = 0;
    for (int64_t k = 0, size = pn_box_size(&c->box) * c->box.dimension; k < size; k++) {
        largest = fabs(c->coefficients[k]) > largest ? fabs(c->coefficients[k]) : largest;
    }
    return largest;
}

/* Samples the constraint where the solve did not. In `roles`, makes the singular nodes the targets
 * and the rest unused. */
static pn_status fill_unused(pn_collocation *c, const pn_node_set *unused) {
    int d = c->box.dimension;
    double limit = SINGULAR_RATIO * largest_used(c);
    pn_status status = pn_sample(c->level, pn_collocation_constraint(c->level->problem), d, unused,
                                 PN_ANY_VALUE, c->coefficients, c->system.context);
    memset(c->roles, PN_NODE_UNUSED, (size_t)pn_box_size(&c->box));
    for (int64_t r = 0; r < unused->row_runs[pn_box_rows(&unused->box)]; r++) {
        const pn_run *run = &unused->runs[r];
        for (int64_t k = run->place * d; k < (run->place + run->length) * d; k++) {
            if (!isfinite(c->coefficients[k])) {
                c->coefficients[k] = NAN;
            }
            if (!(fabs(c->coefficients[k]) <= limit)) {
                c->roles[k / d] = PN_NODE_TARGET;
            }
        }
    }
    return status;
}

/* The dilatation is not known at a node whose stencil reads a singular one. */
static pn_status blank_singular(pn_collocation *c, const pn_box *kept, double *dilatation) {
    pn_node_set singular;
    pn_status status = pn_node_set_init(&singular, &c->box, c->roles, PN_NODE_TARGET, PN_IN_PLACE,
                                        &c->system.context->error);
    if (status == PN_OK && singular.size > 0) {
        pn_mark_support(c->level, &c->stencil.offsets, 1, &singular, &c->box, c->roles);
        for (int64_t k = 0; k < pn_box_size(kept); k++) {
            int64_t index[3];
            pn_box_index(kept, k, index);
            dilatation[k] = c->roles[pn_box_offset(&c->box, index)] ? NAN : dilatation[k];
        }
    }
    pn_node_set_clear(&singular);
    return status;
}

static pn_status find_dilatation(pn_collocation *c, const pn_box *kept, double *dilatation) {
    pn_context *context = c->system.context;
    pn_node_set unused;
    pn_node_set sources = {};
    pn_node_set targets = {};
    pn_convolution *convolution = nullptr;
    pn_status status =
        pn_node_set_init(&unused, &c->box, c->roles, PN_NODE_UNUSED, PN_IN_PLACE, &context->error);
    if (status == PN_OK) {
        status = fill_unused(c, &unused);
    }
    if (status == PN_OK) {
        status = pn_node_set_init(&sources, &c->box, c->roles, PN_NODE_UNUSED, PN_IN_PLACE,
                                  &context->error);
    }
    if (status == PN_OK) {
        status = pn_node_set_init(&targets, kept, nullptr, 0, PN_PACKED, &context->error);
    }
    if (status == PN_OK) {
        pn_convolution_shape shape = pn_collocation_shape(c->level, &c->box);
        shape.scalar = true;
        status = pn_navier_create(&c->stencil, c->level->lame, 1, &shape, &c->workspace, context,
                                  &convolution);
    }
    if (status == PN_OK) {
        pn_convolution_apply(convolution, &(pn_operand){&sources, c->coefficients, 1, false},
                             &(pn_operand){&targets, dilatation, 1, false});
        status = blank_singular(c, kept, dilatation);
    }
    pn_convolution_free(convolution);
    pn_node_set_clear(&targets);
    pn_node_set_clear(&sources);
    pn_node_set_clear(&unused);
    return status;
}

/* Crops the coefficients to the kept box, in place, and hands them over. */
static double *take_coefficients(pn_collocation *c, const pn_box *kept) {
    int d = kept->dimension;
    int64_t length = pn_box_row_length(kept);
    double *values = c->coefficients;
    for (int64_t row = 0; row < pn_box_rows(kept); row++) {
        int64_t index[3];
        pn_box_index(kept, row * length, index);
        memmove(values + row * length * d, values + pn_box_offset(&c->box, index) * d,
                (size_t)(length * d) * sizeof *values);
    }
    c->coefficients = nullptr;
    double *cropped = realloc(values, (size_t)(pn_box_size(kept) * d) * sizeof *values);
    return cropped ? cropped : values;
}

static void set_volumes(const pn_collocation *c, float *volumes) {
    pn_box closed = pn_grid_box(&c->level->grid, 0);
    for (int64_t row = 0; row < pn_box_rows(&c->unknowns.box); row++) {
        for (int64_t r = c->unknowns.row_runs[row]; r < c->unknowns.row_runs[row + 1]; r++) {
            int64_t index[3];
            pn_node_set_index(&c->unknowns, row, &c->unknowns.runs[r], index);
            float *first = volumes + pn_box_offset(&closed, index);
            for (int64_t k = 0; k < c->unknowns.runs[r].length; k++) {
                first[k] = 1;
            }
        }
    }
}

static pn_status evaluate_probes(const pn_problem *problem, pn_frame *frame, pn_report *report,
                                 pn_error *error) {
    for (size_t i = 0; i < problem->probe_count; i++) {
        pn_probe *probe = &report->probes[i];
        pn_expansion_probe(frame, problem->probes[i], probe);
        if (!isfinite(probe->von_mises + probe->displacement[0] + probe->displacement[1] +
                      probe->displacement[2])) {
            return pn_fail(error, PN_INVALID, "/probes",
                           "probe %zu lies where the constraint is not finite", i);
        }
    }
    return PN_OK;
}

pn_status pn_collocation_finish(pn_system *system, double *x, pn_frame *frame, pn_report *report) {
    pn_collocation *c = (pn_collocation *)system;
    const pn_problem *problem = c->level->problem;
    pn_context *context = system->context;
    pn_box closed = pn_grid_box(&c->level->grid, 0);
    pn_box kept = pn_grid_box(&c->level->grid, 1);
    frame->basis = PN_BASIS_SPLINE;
    frame->arrays[PN_FIELD_DILATATION] = pn_allocate(pn_box_size(&kept), sizeof(double));
    frame->volumes = pn_allocate(pn_box_size(&closed), sizeof(float));
    report->probes = pn_allocate((int64_t)problem->probe_count, sizeof *report->probes);
    if (!frame->arrays[PN_FIELD_DILATATION] || !frame->volumes || !report->probes) {
        return pn_fail_memory(&context->error, "the fields");
    }
    report->probe_count = problem->probe_count;
    report->quadrature_points = c->stencil.quadrature_points;
    set_volumes(c, frame->volumes);
    pn_collocation_insert(c, x);
    pn_status status = find_dilatation(c, &kept, frame->arrays[PN_FIELD_DILATATION]);
    if (status != PN_OK) {
        return status;
    }
    frame->arrays[PN_FIELD_COEFFICIENTS] = take_coefficients(c, &kept);

    uint8_t *inside = nullptr;
    status = pn_sample_domain(c->level, &closed, PN_ANY_VALUE, &inside, context);
    if (status == PN_OK) {
        status = pn_expansion_survey(frame, inside, report, context);
    }
    free(inside);
    return status == PN_OK ? evaluate_probes(problem, frame, report, &context->error) : status;
}
