#include "server/queue/snapshot.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

/* Jobs that wait in Slurm's own queue come first. */
static void renumber(pn_scheduler *scheduler) {
    size_t count = 0;
    pn_task *task = nullptr;
    TAILQ_FOREACH(task, &scheduler->launched, queue_link) {
        task->position = task->info.status == PN_JOB_QUEUED ? ++count : 0;
    }
    TAILQ_FOREACH(task, &scheduler->queue.waiting, queue_link) {
        task->position = ++count;
    }
    scheduler->positions_are_stale = false;
}

pn_task_view pn_task_view_of(const pn_task *task) {
    bool queued = task->info.status == PN_JOB_QUEUED;
    if (queued && task->scheduler->positions_are_stale) {
        renumber(task->scheduler);
    }
    pn_task_view view = {.info = task->info,
                         .progress = task->report.progress,
                         .frames = task->report.frames,
                         .position = queued ? task->position : 0,
                         .reason = queued && task->run.reason[0] ? task->run.reason : nullptr};
    memcpy(view.id, task->id, PN_ID_SIZE);
    return view;
}

char *pn_running_json(const pn_scheduler *scheduler) {
    cJSON *running = cJSON_CreateObject();
    const pn_task *task = nullptr;
    TAILQ_FOREACH(task, &scheduler->registry.all, link) {
        if (task->info.status == PN_JOB_RUNNING) {
            cJSON_AddNumberToObject(running, task->id, task->report.progress.fraction);
        }
    }
    char *text = running ? pn_json_print(running, false) : nullptr;
    cJSON_Delete(running);
    return text;
}

bool pn_snapshot_take(pn_snapshot *snapshot, const pn_scheduler *scheduler) {
    *snapshot = (pn_snapshot){
        .views = pn_allocate((int64_t)scheduler->registry.count, sizeof(pn_task_view)),
        .running = pn_running_json(scheduler)};
    if (!snapshot->views || !snapshot->running) {
        return false;
    }
    const pn_task *task = nullptr;
    TAILQ_FOREACH(task, &scheduler->registry.all, link) {
        pn_task_view view = pn_task_view_of(task);
        view.info.error = nullptr;
        view.reason = view.reason ? strdup(view.reason) : nullptr;
        snapshot->views[snapshot->count++] = view;
    }
    return true;
}

void pn_snapshot_clear(pn_snapshot *snapshot) {
    for (size_t i = 0; i < snapshot->count; i++) {
        free((char *)snapshot->views[i].reason);
    }
    free(snapshot->views);
    free(snapshot->running);
    *snapshot = (pn_snapshot){};
}

void pn_snapshot_sort(pn_snapshot *snapshot) {
    qsort(snapshot->views, snapshot->count, sizeof(pn_task_view), pn_compare_texts);
}

const pn_task_view *pn_snapshot_find(const pn_snapshot *snapshot, const char *id) {
    return bsearch(id, snapshot->views, snapshot->count, sizeof(pn_task_view), pn_compare_texts);
}
