#include "solver/analysis/study.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "solver/analysis/static.h"
#include "solver/base/memory.h"

enum {
    RUN = 512 /* nodes that are read at a time */
};

/* All that the next level needs of this one, over its closed box. */
typedef struct coarse_level {
    pn_grid grid;
    double *displacement;
    float *volumes;
} coarse_level;

static void coarse_level_clear(coarse_level *coarse) {
    free(coarse->displacement);
    free(coarse->volumes);
    *coarse = (coarse_level){0};
}

/* Takes the frame's volumes. */
static pn_status coarse_level_take(coarse_level *coarse, pn_frame *frame, pn_error *error) {
    pn_box box = pn_grid_box(&frame->grid, 0);
    int64_t nodes = pn_box_size(&box);
    coarse->grid = frame->grid;
    coarse->displacement = pn_allocate(nodes, box.dimension * sizeof(double));
    if (coarse->displacement) {
        pn_frame_read(frame, PN_FIELD_DISPLACEMENT, 0, 1, nodes, coarse->displacement);
    }
    coarse->volumes = frame->volumes;
    frame->volumes = NULL;
    return coarse->displacement ? PN_OK : pn_fail_memory(error, "a level's displacement");
}

/* difference² = Σ V_k |u_fine(x_k) - u_coarse(x_k)|², over the coarse unknowns that both have. */
static void compare(const coarse_level *coarse, const pn_frame *frame, pn_study_level *level) {
    pn_box box = pn_grid_box(&coarse->grid, 0);
    pn_box fine_box = pn_grid_box(&frame->grid, 0);
    int d = box.dimension;
    double differences = 0;
    double values = 0;
    for (int64_t node = 0; node < pn_box_size(&box);) {
        int64_t index[3];
        pn_box_index(&box, node, index);
        int64_t left = pn_box_row_length(&box) - index[d - 1];
        int64_t count = left < RUN ? left : RUN;
        int64_t first = 2 * pn_box_offset(&fine_box, index);
        double fine[3 * RUN];
        pn_frame_read(frame, PN_FIELD_DISPLACEMENT, first, 2, count, fine);
        for (int64_t i = 0; i < count * d; i++) {
            double volume = coarse->volumes[node + i / d];
            double difference = fine[i] - coarse->displacement[node * d + i];
            if (volume > 0 && !isnan(difference)) {
                differences += volume * difference * difference;
                values += volume * fine[i] * fine[i];
            }
        }
        node += count;
    }
    level->difference = sqrt(differences * pn_grid_cell_volume(&coarse->grid));
    level->norm = sqrt(values * pn_grid_cell_volume(&coarse->grid));
}

/* Each level's share of the progress is its share of the nodes. */
static void begin_level(pn_context *context, int dimension, int index, int count) {
    double growth = ldexp(1, dimension);
    double whole = pow(growth, count) - 1;
    context->level_start = (pow(growth, index) - 1) / whole;
    context->level_share = pow(growth, index) * (growth - 1) / whole;
    context->progress.level = index;
    context->progress.iteration = 0;
}

static void name_level_in_error(const pn_grid *grid, int index, pn_error *error) {
    char cells[80];
    int length = 0;
    for (int axis = 0; axis < grid->dimension; axis++) {
        length += snprintf(cells + length, sizeof cells - length, "%s%" PRId64, axis ? " x " : "",
                           grid->cells[axis] << index);
    }
    pn_error_set(error, error->status, error->where, "at level %d of the study (%s cells): %s",
                 index, cells, error->message);
}

/* Solves the next level, into the frame and the study. */
static pn_status add_level(const pn_problem *problem, const coarse_level *coarse,
                           pn_context *context, pn_frame *frame, pn_study *study) {
    pn_study_level level = {.difference = NAN, .norm = NAN, .order = NAN};
    begin_level(context, problem->grid.dimension, study->count, problem->levels);
    pn_status status = pn_solve_level(problem, study->count, context, frame, &level.report);
    if (status == PN_CANCELLED) {
        return status;
    }
    if (status != PN_OK) {
        name_level_in_error(&problem->grid, study->count, &context->error);
        return status;
    }
    if (coarse->displacement) {
        compare(coarse, frame, &level);
    }
    study->levels[study->count++] = level;
    pn_study_assess(study);
    return study->warnings.incomplete ? pn_fail_memory(&context->error, "a warning") : PN_OK;
}

pn_status pn_run_study(const pn_problem *problem, pn_context *context, const pn_sink *sink,
                       pn_result *result) {
    double start = pn_now();
    pn_study *study = &result->study;
    study->levels = pn_allocate(problem->levels, sizeof *study->levels);
    study->extrapolated = pn_allocate((int64_t)problem->probe_count, sizeof *study->extrapolated);
    if (!study->levels || !study->extrapolated) {
        return pn_fail_memory(&context->error, "the study");
    }
    coarse_level coarse = {0};
    pn_status status = PN_OK;
    while (status == PN_OK && study->count < problem->levels) {
        pn_frame frame = {0};
        status = add_level(problem, &coarse, context, &frame, study);
        coarse_level_clear(&coarse);
        result->seconds = pn_now() - start;
        if (status == PN_OK && study->count == problem->levels) {
            status = sink->frame(sink->data, &frame, &context->error);
        } else if (status == PN_OK) {
            status = coarse_level_take(&coarse, &frame, &context->error);
            if (sink->interim) {
                sink->interim(sink->data, result);
            }
        }
        pn_frame_clear(&frame);
    }
    coarse_level_clear(&coarse);
    return status;
}
