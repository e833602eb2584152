/* The solving half of perinav.h. */
#include <stdio.h>
#include <stdlib.h>

#include "solver/analysis/analysis.h"
#include "solver/analysis/check.h"
#include "solver/base/memory.h"
#include "solver/shape/files/attach.h"

struct pn_solution {
    pn_frame frame; /* the last */
    pn_document result;
};

void pn_solution_free(pn_solution *solution) {
    if (solution) {
        pn_frame_clear(&solution->frame);
        pn_document_clear(&solution->result);
        free(solution);
    }
}

static pn_status complete(pn_problem *problem, pn_files *files, pn_error *error) {
    pn_notes faults = {};
    pn_files_attach(files, problem, &faults);
    pn_analysis_check(problem, &faults);
    size_t first = 0;
    while (first < faults.count && !*faults.items[first].text) {
        first++;
    }
    pn_status status = PN_OK;
    if (first < faults.count) {
        const pn_note *fault = &faults.items[first];
        status =
            pn_fail(error, PN_INVALID, pn_problem_blame(problem, fault->where), "%s", fault->text);
    } else if (pn_notes_any(&faults)) {
        status = pn_fail_memory(error, "checking the problem");
    }
    pn_notes_clear(&faults);
    return status;
}

/* Passes what an analysis finds on to the caller's observer. */
typedef struct relay {
    const pn_observer *observer;
    pn_solution *solution;
    pn_text *columns; /* of the history, if the observer wants it */
    const char **names;
    int count;
    bool is_cancelled;
} relay;

static bool must_stop(const relay *self) {
    return self->is_cancelled || self->solution->result.incomplete;
}

static bool may_go_on(void *data, const pn_progress *progress) {
    const relay *self = data;
    const pn_observer *observer = self->observer;
    return !must_stop(self) && (!observer->watch || observer->watch(observer->data, progress) == 0);
}

static pn_status cancel(pn_error *error) {
    return pn_fail(error, PN_CANCELLED, "", "the solve was cancelled");
}

static pn_status keep_frame(void *data, pn_frame *frame, pn_error *error) {
    return pn_keep_last_frame(&((relay *)data)->solution->frame, frame, error);
}

static void describe(pn_solution *solution, const pn_result *result) {
    pn_document_clear(&solution->result);
    pn_document_object(&solution->result, nullptr);
    pn_result_describe(result, &solution->result);
    pn_document_end(&solution->result);
}

static void show_frame(void *data, const pn_result *result) {
    relay *self = data;
    describe(self->solution, result);
    if (!must_stop(self)) {
        self->is_cancelled = self->observer->frame(self->observer->data, self->solution) != 0;
    }
}

static pn_status show_row(void *data, [[maybe_unused]] int64_t index, const double *values,
                          pn_error *error) {
    const relay *self = data;
    const pn_observer *observer = self->observer;
    return observer->row(observer->data, self->count, self->names, values) ? cancel(error) : PN_OK;
}

static bool name_columns(relay *self, const pn_problem *problem) {
    self->count = (int)pn_history_columns(problem);
    self->columns = pn_allocate(self->count, sizeof *self->columns);
    self->names = pn_allocate(self->count, sizeof *self->names);
    for (int i = 0; self->columns && self->names && i < self->count; i++) {
        self->columns[i] = pn_history_column_name(problem, (size_t)i);
        self->names[i] = self->columns[i].text;
    }
    return self->columns && self->names;
}

static pn_status run(const pn_problem *problem, pn_context *context, relay *self) {
    pn_sink sink = {.frame = keep_frame, .data = self};
    if (pn_has_history(problem)) {
        sink.interim = self->observer->frame ? show_frame : nullptr;
        sink.row = self->observer->row ? show_row : nullptr;
    }
    if (sink.row && !name_columns(self, problem)) {
        return pn_fail_memory(&context->error, "the history");
    }
    pn_result result;
    pn_status status = pn_analysis_run(problem, context, &sink, &result);
    if (status == PN_OK && !must_stop(self)) {
        describe(self->solution, &result);
    }
    pn_result_clear(&result);
    if (self->solution->result.incomplete) {
        return pn_fail_memory(&context->error, "the result");
    }
    return self->is_cancelled ? cancel(&context->error) : status;
}

static pn_status solve_checked(const pn_problem *problem, int threads, const pn_observer *observer,
                               pn_solution **solution, pn_error *error) {
    pn_solution *made = calloc(1, sizeof *made);
    if (!made) {
        return pn_fail_memory(error, "the solution");
    }
    relay self = {observer, made};
    pn_context context = {.monitor = may_go_on, .monitor_data = &self};
    pn_context_open(&context, threads);
    pn_status status = run(problem, &context, &self);
    free(self.names);
    free(self.columns);
    pn_context_close(&context);
    if (status == PN_OK) {
        *solution = made;
        return PN_OK;
    }
    if (error) {
        *error = context.error;
    }
    pn_solution_free(made);
    return status;
}

pn_status pn_solve(const pn_problem *problem, int threads, pn_solution **solution,
                   pn_error *error) {
    return pn_solve_with(problem, threads, nullptr, nullptr, solution, error);
}

pn_status pn_solve_with(const pn_problem *problem, int threads,
                        int (*watch)(void *data, const pn_progress *progress), void *data,
                        pn_solution **solution, pn_error *error) {
    return pn_solve_observed(problem, threads, &(pn_observer){.watch = watch, .data = data},
                             solution, error);
}

pn_status pn_solve_observed(const pn_problem *problem, int threads, const pn_observer *observer,
                            pn_solution **solution, pn_error *error) {
    *solution = nullptr;
    if (threads < 1 || threads > PN_MAX_THREADS) {
        return pn_fail(error, PN_INVALID, "", "threads must be from 1 to %d, not %d",
                       PN_MAX_THREADS, threads);
    }
    /* The attachments and the verification problem's formulas go into a shallow copy, which owns
     * them alone. */
    pn_problem filled = *problem;
    pn_files files = {.find = pn_find_by_path};
    pn_status status = complete(&filled, &files, error);
    if (status == PN_OK) {
        status = pn_problem_fill_verification(&filled, error);
    }
    if (status == PN_OK) {
        status = solve_checked(&filled, threads, observer, solution, error);
    }
    for (int a = 0; a < 3; a++) {
        free(problem->body_force[a].text ? nullptr : filled.body_force[a].text);
        free(problem->constraint[a].text ? nullptr : filled.constraint[a].text);
        free(problem->exact[a].text ? nullptr : filled.exact[a].text);
    }
    pn_attachments_clear(&filled.attached);
    pn_files_clear(&files);
    return status;
}

int pn_solution_components(const pn_solution *solution, const char *field) {
    pn_field found = pn_field_by_name(field);
    return pn_frame_has(&solution->frame, found)
               ? pn_field_components(found, solution->frame.grid.dimension)
               : 0;
}

pn_status pn_solution_field(const pn_solution *solution, const char *field, double *values,
                            pn_error *error) {
    if (pn_solution_components(solution, field) == 0) {
        return pn_fail(error, PN_INVALID, "", "the solution has no field \"%.64s\"", field);
    }
    pn_box box = pn_grid_box(&solution->frame.grid, 0);
    pn_frame_read(&solution->frame, pn_field_by_name(field), 0, 1, pn_box_size(&box), values);
    return PN_OK;
}

pn_status pn_solution_number(const pn_solution *solution, const char *name, double *value,
                             pn_error *error) {
    const pn_entry *entry = pn_document_find(&solution->result, name);
    if (!entry || entry->kind == PN_ENTRY_OBJECT || entry->kind == PN_ENTRY_TEXT) {
        return pn_fail(error, PN_INVALID, "", "the solution has no number \"%.64s\"", name);
    }
    *value = entry->number;
    return PN_OK;
}

const char *pn_solution_warning(const pn_solution *solution, int index) {
    char path[sizeof "warnings/-2147483648"];
    snprintf(path, sizeof path, "warnings/%d", index);
    const pn_entry *entry = pn_document_find(&solution->result, path);
    return entry ? entry->text : nullptr;
}
