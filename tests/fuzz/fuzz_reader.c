/* libFuzzer's entry to everything that reads a request: any bytes, as a job and as a sweep. Besides
 * the sanitizers' findings, it stops at a refusal that does not explain itself, and at a job whose
 * description does not read back as the same job. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/sweep/sweep.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool holds, const char *claim, const char *evidence) {
    if (!holds) {
        fprintf(stderr, "It is not true that %s: %s\n", claim, evidence);
        abort();
    }
}

static void check_refusal(pn_failure *failure) {
    bool is_placed = failure->kind == PN_FAILURE_SYNTAX
                         ? failure->line > 0 && failure->column > 0
                         : failure->kind == PN_FAILURE_INVALID && failure->faults.count > 0;
    require(is_placed, "a refusal names its place", failure->detail);
    char *text = pn_failure_json(failure);
    cJSON *document = pn_json_parse(text);
    require(document != nullptr, "a refusal is JSON", text);
    cJSON_Delete(document);
    free(text);
    pn_failure_clear(failure);
}

static void check_outcome(pn_job *job, pn_failure *failure) {
    if (!job) {
        check_refusal(failure);
        return;
    }
    pn_job *again = pn_job_read(job->text, strlen(job->text), nullptr, failure);
    require(again != nullptr, "a description is a valid job", failure->detail);
    require(strcmp(again->text, job->text) == 0 &&
                again->problem->is_verification == job->problem->is_verification,
            "a description describes itself", job->text);
    pn_job *loaded = pn_job_load(job->text, nullptr, failure);
    require(loaded && strcmp(loaded->text, job->text) == 0, "a description loads as it is read",
            job->text);
    pn_job_free(loaded);
    pn_job_free(again);
    pn_job_free(job);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    pn_failure failure = {};
    check_outcome(pn_job_read((const char *)data, size, nullptr, &failure), &failure);

    pn_sweep *sweep = pn_sweep_read((const char *)data, size, &failure);
    if (!sweep) {
        check_refusal(&failure);
        return 0;
    }
    check_outcome(pn_sweep_member(sweep, sweep->count - 1, nullptr, &failure), &failure);
    pn_sweep_free(sweep);
    return 0;
}
