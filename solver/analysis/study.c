#include "solver/analysis/study.h"

#include <math.h>

#include "solver/analysis/accuracy.h"
#include "solver/analysis/solve.h"
#include "solver/base/memory.h"

enum {
    RUN = 512 /* nodes that are read at a time */
};

/* difference² = Σ V_k |u_fine(x_k) - u_coarse(x_k)|², over the coarse unknowns that both have. */
static void compare(const pn_frame *coarse, const pn_frame *frame, pn_study_level *level) {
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
        double before[3 * RUN];
        pn_frame_read(frame, PN_FIELD_DISPLACEMENT, first, 2, count, fine);
        pn_frame_read(coarse, PN_FIELD_DISPLACEMENT, node, 1, count, before);
        for (int64_t i = 0; i < count * d; i++) {
            double volume = coarse->volumes[node + i / d];
            double difference = fine[i] - before[i];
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

static void name_level_in_error(pn_grid grid, int index, pn_error *error) {
    for (int axis = 0; axis < grid.dimension; axis++) {
        grid.cells[axis] <<= index;
    }
    pn_error_set(error, error->status, error->where, "at level %d of the study (%s cells): %s",
                 index, pn_grid_cells_text(&grid).text, error->message);
}

/* The level before serves as the check's coarse grid. A study of one level has none. */
static pn_status check_level(const pn_problem *problem, const pn_study *study,
                             const pn_frame *coarse, const pn_frame *frame, pn_report *report,
                             pn_context *context) {
    if (!pn_is_checked(problem)) {
        return PN_OK;
    }
    if (study->count == 0) {
        return problem->levels == 1 ? pn_check_accuracy(problem, frame, report, context) : PN_OK;
    }
    pn_answer before = {coarse, &study->levels[study->count - 1].report};
    pn_level level;
    pn_status status = pn_level_init(&level, problem, study->count, &context->error);
    if (status != PN_OK) {
        return status;
    }
    return pn_judge_accuracy(&level, before, frame, report, &context->error);
}

/* Solves the next level, into the frame and the study. */
static pn_status add_level(const pn_problem *problem, const pn_frame *coarse, pn_context *context,
                           pn_frame *frame, pn_study *study) {
    pn_study_level level = {.difference = NAN, .norm = NAN, .order = NAN};
    begin_level(context, problem->grid.dimension, study->count, problem->levels);
    pn_status status = pn_solve_level(problem, study->count, context, frame, &level.report);
    if (status == PN_OK) {
        status = check_level(problem, study, coarse, frame, &level.report, context);
    }
    if (status != PN_OK) {
        if (status != PN_CANCELLED) {
            name_level_in_error(problem->grid, study->count, &context->error);
        }
        pn_report_clear(&level.report);
        return status;
    }
    if (coarse->volumes) {
        compare(coarse, frame, &level);
    }
    study->levels[study->count++] = level;
    return pn_study_assess(study) ? PN_OK : pn_fail_memory(&context->error, "the study");
}

pn_status pn_run_study(const pn_problem *problem, pn_context *context, const pn_sink *sink,
                       pn_result *result) {
    double start = pn_now();
    pn_study *study = &result->study;
    study->levels = pn_allocate(problem->levels, sizeof *study->levels);
    if (!study->levels) {
        return pn_fail_memory(&context->error, "the study");
    }
    pn_frame latest = {};
    pn_status status = PN_OK;
    while (status == PN_OK && study->count < problem->levels) {
        pn_frame frame = {};
        status = add_level(problem, &latest, context, &frame, study);
        pn_frame_clear(&latest);
        latest = frame;
        result->seconds = pn_now() - start;
        if (status == PN_OK && study->count < problem->levels && sink->interim) {
            sink->interim(sink->data, result);
        }
    }
    if (status == PN_OK) {
        status = sink->frame(sink->data, &latest, &context->error);
    }
    pn_frame_clear(&latest);
    return status;
}
