#include "api/job/job.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/job/describe.h"
#include "api/job/read/problem.h"
#include "api/wire/builder.h"
#include "solver/analysis/check.h"
#include "solver/shape/files/attach.h"

/* A job runs from its description, where the constraint repeats `exact` by default. A formula that
 * fails in the solve must still be reported where the user wrote it. */
static void trace_constraint(pn_problem *problem) {
    for (int axis = 0; axis < 3; axis++) {
        pn_expression *constraint = &problem->constraint[axis];
        const pn_expression *exact = &problem->exact[axis];
        if (constraint->text && exact->text && strcmp(constraint->text, exact->text) == 0) {
            memcpy(constraint->where, exact->where, sizeof exact->where);
        }
    }
}

/* A formula that is too long in itself gets a fault of its own. */
static void add_length(const pn_key *, const pn_expression *formula, void *total) {
    size_t length = strlen(formula->text);
    *(size_t *)total += length <= PN_LIMIT_FORMULA_LENGTH ? length : 0;
}

/* Checking and estimating evaluate every formula, before the job has a turn or a time limit. So the
 * formulas of each list are limited together. */
static void check_submitted(const pn_problem *problem, pn_notes *faults) {
    for (const pn_key *key = pn_job_key.keys; key->name; key++) {
        size_t bytes = 0;
        if (key->entry) {
            pn_key_visit_formulas(key, problem, add_length, &bytes);
        }
        if (bytes > PN_LIMIT_LIST_FORMULAS) {
            pn_fault(faults, pn_path_member("", key->name).text,
                     "its formulas have %zu bytes together, and the limit is %d", bytes,
                     PN_LIMIT_LIST_FORMULAS);
        }
    }
    pn_analysis_check(problem, faults);
}

/* Fills in the rest of a job whose problem has passed. False if memory runs out. */
static bool complete(pn_job *job) {
    trace_constraint(job->problem);
    if (pn_problem_fill_verification(job->problem, nullptr) != PN_OK) {
        return false;
    }
    job->problem->clamped_by_default = pn_is_clamped_by_default(job->problem);
    job->name = strdup(job->problem->name ? job->problem->name : "");
    job->text = pn_job_describe(job->problem);
    return job->name && job->text;
}

static void point_at_given_keys(const pn_problem *problem, pn_notes *faults) {
    pn_notes found = *faults;
    *faults = (pn_notes){.incomplete = found.incomplete};
    for (size_t i = 0; i < found.count; i++) {
        const pn_note *fault = &found.items[i];
        pn_notes_add(faults, pn_problem_blame(problem, fault->where), "%s", fault->text);
    }
    pn_notes_clear(&found);
}

typedef void check_function(const pn_problem *problem, pn_notes *faults);

static pn_job *make_job(const cJSON *description, const char *root, pn_files *files,
                        check_function *check, pn_failure *failure) {
    pn_job *job = calloc(1, sizeof *job);
    pn_notes faults = {.incomplete = !job};
    if (job) {
        job->examples.find = pn_find_example_file;
        files = files ? files : &job->examples;
        job->problem = pn_read_problem(&(pn_item){.json = description, .faults = &faults}, files);
    }
    if (job && job->problem) {
        pn_files_attach(files, job->problem, &faults);
        check(job->problem, &faults);
        point_at_given_keys(job->problem, &faults);
        if (!pn_notes_any(&faults) && !complete(job)) {
            faults.incomplete = true;
        }
    }
    if (pn_publish_faults(&faults, description, root, failure)) {
        pn_job_free(job);
        return nullptr;
    }
    return job;
}

static pn_job *parse_job(const char *bytes, size_t size, pn_files *files, check_function *check,
                         pn_failure *failure) {
    cJSON *description = pn_body_parse(bytes, size, failure);
    pn_job *job = description ? make_job(description, "", files, check, failure) : nullptr;
    cJSON_Delete(description);
    return job;
}

pn_job *pn_job_from_json(const cJSON *description, const char *root, pn_files *files,
                         pn_failure *failure) {
    return make_job(description, root, files, check_submitted, failure);
}

pn_job *pn_job_read(const char *bytes, size_t size, pn_files *files, pn_failure *failure) {
    return parse_job(bytes, size, files, check_submitted, failure);
}

pn_job *pn_job_load(const char *text, pn_files *files, pn_failure *failure) {
    return parse_job(text, strlen(text), files, pn_problem_check, failure);
}

pn_job *pn_job_read_briefly(const cJSON *description, pn_files *files, pn_failure *failure) {
    return make_job(description, "", files, pn_problem_check, failure);
}

void pn_job_free(pn_job *job) {
    if (job) {
        free(job->name);
        free(job->text);
        pn_problem_free(job->problem);
        pn_files_clear(&job->examples);
        free(job);
    }
}

char *pn_estimate_json(const pn_estimate *estimate) {
    pn_builder builder = {};
    cJSON *answer = cJSON_CreateObject();
    pn_add_number(&builder, answer, "unknowns", round(estimate->unknowns));
    pn_add_text(&builder, answer, "method", pn_method_names[estimate->method]);
    pn_add_number(&builder, answer, "memory_bytes", ceil(estimate->memory_bytes));
    pn_add_number(&builder, answer, "seconds", estimate->seconds);
    pn_add_number(&builder, answer, "steps", estimate->steps);
    pn_add_number(&builder, answer, "frames", estimate->frames);
    pn_add_number(&builder, answer, "disk_bytes", ceil(estimate->disk_bytes));
    return pn_builder_finish(&builder, answer, false);
}
