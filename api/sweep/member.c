#include <stdlib.h>
#include <string.h>

#include "api/job/read/values.h"
#include "api/sweep/pointer.h"
#include "api/sweep/sweep.h"
#include "api/wire/builder.h"
#include "solver/base/memory.h"
#include "solver/base/spelling.h"

/* Which of the axis's values the member has. */
static int position_on(const cJSON *axis, size_t index) {
    for (const cJSON *faster = axis->next; faster; faster = faster->next) {
        index /= (size_t)cJSON_GetArraySize(faster);
    }
    return (int)(index % (size_t)cJSON_GetArraySize(axis));
}

static const cJSON *value_on(const cJSON *axis, size_t index) {
    return cJSON_GetArrayItem(axis, position_on(axis, index));
}

static bool varies_size(const cJSON *axis) {
    if (strcasestr(axis->string, "/file")) {
        return true;
    }
    static const char *const others[] = {"/name",       "/material",   "/parameters", "/body_force",
                                         "/constraint", "/exact",      "/boundary",   "/regions",
                                         "/cracks",     "/temperature"};
    for (size_t i = 0; i < PN_COUNT(others); i++) {
        if (pn_pointer_holds(others[i], axis->string)) {
            return false;
        }
    }
    return true;
}

size_t pn_sweep_size_class(const pn_sweep *sweep, size_t index) {
    size_t number = 0;
    for (const cJSON *axis = sweep->vary->child; axis; axis = axis->next) {
        if (varies_size(axis)) {
            number = number * (size_t)cJSON_GetArraySize(axis) + (size_t)position_on(axis, index);
        }
    }
    return number;
}

char *pn_sweep_values(const pn_sweep *sweep, size_t index) {
    pn_builder builder = {};
    cJSON *values = cJSON_CreateObject();
    for (const cJSON *axis = sweep->vary->child; axis; axis = axis->next) {
        pn_add_item(&builder, values, axis->string, cJSON_Duplicate(value_on(axis, index), true));
    }
    return pn_builder_finish(&builder, values, false);
}

/* Where the body gives what the member has at `path`: in the last axis that sets it, or the job. */
static pn_path locate(const pn_sweep *sweep, size_t index, const char *path) {
    pn_path found = pn_path_of("/job%s", path);
    for (const cJSON *axis = sweep->vary->child; axis; axis = axis->next) {
        if (pn_pointer_holds(axis->string, path)) {
            found = pn_path_of("%s/%d%s", pn_path_member("/vary", axis->string).text,
                               position_on(axis, index), path + strlen(axis->string));
        }
    }
    return found;
}

void pn_sweep_blame(const pn_sweep *sweep, size_t index, pn_failure *failure) {
    pn_notes faults = failure->faults;
    failure->faults = (pn_notes){};
    for (size_t i = 0; i < faults.count; i++) {
        pn_notes_add(&failure->faults, locate(sweep, index, faults.items[i].where).text, "%s",
                     faults.items[i].text);
    }
    pn_notes_clear(&faults);

    char cause[sizeof failure->detail];
    memcpy(cause, failure->detail, sizeof cause);
    char *values = pn_sweep_values(sweep, index);
    pn_failure_set(failure, failure->kind, "combination %zu of %zu, %s: %s", index + 1,
                   sweep->count, values ? pn_excerpt_of(values, strlen(values), 240).text : "",
                   cause);
    free(values);
}

static bool set_values(const pn_sweep *sweep, size_t index, cJSON *job, pn_failure *failure) {
    for (const cJSON *axis = sweep->vary->child; axis; axis = axis->next) {
        pn_error error;
        if (pn_pointer_set(job, axis->string, value_on(axis, index), &error) != PN_OK) {
            pn_failure_from_error(failure, &error);
        }
    }
    if (failure->faults.count > 0) {
        pn_summarise_faults(failure);
    }
    return failure->kind == PN_FAILURE_NONE;
}

static pn_job *make_member(const pn_sweep *sweep, size_t index, pn_files *files, bool is_brief,
                           pn_failure *failure) {
    cJSON *description = cJSON_Duplicate(sweep->job, true);
    pn_job *job = nullptr;
    if (set_values(sweep, index, description, failure)) {
        job = is_brief ? pn_job_read_briefly(description, files, failure)
                       : pn_job_from_json(description, "", files, failure);
    }
    if (!job) {
        pn_sweep_blame(sweep, index, failure);
    }
    cJSON_Delete(description);
    return job;
}

pn_job *pn_sweep_member(const pn_sweep *sweep, size_t index, pn_files *files, pn_failure *failure) {
    return make_member(sweep, index, files, false, failure);
}

pn_job *pn_sweep_member_briefly(const pn_sweep *sweep, size_t index, pn_files *files,
                                pn_failure *failure) {
    return make_member(sweep, index, files, true, failure);
}
