#include "server/check/sizing.h"

#include <stdio.h>
#include <stdlib.h>

#include "api/host/machine.h"

constexpr double time_uncertainty = 3; /* estimated times are good to this factor */

static bool fits(const pn_estimate *estimate, const pn_job_limits *limits) {
    return estimate->memory_bytes <= limits->max_memory &&
           estimate->seconds <= time_uncertainty * limits->max_time;
}

static bool fits_iteratively(pn_problem *problem, const pn_job_limits *limits,
                             pn_estimate *estimate) {
    pn_method asked = problem->method;
    problem->method = PN_METHOD_ITERATIVE;
    pn_error error;
    pn_status status = pn_problem_estimate(problem, limits->threads, estimate, &error);
    problem->method = asked;
    return status == PN_OK && fits(estimate, limits);
}

static void refuse(pn_problem *problem, const pn_estimate *estimate, const pn_job_limits *limits,
                   pn_failure *failure) {
    char figures[256];
    char need[PN_SIZE_TEXT];
    char limit[PN_SIZE_TEXT];
    bool for_memory = estimate->memory_bytes > limits->max_memory;
    if (for_memory) {
        snprintf(figures, sizeof figures,
                 "needs %s of memory (%.0f bytes), and the limit is %s (%.0f bytes)",
                 pn_size_format(estimate->memory_bytes, need), estimate->memory_bytes,
                 pn_size_format(limits->max_memory, limit), limits->max_memory);
    } else {
        snprintf(figures, sizeof figures, "needs about %.3g s, and the limit is %g s",
                 estimate->seconds, limits->max_time);
    }

    char advice[160];
    pn_estimate other;
    bool by_method =
        estimate->method != PN_METHOD_ITERATIVE && fits_iteratively(problem, limits, &other);
    if (by_method) {
        snprintf(advice, sizeof advice, "use the method \"iterative\", which needs %s and %.2g s",
                 pn_size_format(other.memory_bytes, need), other.seconds);
    } else if (problem->dynamics.is_given && !for_memory) {
        snprintf(advice, sizeof advice,
                 "it takes %.0f steps, so use fewer cells or a shorter duration", estimate->steps);
    } else if (problem->spacing > 0) {
        snprintf(advice, sizeof advice,
                 "use a larger spacing than %g, in the units of a box that is %g along x",
                 problem->spacing, problem->grid.max[0] - problem->grid.min[0]);
    } else {
        snprintf(advice, sizeof advice, "use fewer cells%s or a smaller horizon",
                 problem->levels > 1 ? ", fewer study levels" : "");
    }
    pn_failure_set(failure, PN_FAILURE_OVER_LIMIT,
                   "the job, with %.0f unknowns, %s: %s, or ask the operator to raise %s",
                   estimate->unknowns, figures, advice, for_memory ? "--max-memory" : "--max-time");
    pn_notes_add(&failure->faults,
                 by_method ? "/solver/method" : pn_problem_blame(problem, "/grid/cells"), "%s",
                 failure->detail);
}

bool pn_sizing_fits_disk(double bytes, const char *subject, const char *where,
                         const pn_job_limits *limits, pn_failure *failure) {
    double room = bytes > 0 ? pn_machine_free_disk(limits->results) : 0;
    if (bytes <= room) {
        return true;
    }
    char need[PN_SIZE_TEXT];
    char limit[PN_SIZE_TEXT];
    pn_failure_set(failure, PN_FAILURE_OVER_LIMIT,
                   "the %s needs %s of disk for its frames, and %s is free: keep fewer frames, use "
                   "fewer cells, or delete old jobs",
                   subject, pn_size_format(bytes, need), pn_size_format(room, limit));
    pn_notes_add(&failure->faults, where, "%s", failure->detail);
    return false;
}

static char *print_estimate(const pn_estimate *estimate, const pn_failure *refusal) {
    char *text = pn_estimate_json(estimate);
    cJSON *document = text ? pn_json_parse(text) : nullptr;
    free(text);
    cJSON_AddBoolToObject(document, "fits", refusal->kind == PN_FAILURE_NONE);
    if (refusal->kind != PN_FAILURE_NONE) {
        cJSON_AddStringToObject(document, "reason", refusal->detail);
    }
    text = document ? pn_json_print(document, false) : nullptr;
    cJSON_Delete(document);
    return text;
}

bool pn_sizing_estimate(pn_job *job, const pn_job_limits *limits, pn_sizing *sizing,
                        pn_failure *failure) {
    pn_estimate estimate;
    pn_error error;
    if (pn_problem_estimate(job->problem, limits->threads, &estimate, &error) != PN_OK) {
        pn_failure_from_error(failure, &error);
        return false;
    }
    double disk = pn_has_history(job->problem) ? estimate.disk_bytes : 0;
    if (!fits(&estimate, limits)) {
        refuse(job->problem, &estimate, limits, failure);
    } else if (job->problem->time_limit > limits->max_time) {
        pn_failure_set(failure, PN_FAILURE_OVER_LIMIT,
                       "the job asks for %g s, and the limit is %g s: lower time_limit, or ask the "
                       "operator to raise --max-time",
                       job->problem->time_limit, limits->max_time);
        pn_notes_add(&failure->faults, "/time_limit", "%s", failure->detail);
    } else {
        pn_sizing_fits_disk(disk, "job",
                            job->problem->growth.is_given ? "/growth/frames" : "/dynamics/frames",
                            limits, failure);
    }
    sizing->demand = (pn_demand){.memory = estimate.memory_bytes,
                                 .seconds = estimate.seconds,
                                 .uninterruptible = estimate.uninterruptible_seconds,
                                 .disk = disk,
                                 .factorizes = estimate.method != PN_METHOD_ITERATIVE,
                                 .time_limit = job->problem->time_limit};
    sizing->estimate = print_estimate(&estimate, failure);
    if (!sizing->estimate) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the estimate");
    }
    return failure->kind == PN_FAILURE_NONE;
}
