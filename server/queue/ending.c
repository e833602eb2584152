#include "server/queue/ending.h"

#include <stdlib.h>

#include "server/base/log.h"

static void remove_files(void *data) {
    const pn_task *task = data;
    char folder[PATH_MAX];
    pn_folder_remove(pn_store_folder(task->scheduler->store, task->id, folder));
}

static void on_files_removed(void *data) {
    pn_task *task = data;
    task->cleaning = false;
    task->has_files = false;
    pn_task_retire(task);
}

void pn_task_retire(pn_task *task) {
    if (task->runner || task->writing || task->cleaning || !pn_state_is_final(task->fate.state)) {
        return;
    }
    if (task->has_files && !task->report.stored) {
        task->cleaning = true;
        task->errand = (pn_errand){.work = remove_files, .done = on_files_removed, .data = task};
        pn_lane_run(&task->scheduler->lanes[PN_LANE_CHORE], &task->errand);
    } else if (task->recorded) {
        pn_roster_remove(&task->scheduler->roster, task);
    }
}

static void publish(pn_task *task) {
    pn_scheduler *scheduler = task->scheduler;
    pn_roster_finish(task);
    const pn_fate *fate = &task->fate;
    double seconds = fate->started ? 1e-6 * (double)(fate->finished - fate->started) : 0;
    scheduler->ended[fate->state]++;
    scheduler->run_seconds += seconds;
    pn_log("job id=%s user=%s status=%s seconds=%.3f%s%s", task->id, task->owner->name,
           pn_state_names[fate->state], seconds, fate->error ? " error=" : "",
           fate->error ? fate->error : "");
    scheduler->on_change(scheduler->data, task);
}

static void write_end(pn_db *db, void *data) {
    const pn_task *task = data;
    char folder[PATH_MAX];
    pn_store_folder(task->scheduler->store, task->id, folder);
    pn_jobs_finish(db, task->id, &task->end, task->report.outcome.result,
                   task->report.stored ? pn_folder_size(folder) : 0);
}

static void record(pn_task *task);

static void on_retry(uv_timer_t *timer) {
    pn_scheduler *scheduler = timer->data;
    pn_task *task = NULL;
    TAILQ_FOREACH(task, &scheduler->roster.all, link) {
        if (pn_state_is_final(task->fate.state) && !task->recorded && !task->writing) {
            record(task);
        }
    }
}

/* An end that cannot be stored is shown from memory, and tried again later. No result is promised
 * that way: the job fails, and its files make room. */
static void on_written(void *data, const pn_failure *failure) {
    pn_task *task = data;
    pn_scheduler *scheduler = task->scheduler;
    task->writing = false;
    task->recorded = !failure;
    if (failure && task->report.outcome.result) {
        free(task->report.outcome.result);
        task->report.outcome.result = NULL;
        task->report.stored = false;
    }
    if (failure && task->end.state == PN_STATE_SUCCEEDED) {
        pn_news_fail(&task->report, failure->kind, "%s", failure->detail);
        task->end.state = PN_STATE_FAILED;
        task->end.error = task->report.outcome.error;
    }
    if (failure && !scheduler->stopping && !uv_is_active((uv_handle_t *)&scheduler->retry)) {
        uv_timer_start(&scheduler->retry, on_retry, 1000, 0);
    }
    if (!pn_state_is_final(task->fate.state)) {
        publish(task);
    }
    pn_task_retire(task);
}

/* A stored outcome is on the disk already, and would be found again, so its row needs no sync. */
static void record(pn_task *task) {
    task->writing = true;
    task->change = (pn_change){
        .apply = write_end, .done = on_written, .data = task, .durable = !task->report.stored};
    pn_store_change(task->scheduler->store, &task->change);
}

void pn_task_end(pn_task *task) {
    static const pn_state by_ending[] = {
        [PN_ENDING_SUCCEEDED] = PN_STATE_SUCCEEDED,
        [PN_ENDING_FAILED] = PN_STATE_FAILED,
        [PN_ENDING_CANCELLED] = PN_STATE_CANCELLED,
    };
    const pn_news *report = &task->report;
    pn_state state = by_ending[report->outcome.ending];
    task->end = (pn_fate){
        .state = state,
        .started = task->fate.started,
        .finished = pn_time_now(),
        .fraction = state == PN_STATE_SUCCEEDED ? 1 : report->progress.fraction,
        .peak_memory = report->peak_memory,
        .error = state == PN_STATE_FAILED ? report->outcome.error : NULL,
    };
    record(task);
}
