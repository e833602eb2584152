/* The scheduler. It runs on the loop only, and holds a task for every unfinished job. A task's
 * `state` changes as follows; completion.c makes the steps from SALVAGING on.
 *
 *   SUBMITTED     -> QUEUED        the store has the job, or had it when the daemon started
 *                 -> (freed)       the store refused it
 *   QUEUED        -> LAUNCHED      it is next in the fair queue, and there is room for it
 *   LAUNCHED      -> INTERRUPTED   the daemon is stopping; the next one queues the job again
 *   any of these  -> STORING       the job ended, was cancelled, or could not be started
 *                 -> SALVAGING     the same, with a folder but no stored outcome; STORING follows
 *   STORING       -> STORED        the write succeeded
 *                 -> STORE_FAILED  the write failed, as on a full disk
 *   STORE_FAILED  -> STORING       the retry timer fires, a second later
 *                 -> MAKING_ROOM   it has a folder to remove, and then returns to STORE_FAILED
 *   STORED        -> CLEANING      it has a folder with no solution, and is then freed
 *                 -> (freed)       otherwise
 *
 * A runner may hold a task beyond LAUNCHED, as while a killed process exits. Until it releases the
 * task, the worker and the memory stay reserved, and the task is neither cleaned nor freed.
 *
 * Clients see the job's status, not this state. It turns to "running" when the solve starts, which
 * on Slurm is some time after the launch, and becomes final when the task first leaves STORING. */
#include "server/queue/scheduler.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "api/result/series.h"
#include "server/base/log.h"
#include "server/queue/completion.h"
#include "server/queue/demand.h"
#include "server/store/file_paths.h"
#include "solver/base/memory.h"

enum {
    /* Slurm sees a single Unix user and starts its jobs in order of arrival. Our users are served
     * fairly only if few of their jobs are pending there. */
    PENDING_PER_USER = 8
};

static void on_dispatch(uv_idle_t *dispatcher);

static void dispatch_soon(pn_scheduler *scheduler) {
    scheduler->positions_are_stale = true;
    if (!scheduler->stopping) {
        uv_idle_start(&scheduler->dispatcher, on_dispatch);
    }
}

static bool is_small(const pn_task *task) {
    return pn_demand_is_small(&task->demand, task->scheduler->settings);
}

/* A check that was left to the run has no bound, and only a process can be stopped within it. */
static bool may_share_process(const pn_task *task) {
    return is_small(task) && !task->needs_process && !task->demand.reads_uploads &&
           !task->demand.needs_check;
}

static bool has_outcome(const pn_task *task) {
    return task->state >= PN_TASK_SALVAGING;
}

/* Updates the totals in use. `sign` is 1 when a runner takes the task, and -1 at its release. */
static void account(pn_task *task, int sign) {
    pn_scheduler *scheduler = task->scheduler;
    task->owner->launched += sign;
    if (task->runner == scheduler->slurm) {
        scheduler->on_cluster += sign;
        task->owner->pending += task->info.started ? 0 : sign;
        return;
    }
    scheduler->busy_workers += sign;
    double bytes = sign * (double)(int64_t)task->demand.memory; /* whole bytes sum exactly */
    scheduler->reserved += bytes;
    scheduler->reserved_small += is_small(task) ? bytes : 0;
}

static void mark_running(pn_task *task, int64_t started) {
    task->info.started = started;
    task->info.status = PN_JOB_RUNNING;
    dispatch_soon(task->scheduler);
}

static void on_update(void *data, pn_run_report *update) {
    pn_task *task = data;
    pn_scheduler *scheduler = task->scheduler;
    bool was_interrupted = update->ended && update->outcome.ending == PN_ENDING_CANCELLED;
    if (has_outcome(task) || (was_interrupted && scheduler->stopping)) {
        pn_run_report_clear(update);
        return;
    }
    if (update->outcome.result && !update->ended) {
        free(task->partial_result);
        task->partial_result = strdup(update->outcome.result);
    }
    pn_run_report_merge(&task->report, update);
    if (task->report.started && !task->info.started) {
        task->owner->pending--;
        /* A node's clock may be ahead of ours. */
        int64_t now = pn_time_now();
        mark_running(task, task->report.started < now ? task->report.started : now);
    }
    if (task->report.ended) {
        pn_task_complete(task);
    } else {
        scheduler->on_change(scheduler->data, task);
    }
}

static void on_release(void *data) {
    pn_task *task = data;
    account(task, -1);
    TAILQ_REMOVE(&task->scheduler->launched, task, queue_link);
    task->runner = nullptr;
    if (task->state == PN_TASK_LAUNCHED) {
        task->state = PN_TASK_INTERRUPTED;
    }
    dispatch_soon(task->scheduler);
    pn_task_retire(task);
}

static void launch(pn_task *task, pn_runner *runner) {
    pn_scheduler *scheduler = task->scheduler;
    pn_fair_queue_remove(&scheduler->queue, task, true);
    scheduler->positions_are_stale = true;
    char folder[PATH_MAX];
    char files[PATH_MAX];
    pn_files_folder(scheduler->store->folder, task->owner->name, files);
    task->run =
        (pn_run){.id = task->id,
                 .spec.folder = strdup(pn_store_folder(scheduler->store, task->id, folder)),
                 .spec.files_folder = strdup(files),
                 .spec.description = pn_jobs_description(scheduler->store->reader, task->id),
                 .memory = task->demand.memory,
                 .seconds = task->demand.seconds,
                 .on_update = on_update,
                 .on_release = on_release,
                 .data = task};
    pn_demand_fill_spec(&task->demand, scheduler->settings, &task->run.spec);

    pn_failure failure = {};
    if (!pn_db_check(scheduler->store->reader, &failure) || !task->run.spec.description ||
        !task->run.spec.folder || !task->run.spec.files_folder ||
        !runner->start(runner, &task->run)) {
        pn_run_report_fail(&task->report, PN_FAILURE_INTERNAL, "the job could not be started: %s",
                           failure.kind ? failure.detail : strerror(errno));
        pn_task_complete(task);
        return;
    }
    task->state = PN_TASK_LAUNCHED;
    task->runner = runner;
    task->has_folder = true;
    TAILQ_INSERT_TAIL(&scheduler->launched, task, queue_link);
    account(task, 1);
    if (runner != scheduler->slurm) {
        mark_running(task, pn_time_now());
        scheduler->on_change(scheduler->data, task);
    }
}

/* Launches the queued tasks that have room, in order. Once a task has to wait for memory, only
 * small ones may pass it, and only while it would not fit even if no small one ran. So it never
 * starves. */
static void on_dispatch(uv_idle_t *dispatcher) {
    pn_scheduler *self = dispatcher->data;
    const pn_settings *settings = self->settings;
    bool large_may_start = true;
    bool small_may_start = true;
    for (pn_task *task = TAILQ_FIRST(&self->queue.waiting), *next; task; task = next) {
        next = TAILQ_NEXT(task, queue_link);
        bool room_here = self->busy_workers < settings->workers && small_may_start;
        bool room_on_slurm = self->slurm && self->on_cluster < settings->slurm_jobs;
        if (!room_here && !room_on_slurm) {
            break;
        }
        if (self->slurm && !is_small(task)) {
            if (room_on_slurm && task->owner->pending < PENDING_PER_USER) {
                launch(task, self->slurm);
            }
        } else if (room_here && (large_may_start || is_small(task))) {
            double spare = settings->max_memory - self->reserved;
            if (task->demand.memory <= spare) {
                launch(task, may_share_process(task) ? self->pool : self->child);
            } else if (large_may_start) {
                large_may_start = false;
                small_may_start = task->demand.memory > spare + self->reserved_small;
            }
        }
    }
    uv_idle_stop(dispatcher);
}

pn_task *pn_scheduler_create(pn_scheduler *scheduler, const pn_record *record) {
    pn_task *task = pn_registry_add(&scheduler->registry, record);
    if (task) {
        task->state = PN_TASK_SUBMITTED;
        task->scheduler = scheduler;
    }
    return task;
}

void pn_scheduler_admit(pn_task *task) {
    if (task->state == PN_TASK_SUBMITTED) {
        task->state = PN_TASK_QUEUED;
        pn_fair_queue_add(&task->scheduler->queue, task);
        dispatch_soon(task->scheduler);
    }
}

void pn_scheduler_abandon(pn_task *task) {
    if (task->state == PN_TASK_SUBMITTED) {
        pn_registry_remove(&task->scheduler->registry, task);
    }
}

static void cancel(pn_task *task) {
    if (has_outcome(task)) {
        return;
    }
    if (task->state == PN_TASK_QUEUED) {
        pn_fair_queue_remove(&task->scheduler->queue, task, false);
        dispatch_soon(task->scheduler);
    } else if (task->state == PN_TASK_LAUNCHED) {
        task->runner->stop(task->runner, &task->run);
    }
    task->report.outcome.ending = PN_ENDING_CANCELLED;
    pn_task_complete(task);
}

void pn_scheduler_cancel(pn_scheduler *scheduler, const char *id) {
    if (!pn_registry_is_unfinished(&scheduler->registry, id)) {
        return;
    }
    pn_task *task = nullptr;
    TAILQ_FOREACH(task, &scheduler->registry.all, link) {
        if (strcmp(task->id, id) == 0 || (task->sweep && strcmp(task->sweep->name, id) == 0)) {
            cancel(task);
        }
    }
}

typedef struct recovery {
    pn_scheduler *scheduler;
    size_t count;
    bool lacks_memory;
} recovery;

static void recover(void *data, const pn_record *record) {
    recovery *self = data;
    pn_task *task = pn_scheduler_create(self->scheduler, record);
    if (!task) {
        self->lacks_memory = true;
        return;
    }
    task->needs_process = self->scheduler->store->crashed;
    task->has_folder = true;
    char folder[PATH_MAX];
    pn_series_extent series = {};
    pn_store_folder(self->scheduler->store, task->id, folder);
    task->report.has_series = pn_series_read(folder, &series, nullptr);
    task->report.frames = series.frames;
    pn_scheduler_admit(task);
    self->count++;
}

/* Recovered jobs that Slurm already has skip the queue. The others fail if they no longer fit,
 * because --max-memory has been lowered. */
static void check_recovered(pn_scheduler *scheduler) {
    pn_runner *slurm = scheduler->slurm;
    for (pn_task *task = TAILQ_FIRST(&scheduler->queue.waiting), *next; task; task = next) {
        next = TAILQ_NEXT(task, queue_link);
        char folder[PATH_MAX];
        char need[PN_SIZE_TEXT];
        char limit[PN_SIZE_TEXT];
        if (slurm && slurm->holds(slurm, pn_store_folder(scheduler->store, task->id, folder))) {
            launch(task, slurm);
        } else if (task->demand.memory > scheduler->settings->max_memory) {
            pn_fair_queue_remove(&scheduler->queue, task, false);
            pn_run_report_fail(&task->report, PN_FAILURE_OVER_LIMIT,
                               "the job needs %s of memory, and the limit has been lowered to %s",
                               pn_size_format(task->demand.memory, need),
                               pn_size_format(scheduler->settings->max_memory, limit));
            pn_task_complete(task);
        }
    }
}

pn_status pn_scheduler_open(pn_scheduler *scheduler, pn_error *error) {
    uv_loop_t *loop = scheduler->lanes->loop;
    TAILQ_INIT(&scheduler->registry.all);
    TAILQ_INIT(&scheduler->queue.waiting);
    TAILQ_INIT(&scheduler->launched);
    uv_idle_init(loop, &scheduler->dispatcher);
    uv_timer_init(loop, &scheduler->retry);
    scheduler->dispatcher.data = scheduler;
    scheduler->retry.data = scheduler;

    scheduler->pool = pn_pool_runner(scheduler->lanes, error);
    scheduler->child = pn_child_runner(loop, error);
    if (scheduler->settings->uses_slurm) {
        scheduler->slurm =
            pn_slurm_runner(scheduler->lanes, scheduler->settings, scheduler->store->folder, error);
    }
    if (!scheduler->pool || !scheduler->child ||
        (scheduler->settings->uses_slurm && !scheduler->slurm)) {
        return PN_INTERNAL;
    }

    recovery found = {.scheduler = scheduler};
    pn_failure failure = {};
    pn_jobs_unfinished(scheduler->store->reader, recover, &found);
    if (!pn_db_check(scheduler->store->reader, &failure)) {
        return pn_fail(error, PN_INTERNAL, "", "%s", failure.detail);
    }
    if (found.lacks_memory) {
        return pn_fail_memory(error, "the queue");
    }
    check_recovered(scheduler);
    if (found.count > 0) {
        pn_log("taking up %zu unfinished jobs", found.count);
    }
    return PN_OK;
}

void pn_scheduler_stop(pn_scheduler *scheduler) {
    scheduler->stopping = true;
    uv_idle_stop(&scheduler->dispatcher);
    uv_timer_stop(&scheduler->retry);
    pn_task *task = nullptr;
    TAILQ_FOREACH(task, &scheduler->launched, queue_link) {
        task->runner->detach(task->runner, &task->run);
    }
}

void pn_scheduler_close(pn_scheduler *scheduler) {
    while (!TAILQ_EMPTY(&scheduler->registry.all)) {
        pn_registry_remove(&scheduler->registry, TAILQ_FIRST(&scheduler->registry.all));
    }
    pn_runner *runners[] = {scheduler->pool, scheduler->child, scheduler->slurm};
    for (size_t i = 0; i < PN_COUNT(runners); i++) {
        if (runners[i]) {
            runners[i]->free(runners[i]);
        }
    }
}
