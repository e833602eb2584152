#include <stdlib.h>

#include "api/job/read/values.h"
#include "api/sweep/pointer.h"
#include "api/sweep/sweep.h"
#include "solver/base/memory.h"

static void check_axis(const pn_item *vary, const cJSON *axis) {
    pn_item item = pn_item_entry(vary, axis);
    if (!pn_pointer_is_valid(axis->string)) {
        pn_fault(item.faults, item.path.text,
                 "a key here is a JSON pointer into the job, such as \"/material/poisson\"");
        return;
    }
    if (!cJSON_IsArray(axis) || !axis->child) {
        pn_item_refuse(&item, "a list of at least one value");
    }
    for (const cJSON *before = vary->json->child; before != axis; before = before->next) {
        if (pn_pointer_holds(axis->string, before->string)) {
            pn_fault(item.faults, item.path.text,
                     "this would overwrite the values of \"%s\", which comes before it",
                     before->string);
        }
    }
}

/* The number of combinations. */
static size_t check_vary(const pn_item *vary) {
    static const char wanted[] = "an object such as {\"/material/poisson\": [0.3, 0.4]}";
    int axes = cJSON_GetArraySize(vary->json);
    if (!pn_item_require(vary, wanted) || !cJSON_IsObject(vary->json)) {
        pn_item_refuse(vary, wanted);
        return 0;
    }
    if (axes < 1 || axes > PN_LIMIT_SWEEP_POINTERS) {
        pn_fault(vary->faults, vary->path.text,
                 "must vary from 1 to the limit of %d values, not %d", PN_LIMIT_SWEEP_POINTERS,
                 axes);
        return 0;
    }
    double count = 1;
    for (const cJSON *axis = vary->json->child; axis; axis = axis->next) {
        check_axis(vary, axis);
        count *= cJSON_GetArraySize(axis);
    }
    if (!(count <= PN_LIMIT_SWEEP_JOBS)) {
        pn_fault(vary->faults, vary->path.text, "makes %.15g combinations, and the limit is %d",
                 count, PN_LIMIT_SWEEP_JOBS);
        return 0;
    }
    return (size_t)count;
}

static void read_body(const pn_item *body, pn_sweep *sweep) {
    static const char *const keys[] = {"name", "job", "vary"};
    static const char wanted[] = "the job to vary, as an object";
    if (!pn_read_object(body, keys, PN_COUNT(keys), "an object with \"job\" and \"vary\"")) {
        return;
    }
    pn_item name = pn_item_member(body, "name");
    pn_item job = pn_item_member(body, "job");
    pn_item vary = pn_item_member(body, "vary");
    sweep->name = pn_read_name(&name);
    if (pn_item_require(&job, wanted) && !cJSON_IsObject(job.json)) {
        pn_item_refuse(&job, wanted);
    }
    sweep->count = check_vary(&vary);
}

pn_sweep *pn_sweep_read(const char *bytes, size_t size, pn_failure *failure) {
    cJSON *body = pn_body_parse(bytes, size, failure);
    if (!body) {
        return nullptr;
    }
    pn_sweep *sweep = calloc(1, sizeof *sweep);
    pn_notes faults = {.incomplete = !sweep};
    if (sweep) {
        read_body(&(pn_item){.json = body, .faults = &faults}, sweep);
    }
    if (pn_publish_faults(&faults, body, "", failure) || !sweep) {
        pn_sweep_free(sweep);
        sweep = nullptr;
    } else {
        sweep->job = cJSON_DetachItemFromObject(body, "job");
        sweep->vary = cJSON_DetachItemFromObject(body, "vary");
    }
    cJSON_Delete(body);
    return sweep;
}

void pn_sweep_free(pn_sweep *sweep) {
    if (sweep) {
        free(sweep->name);
        cJSON_Delete(sweep->job);
        cJSON_Delete(sweep->vary);
        free(sweep);
    }
}
