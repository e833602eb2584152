#include "server/queue/glimpse.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

/* Jobs that wait in Slurm's own queue come first. */
static void renumber(pn_scheduler *scheduler) {
    size_t count = 0;
    pn_task *task = NULL;
    TAILQ_FOREACH(task, &scheduler->launched, place) {
        task->position = task->fate.state == PN_STATE_QUEUED ? ++count : 0;
    }
    TAILQ_FOREACH(task, &scheduler->turns.waiting, place) {
        task->position = ++count;
    }
    scheduler->positions_are_stale = false;
}

pn_glimpse pn_glimpse_of(const pn_task *task) {
    bool queued = task->fate.state == PN_STATE_QUEUED;
    if (queued && task->scheduler->positions_are_stale) {
        renumber(task->scheduler);
    }
    pn_glimpse glimpse = {.fate = task->fate,
                          .progress = task->report.progress,
                          .position = queued ? task->position : 0};
    memcpy(glimpse.id, task->id, PN_ID_SIZE);
    return glimpse;
}

char *pn_running_json(const pn_scheduler *scheduler) {
    cJSON *running = cJSON_CreateObject();
    const pn_task *task = NULL;
    TAILQ_FOREACH(task, &scheduler->roster.all, link) {
        if (task->fate.state == PN_STATE_RUNNING) {
            cJSON_AddNumberToObject(running, task->id, task->report.progress.fraction);
        }
    }
    char *text = running ? pn_json_print(running, false) : NULL;
    cJSON_Delete(running);
    return text;
}

bool pn_snapshot_take(pn_snapshot *snapshot, const pn_scheduler *scheduler) {
    *snapshot =
        (pn_snapshot){.glimpses = pn_allocate((int64_t)scheduler->roster.count, sizeof(pn_glimpse)),
                      .running = pn_running_json(scheduler)};
    if (!snapshot->glimpses || !snapshot->running) {
        return false;
    }
    const pn_task *task = NULL;
    TAILQ_FOREACH(task, &scheduler->roster.all, link) {
        snapshot->glimpses[snapshot->count] = pn_glimpse_of(task);
        snapshot->glimpses[snapshot->count++].fate.error = NULL;
    }
    return true;
}

void pn_snapshot_clear(pn_snapshot *snapshot) {
    free(snapshot->glimpses);
    free(snapshot->running);
    *snapshot = (pn_snapshot){0};
}

void pn_snapshot_sort(pn_snapshot *snapshot) {
    qsort(snapshot->glimpses, snapshot->count, sizeof(pn_glimpse), pn_compare_texts);
}

const pn_glimpse *pn_snapshot_find(const pn_snapshot *snapshot, const char *id) {
    return bsearch(id, snapshot->glimpses, snapshot->count, sizeof(pn_glimpse), pn_compare_texts);
}
