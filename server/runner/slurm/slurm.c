/* Jobs on a cluster. Two kinds of round run off the loop, each over all jobs. A round of files
 * reads the reports, which is how a job is normally seen to start, progress and end. A round of
 * calls asks squeue once, and then submits, cancels, and finds the jobs that died. They are apart
 * so that a silent controller holds up no result. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "server/base/log.h"
#include "server/runner/runner.h"
#include "server/runner/slurm/mailbox.h"
#include "server/runner/slurm/ticket.h"

enum {
    TICK_MILLISECONDS = 200
};

typedef struct batch_job {
    pn_run *run; /* NULL once it is released */
    bool posted;
    bool stopped;
    bool closed; /* the loop's copy of the ticket's */
    LIST_ENTRY(batch_job) link;

    /* Each part belongs to its round's thread while the job is in that round. */
    pn_mailbox mailbox;
    bool is_last_visit;
    bool in_files;
    struct batch_job *next_in_files;

    pn_ticket ticket;
    bool in_calls;
    struct batch_job *next_in_calls;
} batch_job;

typedef struct round_state {
    pn_errand errand;
    batch_job *first; /* NULL between rounds */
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
    pn_mailbox_clear(&job->mailbox);
    free(job);
}

/* A job that was stopped stays until Slurm has been told. */
static void free_if_done(batch_job *job) {
    bool owes_cancel = job->stopped && job->posted && !job->closed;
    if (!job->run && !job->in_files && !job->in_calls && !owes_cancel) {
        free_job(job);
    }
}

static void hurry_calls(cluster *self) {
    self->next_calls = self->is_silent ? self->next_calls : 0;
}

static void make_calls(void *data) {
    cluster *self = data;
    char *listing = pn_slurm_list(&self->slurm);
    self->answered = listing != NULL;
    for (batch_job *job = self->calls.first; job && listing; job = job->next_in_calls) {
        if (!pn_ticket_review(&job->ticket, &self->slurm, listing)) {
            self->answered = false;
            break;
        }
    }
    free(listing);
}

static void after_calls(void *data) {
    cluster *self = data;
    if (self->is_silent && self->answered) {
        pn_log("slurm answers again");
    } else if (!self->is_silent && !self->answered && !atomic_load(&self->slurm.closing)) {
        pn_log("slurm does not answer, so its jobs wait: %s", self->slurm.complaint);
    }
    self->is_silent = !self->answered;
    for (batch_job *job = self->calls.first, *next; job; job = next) {
        next = job->next_in_calls;
        job->in_calls = false;
        job->closed = job->ticket.closed;
        free_if_done(job);
    }
    self->calls.first = NULL;
}

static void start_calls(cluster *self) {
    if (self->calls.first || pn_now() < self->next_calls) {
        return;
    }
    batch_job *job = NULL;
    LIST_FOREACH(job, &self->jobs, link) {
        if (job->posted && !job->closed) {
            job->ticket.cancelling = job->stopped;
            job->in_calls = true;
            job->next_in_calls = self->calls.first;
            self->calls.first = job;
        }
    }
    if (self->calls.first) {
        self->next_calls = pn_now() + self->slurm.settings->slurm_poll;
        self->calls.errand = (pn_errand){.work = make_calls, .done = after_calls, .data = self};
        pn_lane_run(&self->lanes[PN_LANE_SLURM_CALLS], &self->calls.errand);
    }
}

static void visit_files(void *data) {
    const cluster *self = data;
    for (batch_job *job = self->files.first; job; job = job->next_in_files) {
        pn_mailbox *mailbox = &job->mailbox;
        pn_mailbox_visit(mailbox);
        if (job->is_last_visit && !mailbox->news.ended &&
            !pn_order_recall(mailbox->folder, &mailbox->news)) {
            pn_news_fail(&mailbox->news, job->ticket.verdict.kind, "%s",
                         job->ticket.verdict.detail);
        }
    }
}

static void after_files(void *data) {
    cluster *self = data;
    for (batch_job *job = self->files.first, *next; job; job = next) {
        next = job->next_in_files;
        job->in_files = false;
        if (!job->posted) {
            job->posted = true;
            hurry_calls(self);
        }
        bool ended = job->mailbox.news.ended;
        job->run->on_news(job->run->data, &job->mailbox.news);
        if (ended || job->stopped) {
            job->run->on_release(job->run->data);
            job->run = NULL;
            free_if_done(job);
        }
    }
    self->files.first = NULL;
    if (!atomic_load(&self->slurm.closing)) {
        start_calls(self);
    }
}

static void start_files(cluster *self) {
    if (self->files.first) {
        return;
    }
    batch_job *job = NULL;
    LIST_FOREACH(job, &self->jobs, link) {
        if (job->run) {
            job->is_last_visit = job->closed && !job->stopped;
            job->in_files = true;
            job->next_in_files = self->files.first;
            self->files.first = job;
        }
    }
    if (self->files.first) {
        self->files.errand = (pn_errand){.work = visit_files, .done = after_files, .data = self};
        pn_lane_run(&self->lanes[PN_LANE_SLURM_FILES], &self->files.errand);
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

/* Slurm kills a job at what it asked for, so that is the estimate with room to spare. */
static void fill_request(pn_slurm_request *request, const pn_run *run) {
    snprintf(request->id, sizeof request->id, "%s", run->id);
    snprintf(request->folder, sizeof request->folder, "%s", run->order.folder);
    request->cores = run->order.threads;
    request->memory = fmin(1.1 * run->memory + 64 * 0x1p20, run->order.memory_limit);
    request->seconds = fmin(4 * run->seconds + 240, run->order.time_limit + 60);
}

static bool start(pn_runner *runner, pn_run *run) {
    cluster *self = (cluster *)runner;
    batch_job *job = calloc(1, sizeof *job);
    run->order.report_interval = 0.5;
    if (!job || !(job->mailbox.order = pn_order_print(&run->order))) {
        free(job);
        return false;
    }
    job->run = run;
    run->state = job;
    fill_request(&job->ticket.request, run);
    job->mailbox.folder = job->ticket.request.folder;
    if (!uv_is_active((uv_handle_t *)&self->tick)) {
        uv_timer_start(&self->tick, on_tick, 0, TICK_MILLISECONDS);
    }
    LIST_INSERT_HEAD(&self->jobs, job, link);
    return true;
}

/* The release has the folder removed, which stops the worker even if scancel cannot get through. */
static void stop(pn_runner *runner, pn_run *run) {
    ((batch_job *)run->state)->stopped = true;
    hurry_calls((cluster *)runner);
}

static void leave(pn_runner *runner, pn_run *run) {
    (void)run;
    atomic_store(&((cluster *)runner)->slurm.closing, true);
}

static bool holds(pn_runner *runner, const char *folder) {
    (void)runner;
    return pn_mailbox_has_order(folder);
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
        return NULL;
    }
    if (pn_slurm_init(&self->slurm, settings, data_folder, error) != PN_OK) {
        free(self);
        return NULL;
    }
    self->runner =
        (pn_runner){.start = start, .stop = stop, .leave = leave, .holds = holds, .free = destroy};
    self->lanes = lanes;
    uv_timer_init(lanes->loop, &self->tick);
    self->tick.data = self;
    return &self->runner;
}
