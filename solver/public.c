/* The solving half of perinav.h. */
#include <stdio.h>
#include <stdlib.h>

#include "solver/analysis/analysis.h"
#include "solver/analysis/check.h"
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
    pn_notes faults = {0};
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

static pn_status run(const pn_problem *problem, pn_context *context, pn_solution *solution) {
    pn_sink sink = {.frame = pn_keep_last_frame, .data = &solution->frame};
    pn_result result;
    pn_status status = pn_analysis_run(problem, context, &sink, &result);
    if (status == PN_OK) {
        pn_document_object(&solution->result, NULL);
        pn_result_describe(&result, &solution->result);
        pn_document_end(&solution->result);
    }
    pn_result_clear(&result);
    return solution->result.incomplete ? pn_fail_memory(&context->error, "the result") : status;
}

typedef struct watcher {
    int (*watch)(void *data, const pn_progress *progress);
    void *data;
} watcher;

static bool may_go_on(void *data, const pn_progress *progress) {
    const watcher *caller = data;
    return !caller->watch || caller->watch(caller->data, progress) == 0;
}

static pn_status solve_checked(const pn_problem *problem, int threads, watcher caller,
                               pn_solution **solution, pn_error *error) {
    pn_solution *made = calloc(1, sizeof *made);
    if (!made) {
        return pn_fail_memory(error, "the solution");
    }
    pn_context context = {.monitor = may_go_on, .monitor_data = &caller};
    pn_context_open(&context, threads);
    pn_status status = run(problem, &context, made);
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
    return pn_solve_with(problem, threads, NULL, NULL, solution, error);
}

pn_status pn_solve_with(const pn_problem *problem, int threads,
                        int (*watch)(void *data, const pn_progress *progress), void *data,
                        pn_solution **solution, pn_error *error) {
    *solution = NULL;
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
        status = solve_checked(&filled, threads, (watcher){watch, data}, solution, error);
    }
    for (int a = 0; a < 3; a++) {
        free(problem->body_force[a].text ? NULL : filled.body_force[a].text);
        free(problem->constraint[a].text ? NULL : filled.constraint[a].text);
        free(problem->exact[a].text ? NULL : filled.exact[a].text);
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
    return entry ? entry->text : NULL;
}
