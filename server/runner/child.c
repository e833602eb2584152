/* Large jobs, each in a child process that runs this program as a worker. The spec goes to its
 * standard input, and the report comes from its standard output. The job ends when the report does,
 * so clients do not wait for the kernel to free its memory. The job is released only when the
 * process has exited. */
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "api/result/checkpoint.h"
#include "server/base/log.h"
#include "server/base/process.h"
#include "server/runner/runner.h"
#include "server/runner/worker.h"

enum {
    WATCHDOG_MILLISECONDS = 1000,
};

/* The watchdog kills a worker at deadline_factor * its time limit + deadline_slack_seconds. */
constexpr double deadline_factor = 1.1;
constexpr double deadline_slack_seconds = 5;

/* One try at a job. */
typedef struct child {
    struct child_runner *parent;
    pn_run *run;
    int try;
    double checkpoint; /* the seconds of the one that it started from, if that is known */
    pid_t pid;
    int output;
    uv_poll_t watch;
    pn_run_report_reader reader;
    double deadline;
    bool finished; /* the report has ended, or the job was stopped */
    LIST_ENTRY(child) link;
} child;

typedef struct child_runner {
    pn_runner runner;
    uv_signal_t exits;
    uv_timer_t watchdog;
    LIST_HEAD(, child) alive;
} child_runner;

static void deliver(child *self, pn_run_report *update) {
    self->finished = update->ended;
    self->run->on_update(self->run->data, update);
}

static void read_reports(child *self) {
    char bytes[1 << 16];
    pn_run_report update = {};
    ssize_t count = 0;
    while ((count = read(self->output, bytes, sizeof bytes)) > 0) {
        if (!pn_run_report_read(&self->reader, bytes, count, &update)) {
            pn_run_report_fail(&update, PN_FAILURE_NO_MEMORY, "out of memory for the job's report");
            kill(self->pid, SIGKILL);
        }
    }
    if (count == 0) {
        uv_poll_stop(&self->watch);
    }
    if (!self->finished) {
        deliver(self, &update);
    }
    pn_run_report_clear(&update);
}

static void on_readable(uv_poll_t *watch, [[maybe_unused]] int status,
                        [[maybe_unused]] int events) {
    read_reports(watch->data);
}

static void on_closed(uv_handle_t *watch) {
    child *self = watch->data;
    close(self->output);
    pn_run_report_reader_clear(&self->reader);
    free(self);
}

static pid_t spawn_worker(const pn_run_spec *spec, int output) {
    char *text = pn_run_spec_print(spec);
    int input = text ? pn_memory_file(text) : -1;
    free(text);
    if (input < 0) {
        return -1;
    }
    char parent[16];
    snprintf(parent, sizeof parent, "%d", (int)getpid());
    const char *arguments[] = {"perinavd", PN_CHILD_COMMAND, spec->folder, parent, nullptr};
    pid_t pid = pn_process_start("/proc/self/exe", arguments, (int[]){input, output, -1});
    close(input);
    return pid;
}

static void on_watchdog(uv_timer_t *watchdog);

static bool attempt(child_runner *parent, pn_run *run, int try, double checkpoint) {
    child *self = calloc(1, sizeof *self);
    int ends[2];
    if (!self || pipe2(ends, O_CLOEXEC) != 0) {
        free(self);
        return false;
    }
    *self = (child){
        .parent = parent, .run = run, .try = try, .checkpoint = checkpoint, .output = ends[0]};
    if (uv_poll_init(parent->exits.loop, &self->watch, self->output) != 0) {
        close(ends[0]);
        close(ends[1]);
        free(self);
        return false;
    }
    self->watch.data = self;
    self->pid = spawn_worker(&run->spec, ends[1]);
    close(ends[1]);
    if (self->pid < 0) {
        uv_close((uv_handle_t *)&self->watch, on_closed);
        return false;
    }
    run->state = self;
    self->deadline = pn_now() + deadline_factor * run->spec.time_limit + deadline_slack_seconds;
    LIST_INSERT_HEAD(&parent->alive, self, link);
    uv_poll_start(&self->watch, UV_READABLE, on_readable);
    if (!uv_is_active((uv_handle_t *)&parent->watchdog)) {
        uv_timer_start(&parent->watchdog, on_watchdog, WATCHDOG_MILLISECONDS,
                       WATCHDOG_MILLISECONDS);
    }
    return true;
}

/* A worker enforces its own time limit. This kills one that hangs and cannot. */
static void on_watchdog(uv_timer_t *watchdog) {
    child_runner *parent = watchdog->data;
    child *self = nullptr;
    LIST_FOREACH(self, &parent->alive, link) {
        if (pn_now() < self->deadline) {
            continue;
        }
        kill(self->pid, SIGKILL);
        if (!self->finished) {
            pn_run_report update = {};
            pn_worker_out_of_time(&self->run->spec, &update);
            deliver(self, &update);
        }
    }
}

/* True if the job got another try. */
static bool on_crash(child *self, int status) {
    char cause[128];
    if (WIFSIGNALED(status)) {
        snprintf(cause, sizeof cause, "was killed by signal %d (%s)%s", WTERMSIG(status),
                 strsignal(WTERMSIG(status)),
                 WTERMSIG(status) == SIGKILL ? ", perhaps for want of memory" : "");
    } else {
        snprintf(cause, sizeof cause, "exited with status %d", WEXITSTATUS(status));
    }
    pn_log("crash id=%s try=%d: its process %s", self->run->id, self->try, cause);
    double checkpoint = pn_checkpoint_seconds(self->run->spec.folder);
    int next_try = checkpoint > self->checkpoint ? 1 : self->try + 1;
    if (next_try <= PN_MOST_TRIES &&
        attempt(self->parent, self->run, next_try, fmax(checkpoint, self->checkpoint))) {
        return true;
    }
    pn_run_report update = {};
    if (!pn_run_report_load(self->run->spec.folder, &update)) {
        pn_run_report_fail(&update, PN_FAILURE_CRASHED,
                           "the job's process died on each of %d tries; the last one %s", self->try,
                           cause);
    }
    deliver(self, &update);
    return false;
}

static void on_exits(uv_signal_t *exits, [[maybe_unused]] int signal) {
    child_runner *parent = exits->data;
    for (child *self = LIST_FIRST(&parent->alive), *next; self; self = next) {
        next = LIST_NEXT(self, link);
        int status = 0;
        if (waitpid(self->pid, &status, WNOHANG) != self->pid) {
            continue;
        }
        LIST_REMOVE(self, link);
        read_reports(self);
        if (self->finished || !on_crash(self, status)) {
            self->run->on_release(self->run->data);
        }
        uv_close((uv_handle_t *)&self->watch, on_closed);
    }
    if (LIST_EMPTY(&parent->alive)) {
        uv_timer_stop(&parent->watchdog);
    }
}

static bool start(pn_runner *runner, pn_run *run) {
    return attempt((child_runner *)runner, run, 1, 0);
}

static void stop(pn_runner *, pn_run *run) {
    child *self = run->state;
    self->finished = true;
    kill(self->pid, SIGKILL);
}

static void destroy(pn_runner *runner) {
    free(runner);
}

pn_runner *pn_child_runner(uv_loop_t *loop, pn_error *error) {
    child_runner *parent = calloc(1, sizeof *parent);
    if (!parent || uv_signal_init(loop, &parent->exits) != 0) {
        pn_error_set(error, PN_NO_MEMORY, "", "out of memory for child processes");
        free(parent);
        return nullptr;
    }
    parent->runner = (pn_runner){.start = start, .stop = stop, .detach = stop, .free = destroy};
    /* The watchdog runs while there are children, which keeps the loop alive to reap them. */
    uv_timer_init(loop, &parent->watchdog);
    parent->exits.data = parent;
    parent->watchdog.data = parent;
    uv_signal_start(&parent->exits, on_exits, SIGCHLD);
    uv_unref((uv_handle_t *)&parent->exits);
    return &parent->runner;
}
