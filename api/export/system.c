#include "api/export/system.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "api/result/matrix_limits.h"

enum {
    ASSEMBLY_SECONDS = 30
};

static atomic_int_least64_t memory_in_use;

bool pn_assembled_reserve(pn_assembled *system, int64_t bytes, pn_failure *failure) {
    int64_t more = bytes - system->reserved;
    system->reserved = bytes;
    if (atomic_fetch_add(&memory_in_use, more) + more > PN_LIMIT_MATRIX_BYTES && more > 0) {
        pn_failure_set(failure, PN_FAILURE_BUSY,
                       "other downloads of linear systems hold the %.0f MB set aside for them; try "
                       "again when one has ended",
                       (double)PN_LIMIT_MATRIX_BYTES / 1e6);
        return false;
    }
    return true;
}

void pn_assembled_clear(pn_assembled *system) {
    pn_matrix_clear(&system->lower);
    free(system->rhs);
    memory_in_use -= system->reserved;
    *system = (pn_assembled){};
}

static bool admit(const pn_problem *problem, pn_assembled *system, pn_failure *failure) {
    pn_system_size estimate;
    pn_error error;
    if (pn_linear_system_estimate(problem, &estimate, &error) != PN_OK) {
        pn_failure_from_error(failure, &error);
        return false;
    }
    if (!pn_matrix_is_within_limits(&estimate)) {
        pn_failure_set(failure, PN_FAILURE_OVER_LIMIT,
                       "the system has about %.0f unknowns and %.3g entries, and needs %.0f MB; an "
                       "export is limited to %d unknowns, %.3g entries and %.0f MB. Solve on a "
                       "coarser grid or with a smaller horizon",
                       estimate.unknowns, estimate.entries, estimate.bytes / 1e6,
                       PN_LIMIT_MATRIX_UNKNOWNS, (double)PN_LIMIT_MATRIX_ENTRIES,
                       (double)PN_LIMIT_MATRIX_BYTES / 1e6);
        return false;
    }
    return pn_assembled_reserve(system, llround(estimate.bytes), failure);
}

static bool assemble(const pn_problem *problem, pn_assembled *system, pn_failure *failure) {
    pn_context context = {.time_limit = ASSEMBLY_SECONDS};
    pn_context_open(&context, 1);
    pn_status status = pn_linear_system_assemble(problem, &context, &system->lower, &system->rhs);
    if (status == PN_CANCELLED) {
        pn_failure_set(failure, PN_FAILURE_OVER_LIMIT,
                       "assembling the system takes more than the %d s that an export may; solve "
                       "on a coarser grid or with a smaller horizon",
                       ASSEMBLY_SECONDS);
    } else if (status != PN_OK) {
        pn_failure_from_error(failure, &context.error);
    }
    pn_context_close(&context);
    return status == PN_OK;
}

/* The job has passed before, so a fault in a file means that the file is not what it was. */
static void explain_lost_file(pn_failure *failure) {
    for (size_t i = 0; failure->kind == PN_FAILURE_INVALID && i < failure->faults.count; i++) {
        const pn_note *fault = &failure->faults.items[i];
        const char *key = strrchr(fault->where, '/');
        if (key && strcmp(key, "/file") == 0) {
            pn_failure_set(failure, PN_FAILURE_NOT_READY,
                           "the linear system is assembled from the job's files, and the one at %s "
                           "is gone; the other downloads do not need it. %s",
                           fault->where, fault->text);
        }
    }
}

bool pn_assembled_make(pn_assembled *system, const char *description, pn_files *files,
                       pn_failure *failure) {
    pn_job *job = pn_job_load(description, files, failure);
    explain_lost_file(failure);
    bool is_made =
        job && admit(job->problem, system, failure) && assemble(job->problem, system, failure);
    pn_job_free(job);
    return is_made;
}
