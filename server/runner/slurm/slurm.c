/* Jobs on a cluster. Two kinds of round run off the loop, each over all jobs. A round of files
 * reads the reports, which is how a job is normally seen to start, progress and end. A round of
 * calls asks squeue once, and then submits, cancels, and finds the jobs that died. They are
 * separate so that results still arrive while the controller does not answer. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "server/base/log.h"
#include "server/runner/runner.h"
#include "server/runner/slurm/restart.h"
#include "server/runner/slurm/spool.h"
#include "server/runner/slurm/tracker.h"

enum {
    TICK_MILLISECONDS = 200
};

constexpr double report_seconds = 0.5;

/* A job asks for factor * estimate + slack, of memory and of time. */
constexpr double memory_factor = 1.1;
constexpr double memory_slack = 64 * 0x1p20;
constexpr double time_factor = 4;
constexpr double time_slack = 240;
constexpr double time_beyond_limit = 60; /* for the worker to start, and to report its limit */

typedef struct batch_job {
    pn_run *run; /* nullptr once it is released */
    bool spooled;
    bool stopped;
    bool closed; /* the loop's copy of `tracker.closed` */
    LIST_ENTRY(batch_job) link;

    /* Each part belongs to its round's thread while the job is in that round. */
    pn_spool spool;
    bool is_last_poll;
    bool restarts; /* that poll has made the folder ready for another Slurm job */
    bool in_files;
    struct batch_job *next_in_files;

    pn_slurm_tracker tracker;
    bool in_calls;
    struct batch_job *next_in_calls;
} batch_job;

typedef struct round_state {
    pn_work_item work_item;
    batch_job *first; /* nullptr between rounds */
} round_state;

typedef struct cluster {
    pn_runner runner;
    pn_slurm slurm;
    pn_lane *lanes;
    uv_timer_t tick;
    LIST_HEAD(, batch_job) jobs; /* newest first, so that the rounds get them oldest first */
    round_state files;
    round_state calls;
    double next_calls;
    bool answered; /* in the round of calls */
    bool is_silent;
} cluster;

static void free_job(batch_job *job) {
    LIST_REMOVE(job, link);
    pn_spool_clear(&job->spool);
    free(job);
}

/* A job that was stopped stays until Slurm has been told. */
static void free_if_done(batch_job *job) {
    bool needs_scancel = job->stopped && job->spooled && !job->closed;
    if (!job->run && !job->in_files && !job->in_calls && !needs_scancel) {
        free_job(job);
    }
}

static void hurry_calls(cluster *self) {
    self->next_calls = self->is_silent ? self->next_calls : 0;
}

static void make_calls(void *data) {
    cluster *self = data;
    char *listing = pn_slurm_list(&self->slurm);
    pn_slurm_round round = pn_slurm_round_of(&self->slurm, listing ? listing : "");
    round.is_silent = !listing;
    for (batch_job *job = self->calls.first; job && !round.is_silent; job = job->next_in_calls) {
        pn_slurm_tracker_check(&job->tracker, &round);
    }
    self->answered = !round.is_silent;
    free(listing);
}

static void after_calls(void *data) {
    cluster *self = data;
    if (self->is_silent && self->answered) {
        pn_log("slurm answers again");
    } else if (!self->is_silent && !self->answered && !atomic_load(&self->slurm.closing)) {
        pn_log("slurm does not answer, so its jobs wait: %s", self->slurm.message);
    }
    self->is_silent = !self->answered;
    for (batch_job *job = self->calls.first, *next; job; job = next) {
        next = job->next_in_calls;
        job->in_calls = false;
        job->closed = job->tracker.closed;
        if (job->run) {
            snprintf(job->run->reason, sizeof job->run->reason, "%s",
                     self->is_silent ? self->slurm.message : job->tracker.reason);
        }
        free_if_done(job);
    }
    self->calls.first = nullptr;
}

static void start_calls(cluster *self) {
    if (self->calls.first || pn_now() < self->next_calls) {
        return;
    }
    batch_job *job = nullptr;
    LIST_FOREACH(job, &self->jobs, link) {
        if (job->spooled && !job->closed) {
            job->tracker.cancelling = job->stopped;
            job->in_calls = true;
            job->next_in_calls = self->calls.first;
            self->calls.first = job;
        }
    }
    if (self->calls.first) {
        self->next_calls = pn_now() + self->slurm.settings->slurm_poll;
        self->calls.work_item =
            (pn_work_item){.work = make_calls, .done = after_calls, .data = self};
        pn_lane_run(&self->lanes[PN_LANE_SLURM_CALLS], &self->calls.work_item);
    }
}

static void end_or_restart(batch_job *job) {
    pn_spool *spool = &job->spool;
    const pn_slurm_tracker *tracker = &job->tracker;
    job->restarts =
        tracker->may_restart && pn_slurm_prepare_restart(spool->folder, tracker->number);
    if (job->restarts) {
        pn_log("slurm id=%s goes on from its checkpoint", tracker->request.id);
        pn_run_report_reader_clear(&spool->reader);
        spool->offset = 0;
    } else {
        pn_run_report_fail(&spool->update, tracker->failure.kind, "%s", tracker->failure.detail);
    }
}

static void poll_files(void *data) {
    const cluster *self = data;
    for (batch_job *job = self->files.first; job; job = job->next_in_files) {
        pn_spool *spool = &job->spool;
        pn_spool_poll(spool);
        if (job->is_last_poll && !spool->update.ended &&
            !pn_run_report_load(spool->folder, &spool->update)) {
            end_or_restart(job);
        }
    }
}

static void after_files(void *data) {
    cluster *self = data;
    for (batch_job *job = self->files.first, *next; job; job = next) {
        next = job->next_in_files;
        job->in_files = false;
        if (!job->spooled) {
            job->spooled = true;
            hurry_calls(self);
        }
        if (job->restarts) {
            job->tracker = (pn_slurm_tracker){.request = job->tracker.request};
            job->restarts = job->closed = false;
            hurry_calls(self);
        }
        bool ended = job->spool.update.ended;
        job->run->on_update(job->run->data, &job->spool.update);
        if (ended || job->stopped) {
            job->run->on_release(job->run->data);
            job->run = nullptr;
            free_if_done(job);
        }
    }
    self->files.first = nullptr;
    if (!atomic_load(&self->slurm.closing)) {
        start_calls(self);
    }
}

static void start_files(cluster *self) {
    if (self->files.first) {
        return;
    }
    batch_job *job = nullptr;
    LIST_FOREACH(job, &self->jobs, link) {
        if (job->run) {
            job->is_last_poll = job->closed && !job->stopped;
            job->in_files = true;
            job->next_in_files = self->files.first;
            self->files.first = job;
        }
    }
    if (self->files.first) {
        self->files.work_item =
            (pn_work_item){.work = poll_files, .done = after_files, .data = self};
        pn_lane_run(&self->lanes[PN_LANE_SLURM_FILES], &self->files.work_item);
    }
}

static void on_tick(uv_timer_t *tick) {
    cluster *self = tick->data;
    if (LIST_EMPTY(&self->jobs) || atomic_load(&self->slurm.closing)) {
        uv_timer_stop(tick);
        return;
    }
    start_files(self);
    start_calls(self);
}

/* Slurm kills a job that exceeds its request, so the request is the estimate with a margin. */
static void fill_request(pn_slurm_request *request, const pn_run *run) {
    snprintf(request->id, sizeof request->id, "%s", run->id);
    snprintf(request->folder, sizeof request->folder, "%s", run->spec.folder);
    request->cores = run->spec.threads;
    request->memory = fmin(memory_factor * run->memory + memory_slack, run->spec.memory_limit);
    request->seconds =
        fmin(time_factor * run->seconds + time_slack, run->spec.time_limit + time_beyond_limit);
}

static bool start(pn_runner *runner, pn_run *run) {
    cluster *self = (cluster *)runner;
    batch_job *job = calloc(1, sizeof *job);
    run->spec.report_interval = report_seconds;
    if (job) {
        job->spool.spec = pn_run_spec_print(&run->spec);
    }
    if (!job || !job->spool.spec) {
        free(job);
        return false;
    }
    job->run = run;
    run->state = job;
    fill_request(&job->tracker.request, run);
    job->spool.folder = job->tracker.request.folder;
    if (!uv_is_active((uv_handle_t *)&self->tick)) {
        uv_timer_start(&self->tick, on_tick, 0, TICK_MILLISECONDS);
    }
    LIST_INSERT_HEAD(&self->jobs, job, link);
    return true;
}

/* The job's end has its spec removed, which stops the worker even if scancel cannot get through. */
static void stop(pn_runner *runner, pn_run *run) {
    ((batch_job *)run->state)->stopped = true;
    hurry_calls((cluster *)runner);
}

static void detach(pn_runner *runner, pn_run *) {
    atomic_store(&((cluster *)runner)->slurm.closing, true);
}

static bool holds(pn_runner *, const char *folder) {
    return pn_spool_has_spec(folder);
}

static void destroy(pn_runner *runner) {
    cluster *self = (cluster *)runner;
    for (batch_job *job = LIST_FIRST(&self->jobs), *next; job; job = next) {
        next = LIST_NEXT(job, link);
        free_job(job);
    }
    free(self);
}

pn_runner *pn_slurm_runner(pn_lane *lanes, const pn_settings *settings, const char *data_folder,
                           pn_error *error) {
    cluster *self = calloc(1, sizeof *self);
    if (!self) {
        pn_error_set(error, PN_NO_MEMORY, "", "out of memory for the Slurm runner");
        return nullptr;
    }
    if (pn_slurm_init(&self->slurm, settings, data_folder, error) != PN_OK) {
        free(self);
        return nullptr;
    }
    self->runner = (pn_runner){
        .start = start, .stop = stop, .detach = detach, .holds = holds, .free = destroy};
    self->lanes = lanes;
    uv_timer_init(lanes->loop, &self->tick);
    self->tick.data = self;
    return &self->runner;
}
