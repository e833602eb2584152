#include "server/queue/completion.h"

#include <stdlib.h>

#include "api/result/series.h"
#include "server/base/log.h"

enum {
    RETRY_MILLISECONDS = 1000,
    LOGGED_ERROR_SIZE = 900,
};

static void store_final_status(pn_task *task);

static void on_retry(uv_timer_t *timer) {
    pn_scheduler *scheduler = timer->data;
    pn_task *task = nullptr;
    TAILQ_FOREACH(task, &scheduler->registry.all, link) {
        if (task->state == PN_TASK_STORE_FAILED) {
            store_final_status(task);
        }
    }
}

static void await_retry(pn_task *task) {
    pn_scheduler *scheduler = task->scheduler;
    task->state = PN_TASK_STORE_FAILED;
    if (!scheduler->stopping && !uv_is_active((uv_handle_t *)&scheduler->retry)) {
        uv_timer_start(&scheduler->retry, on_retry, RETRY_MILLISECONDS, 0);
    }
}

/* A run that was being stopped may have written more since its frames were salvaged. */
static void remove_folder(void *data) {
    const pn_task *task = data;
    char folder[PATH_MAX];
    pn_store_folder(task->scheduler->store, task->id, folder);
    if (!task->is_salvaged || !pn_series_tidy(folder)) {
        pn_folder_remove(folder);
    }
}

static void on_folder_removed(void *data) {
    pn_task *task = data;
    task->has_folder = false;
    if (task->state == PN_TASK_MAKING_ROOM) {
        await_retry(task);
    } else {
        pn_registry_remove(&task->scheduler->registry, task);
    }
}

void pn_task_retire(pn_task *task) {
    bool stored = task->state == PN_TASK_STORED;
    if (task->runner || !(stored || task->state == PN_TASK_STORE_FAILED)) {
        return;
    }
    if (task->has_folder && !task->report.stored) {
        task->state = stored ? PN_TASK_CLEANING : PN_TASK_MAKING_ROOM;
        task->work_item =
            (pn_work_item){.work = remove_folder, .done = on_folder_removed, .data = task};
        pn_lane_run(&task->scheduler->lanes[PN_LANE_CLEANUP], &task->work_item);
    } else if (stored) {
        pn_registry_remove(&task->scheduler->registry, task);
    }
}

/* An error quotes what a user wrote, which must not pass for one of the log's fields. In JSON an
 * equals sign stands only within strings, where it can be escaped. */
static const char *escape_error(const char *json, char out[LOGGED_ERROR_SIZE]) {
    static const char escape[] = "\\u003d";
    size_t length = 0;
    for (; *json && length + sizeof escape <= LOGGED_ERROR_SIZE; json++) {
        length +=
            *json == '=' ? sprintf(out + length, "%s", escape) : sprintf(out + length, "%c", *json);
    }
    out[length] = '\0';
    return out;
}

static void publish(pn_task *task) {
    pn_scheduler *scheduler = task->scheduler;
    pn_registry_finish(task);
    const pn_job_info *info = &task->info;
    double seconds = info->started ? 1e-6 * (double)(info->finished - info->started) : 0;
    scheduler->ended[info->status]++;
    scheduler->run_seconds += seconds;
    char error[LOGGED_ERROR_SIZE];
    pn_log("job id=%s user=%s status=%s seconds=%.3f%s%s", task->id, task->owner->name,
           pn_job_status_names[info->status], seconds, info->error ? " error=" : "",
           info->error ? escape_error(info->error, error) : "");
    scheduler->on_change(scheduler->data, task);
}

static void write_final_status(pn_db *db, void *data) {
    const pn_task *task = data;
    char folder[PATH_MAX];
    pn_store_folder(task->scheduler->store, task->id, folder);
    pn_jobs_finish(db, task->id, &task->final_info, task->report.outcome.result,
                   task->report.stored || task->is_salvaged ? pn_folder_size(folder) : 0);
}

/* A result that the store does not know of would be lost at a restart, so it is never shown. The
 * job fails instead, and its files are removed to make room. */
static void discard_result(pn_task *task, const pn_failure *failure) {
    task->is_salvaged = false;
    if (task->report.outcome.result) {
        free(task->report.outcome.result);
        task->report.outcome.result = nullptr;
        task->report.stored = false;
    }
    if (task->final_info.status == PN_JOB_SUCCEEDED) {
        pn_run_report_fail(&task->report, failure->kind, "%s", failure->detail);
        task->final_info.status = PN_JOB_FAILED;
        task->final_info.error = task->report.outcome.error;
    }
}

/* Clients see the final status after the first write, even if that failed. */
static void on_written(void *data, const pn_failure *failure) {
    pn_task *task = data;
    if (failure) {
        discard_result(task, failure);
        await_retry(task);
    } else {
        task->state = PN_TASK_STORED;
    }
    if (!pn_job_status_is_final(task->info.status)) {
        publish(task);
    }
    pn_task_retire(task);
}

/* The row needs no sync if the folder holds the outcome, since a restart would find it there. */
static void store_final_status(pn_task *task) {
    task->state = PN_TASK_STORING;
    task->change = (pn_change){.apply = write_final_status,
                               .done = on_written,
                               .data = task,
                               .durable = !task->report.stored};
    pn_store_change(task->scheduler->store, &task->change);
}

static void salvage(void *data) {
    pn_task *task = data;
    char folder[PATH_MAX];
    task->is_salvaged = pn_series_stop(pn_store_folder(task->scheduler->store, task->id, folder),
                                       &task->salvaged_result);
}

static void on_salvaged(void *data) {
    pn_task *task = data;
    if (task->is_salvaged) {
        free(task->report.outcome.result);
        task->report.outcome.result = task->salvaged_result;
    }
    store_final_status(task);
}

void pn_task_complete(pn_task *task) {
    static const pn_job_status statuses[] = {
        [PN_ENDING_SUCCEEDED] = PN_JOB_SUCCEEDED,
        [PN_ENDING_FAILED] = PN_JOB_FAILED,
        [PN_ENDING_CANCELLED] = PN_JOB_CANCELLED,
    };
    const pn_run_report *report = &task->report;
    pn_job_status status = statuses[report->outcome.ending];
    task->final_info = (pn_job_info){
        .status = status,
        .started = task->info.started,
        .finished = pn_time_now(),
        .fraction = status == PN_JOB_SUCCEEDED ? 1 : report->progress.fraction,
        .peak_memory = report->peak_memory,
        .error = status == PN_JOB_FAILED ? report->outcome.error : nullptr,
    };
    if (task->has_folder && !report->stored) {
        task->state = PN_TASK_SALVAGING;
        task->work_item = (pn_work_item){.work = salvage, .done = on_salvaged, .data = task};
        pn_lane_run(&task->scheduler->lanes[PN_LANE_QUERY], &task->work_item);
    } else {
        store_final_status(task);
    }
}
