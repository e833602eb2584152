#include "api/job/job.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/job/describe.h"
#include "api/job/read/sections.h"
#include "solver/analysis/check.h"
#include "solver/base/memory.h"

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

/* One that is too long in itself gets a fault of its own. */
static size_t counted_length(const pn_expression *formula) {
    size_t length = formula->text ? strlen(formula->text) : 0;
    return length <= PN_LIMIT_FORMULA_LENGTH ? length : 0;
}

static void check_total(const char *list, size_t bytes, pn_notes *faults) {
    if (bytes > PN_LIMIT_LIST_FORMULAS) {
        pn_fault(faults, list, "its formulas have %zu bytes together, and the limit is %d", bytes,
                 PN_LIMIT_LIST_FORMULAS);
    }
}

/* Checking and estimating evaluate every formula, before the job has a turn or a time limit. */
static void limit_formulas(const pn_problem *problem, pn_notes *faults) {
    size_t bytes = 0;
    for (size_t i = 0; i < problem->region_count; i++) {
        bytes += counted_length(&problem->regions[i].where);
    }
    check_total("/regions", bytes, faults);
    bytes = 0;
    for (size_t i = 0; i < problem->condition_count; i++) {
        const pn_condition *condition = &problem->conditions[i];
        bytes += counted_length(&condition->where);
        for (size_t k = 0; k < PN_COUNT(condition->values); k++) {
            bytes += counted_length(&condition->values[k]);
        }
    }
    check_total("/boundary", bytes, faults);
}

static void complete(pn_job *job, pn_notes *faults) {
    limit_formulas(job->problem, faults);
    pn_analysis_check(job->problem, faults);
    if (!pn_notes_any(faults)) {
        trace_constraint(job->problem);
        if (pn_problem_fill_verification(job->problem, NULL) == PN_OK) {
            job->text = pn_job_describe(job);
        }
        faults->incomplete = !job->text;
    }
}

pn_job *pn_job_from_json(const cJSON *description, const char *root, pn_failure *failure) {
    pn_job *job = calloc(1, sizeof *job);
    pn_notes faults = {.incomplete = !job};
    if (job && pn_read_job(&(pn_item){.json = description, .faults = &faults}, job)) {
        complete(job, &faults);
    }
    if (pn_publish_faults(&faults, description, root, failure)) {
        pn_job_free(job);
        return NULL;
    }
    return job;
}

pn_job *pn_job_read(const char *bytes, size_t size, pn_failure *failure) {
    cJSON *description = pn_body_parse(bytes, size, failure);
    pn_job *job = description ? pn_job_from_json(description, "", failure) : NULL;
    cJSON_Delete(description);
    return job;
}

void pn_job_free(pn_job *job) {
    if (job) {
        free(job->name);
        free(job->text);
        pn_problem_free(job->problem);
        free(job);
    }
}

char *pn_estimate_json(const pn_estimate *estimate) {
    cJSON *answer = cJSON_CreateObject();
    cJSON_AddNumberToObject(answer, "unknowns", round(estimate->unknowns));
    cJSON_AddStringToObject(answer, "method", pn_method_names[estimate->method]);
    cJSON_AddNumberToObject(answer, "memory_bytes", ceil(estimate->memory_bytes));
    cJSON_AddNumberToObject(answer, "seconds", estimate->seconds);
    char *text = pn_json_print(answer, false);
    cJSON_Delete(answer);
    return text;
}
