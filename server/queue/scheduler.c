#include "server/queue/scheduler.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "server/base/log.h"
#include "server/queue/ending.h"
#include "server/queue/sizing.h"

enum {
    /* Slurm sees one user and serves it in order, so turns are fair only if little waits there. */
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

static bool is_decided(const pn_task *task) {
    return pn_state_is_final(task->end.state);
}

/* `sign` is 1 when a runner takes the task, and -1 when it lets go. */
static void account(pn_task *task, int sign) {
    pn_scheduler *scheduler = task->scheduler;
    task->owner->launched += sign;
    if (task->runner == scheduler->slurm) {
        scheduler->on_cluster += sign;
        task->owner->pending += task->fate.started ? 0 : sign;
        return;
    }
    scheduler->busy_workers += sign;
    double bytes = sign * (double)(int64_t)task->demand.memory; /* whole, so the sums stay exact */
    scheduler->reserved += bytes;
    scheduler->reserved_small += is_small(task) ? bytes : 0;
}

static void mark_running(pn_task *task, int64_t started) {
    task->fate.started = started;
    task->fate.state = PN_STATE_RUNNING;
    dispatch_soon(task->scheduler);
}

static void on_news(void *data, pn_news *news) {
    pn_task *task = data;
    pn_scheduler *scheduler = task->scheduler;
    bool was_interrupted = news->ended && news->outcome.ending == PN_ENDING_CANCELLED;
    if (is_decided(task) || (was_interrupted && scheduler->stopping)) {
        pn_news_clear(news);
        return;
    }
    if (news->outcome.result && !news->ended) {
        free(task->levels);
        task->levels = strdup(news->outcome.result);
    }
    pn_news_merge(&task->report, news);
    if (task->report.started && !task->fate.started) {
        task->owner->pending--;
        /* A node's clock may be ahead of ours. */
        int64_t now = pn_time_now();
        mark_running(task, task->report.started < now ? task->report.started : now);
    }
    if (task->report.ended) {
        pn_task_end(task);
    } else {
        scheduler->on_change(scheduler->data, task);
    }
}

static void on_release(void *data) {
    pn_task *task = data;
    account(task, -1);
    TAILQ_REMOVE(&task->scheduler->launched, task, place);
    task->runner = NULL;
    dispatch_soon(task->scheduler);
    pn_task_retire(task);
}

static void launch(pn_task *task, pn_runner *runner) {
    pn_scheduler *scheduler = task->scheduler;
    pn_turns_remove(&scheduler->turns, task, true);
    scheduler->positions_are_stale = true;
    char folder[PATH_MAX];
    task->run =
        (pn_run){.id = task->id,
                 .order.folder = strdup(pn_store_folder(scheduler->store, task->id, folder)),
                 .order.description = pn_jobs_description(scheduler->store->reader, task->id),
                 .memory = task->demand.memory,
                 .seconds = task->demand.seconds,
                 .on_news = on_news,
                 .on_release = on_release,
                 .data = task};
    pn_demand_order(&task->demand, scheduler->settings, &task->run.order);

    pn_failure failure = {0};
    if (!pn_db_check(scheduler->store->reader, &failure) || !task->run.order.description ||
        !task->run.order.folder || !runner->start(runner, &task->run)) {
        pn_news_fail(&task->report, PN_FAILURE_INTERNAL, "the job could not be started: %s",
                     failure.kind ? failure.detail : strerror(errno));
        pn_task_end(task);
        return;
    }
    task->runner = runner;
    task->has_files = true;
    TAILQ_INSERT_TAIL(&scheduler->launched, task, place);
    account(task, 1);
    if (runner != scheduler->slurm) {
        mark_running(task, pn_time_now());
        scheduler->on_change(scheduler->data, task);
    }
}

/* Once a job waits for memory, only small ones may pass it, and only while it would have to wait
 * without them too. So it is never starved. */
static void on_dispatch(uv_idle_t *dispatcher) {
    pn_scheduler *self = dispatcher->data;
    const pn_settings *settings = self->settings;
    bool large_may_start = true;
    bool small_may_start = true;
    for (pn_task *task = TAILQ_FIRST(&self->turns.waiting), *next; task; task = next) {
        next = TAILQ_NEXT(task, place);
        bool room_here = self->busy_workers < settings->workers && small_may_start;
        bool room_there = self->slurm && self->on_cluster < settings->slurm_jobs;
        if (!room_here && !room_there) {
            break;
        }
        if (self->slurm && !is_small(task)) {
            if (room_there && task->owner->pending < PENDING_PER_USER) {
                launch(task, self->slurm);
            }
        } else if (room_here && (large_may_start || is_small(task))) {
            double spare = settings->max_memory - self->reserved;
            if (task->demand.memory <= spare) {
                launch(task, is_small(task) && !task->suspect ? self->pool : self->child);
            } else if (large_may_start) {
                large_may_start = false;
                small_may_start = task->demand.memory > spare + self->reserved_small;
            }
        }
    }
    uv_idle_stop(dispatcher);
}

pn_task *pn_scheduler_create(pn_scheduler *scheduler, const pn_record *record) {
    pn_task *task = pn_roster_add(&scheduler->roster, record);
    if (task) {
        task->scheduler = scheduler;
    }
    return task;
}

void pn_scheduler_admit(pn_task *task) {
    if (!is_decided(task)) {
        pn_turns_add(&task->scheduler->turns, task);
        dispatch_soon(task->scheduler);
    }
}

void pn_scheduler_abandon(pn_task *task) {
    if (!is_decided(task)) {
        pn_roster_remove(&task->scheduler->roster, task);
    }
}

static void cancel(pn_task *task) {
    if (is_decided(task)) {
        return;
    }
    if (task->waiting) {
        pn_turns_remove(&task->scheduler->turns, task, false);
        dispatch_soon(task->scheduler);
    } else if (task->runner) {
        task->runner->stop(task->runner, &task->run);
    }
    task->report.outcome.ending = PN_ENDING_CANCELLED;
    pn_task_end(task);
}

void pn_scheduler_cancel(pn_scheduler *scheduler, const char *subject) {
    if (!pn_roster_is_unfinished(&scheduler->roster, subject)) {
        return;
    }
    pn_task *task = NULL;
    TAILQ_FOREACH(task, &scheduler->roster.all, link) {
        if (strcmp(task->id, subject) == 0 ||
            (task->sweep && strcmp(task->sweep->name, subject) == 0)) {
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
    task->suspect = self->scheduler->store->crashed;
    task->has_files = true;
    pn_scheduler_admit(task);
    self->count++;
}

/* Jobs that are on the cluster already need no turn. Others may not fit a lowered limit. */
static void review_recovered(pn_scheduler *scheduler) {
    pn_runner *slurm = scheduler->slurm;
    for (pn_task *task = TAILQ_FIRST(&scheduler->turns.waiting), *next; task; task = next) {
        next = TAILQ_NEXT(task, place);
        char folder[PATH_MAX];
        char need[PN_SIZE_TEXT];
        char limit[PN_SIZE_TEXT];
        if (slurm && slurm->holds(slurm, pn_store_folder(scheduler->store, task->id, folder))) {
            launch(task, slurm);
        } else if (task->demand.memory > scheduler->settings->max_memory) {
            pn_turns_remove(&scheduler->turns, task, false);
            pn_news_fail(&task->report, PN_FAILURE_OVER_LIMIT,
                         "the job needs %s of memory, and the limit has been lowered to %s",
                         pn_size_format(task->demand.memory, need),
                         pn_size_format(scheduler->settings->max_memory, limit));
            pn_task_end(task);
        }
    }
}

pn_status pn_scheduler_open(pn_scheduler *scheduler, pn_error *error) {
    uv_loop_t *loop = scheduler->lanes->loop;
    TAILQ_INIT(&scheduler->roster.all);
    TAILQ_INIT(&scheduler->turns.waiting);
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
    pn_failure failure = {0};
    pn_jobs_unfinished(scheduler->store->reader, recover, &found);
    if (!pn_db_check(scheduler->store->reader, &failure)) {
        return pn_fail(error, PN_INTERNAL, "", "%s", failure.detail);
    }
    if (found.lacks_memory) {
        return pn_fail_memory(error, "the queue");
    }
    review_recovered(scheduler);
    if (found.count > 0) {
        pn_log("taking up %zu unfinished jobs", found.count);
    }
    return PN_OK;
}

void pn_scheduler_stop(pn_scheduler *scheduler) {
    scheduler->stopping = true;
    uv_idle_stop(&scheduler->dispatcher);
    uv_timer_stop(&scheduler->retry);
    pn_task *task = NULL;
    TAILQ_FOREACH(task, &scheduler->launched, place) {
        task->runner->leave(task->runner, &task->run);
    }
}

void pn_scheduler_close(pn_scheduler *scheduler) {
    while (!TAILQ_EMPTY(&scheduler->roster.all)) {
        pn_roster_remove(&scheduler->roster, TAILQ_FIRST(&scheduler->roster.all));
    }
    pn_runner *runners[] = {scheduler->pool, scheduler->child, scheduler->slurm};
    for (size_t i = 0; i < 3; i++) {
        if (runners[i]) {
            runners[i]->free(runners[i]);
        }
    }
}
