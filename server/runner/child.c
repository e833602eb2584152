/* Large jobs, each in a child process: this program again, as a worker. The order goes to its
 * standard input, and the report comes from its standard output. The job ends with the report, so
 * nobody waits for the kernel to take back its memory; the release follows the exit. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "server/base/log.h"
#include "server/runner/process.h"
#include "server/runner/runner.h"
#include "server/runner/worker.h"

enum {
    MOST_TRIES = 3
};

/* One try at a job. */
typedef struct child {
    struct children *family;
    pn_run *run;
    int try;
    pid_t pid;
    int output;
    uv_poll_t watch;
    pn_news_reader reader;
    double deadline;
    bool settled; /* the report has ended, or nobody wants it */
    LIST_ENTRY(child) link;
} child;

typedef struct children {
    pn_runner runner;
    uv_signal_t exits;
    uv_timer_t patrol;
    LIST_HEAD(, child) alive;
} children;

static void tell(child *self, pn_news *news) {
    self->settled = news->ended;
    self->run->on_news(self->run->data, news);
}

static void read_reports(child *self) {
    char bytes[1 << 16];
    pn_news news = {0};
    ssize_t count = 0;
    while ((count = read(self->output, bytes, sizeof bytes)) > 0) {
        if (!pn_news_read(&self->reader, bytes, count, &news)) {
            pn_news_fail(&news, PN_FAILURE_NO_MEMORY, "out of memory for the job's report");
            kill(self->pid, SIGKILL);
        }
    }
    if (count == 0) {
        uv_poll_stop(&self->watch);
    }
    if (!self->settled) {
        tell(self, &news);
    }
    pn_news_clear(&news);
}

static void on_readable(uv_poll_t *watch, int status, int events) {
    (void)status;
    (void)events;
    read_reports(watch->data);
}

static void on_closed(uv_handle_t *watch) {
    child *self = watch->data;
    close(self->output);
    pn_news_reader_clear(&self->reader);
    free(self);
}

static pid_t spawn_worker(const pn_order *order, int output) {
    char *text = pn_order_print(order);
    int input = text ? pn_memory_file(text) : -1;
    free(text);
    if (input < 0) {
        return -1;
    }
    char parent[16];
    snprintf(parent, sizeof parent, "%d", (int)getpid());
    const char *arguments[] = {"perinavd", PN_CHILD_COMMAND, order->folder, parent, NULL};
    pid_t pid = pn_process_start("/proc/self/exe", arguments, (int[]){input, output, -1});
    close(input);
    return pid;
}

static void on_patrol(uv_timer_t *patrol);

static bool attempt(children *family, pn_run *run, int try) {
    child *self = calloc(1, sizeof *self);
    int ends[2];
    if (!self || pipe2(ends, O_CLOEXEC) != 0) {
        free(self);
        return false;
    }
    *self = (child){.family = family, .run = run, .try = try, .output = ends[0]};
    if (uv_poll_init(family->exits.loop, &self->watch, self->output) != 0) {
        close(ends[0]);
        close(ends[1]);
        free(self);
        return false;
    }
    self->watch.data = self;
    self->pid = spawn_worker(&run->order, ends[1]);
    close(ends[1]);
    if (self->pid < 0) {
        uv_close((uv_handle_t *)&self->watch, on_closed);
        return false;
    }
    run->state = self;
    self->deadline = pn_now() + 1.1 * run->order.time_limit + 5;
    LIST_INSERT_HEAD(&family->alive, self, link);
    uv_poll_start(&self->watch, UV_READABLE, on_readable);
    if (!uv_is_active((uv_handle_t *)&family->patrol)) {
        uv_timer_start(&family->patrol, on_patrol, 1000, 1000);
    }
    return true;
}

/* A worker keeps its own time limit. This is for one that has stopped altogether. */
static void on_patrol(uv_timer_t *patrol) {
    children *family = patrol->data;
    child *self = NULL;
    LIST_FOREACH(self, &family->alive, link) {
        if (pn_now() < self->deadline) {
            continue;
        }
        kill(self->pid, SIGKILL);
        if (!self->settled) {
            pn_news news = {0};
            pn_worker_out_of_time(&self->run->order, &news);
            tell(self, &news);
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
    if (self->try < MOST_TRIES && attempt(self->family, self->run, self->try + 1)) {
        return true;
    }
    pn_news news = {0};
    if (!pn_order_recall(self->run->order.folder, &news)) {
        pn_news_fail(&news, PN_FAILURE_CRASHED,
                     "the job's process died on each of %d tries; the last one %s", self->try,
                     cause);
    }
    tell(self, &news);
    return false;
}

static void on_exits(uv_signal_t *exits, int signal) {
    (void)signal;
    children *family = exits->data;
    for (child *self = LIST_FIRST(&family->alive), *next; self; self = next) {
        next = LIST_NEXT(self, link);
        int status = 0;
        if (waitpid(self->pid, &status, WNOHANG) != self->pid) {
            continue;
        }
        LIST_REMOVE(self, link);
        read_reports(self);
        if (self->settled || !on_crash(self, status)) {
            self->run->on_release(self->run->data);
        }
        uv_close((uv_handle_t *)&self->watch, on_closed);
    }
    if (LIST_EMPTY(&family->alive)) {
        uv_timer_stop(&family->patrol);
    }
}

static bool start(pn_runner *runner, pn_run *run) {
    return attempt((children *)runner, run, 1);
}

static void stop(pn_runner *runner, pn_run *run) {
    (void)runner;
    child *self = run->state;
    self->settled = true;
    kill(self->pid, SIGKILL);
}

static void destroy(pn_runner *runner) {
    free(runner);
}

pn_runner *pn_child_runner(uv_loop_t *loop, pn_error *error) {
    children *family = calloc(1, sizeof *family);
    if (!family || uv_signal_init(loop, &family->exits) != 0) {
        pn_error_set(error, PN_NO_MEMORY, "", "out of memory for child processes");
        free(family);
        return NULL;
    }
    family->runner = (pn_runner){.start = start, .stop = stop, .leave = stop, .free = destroy};
    /* The patrol runs while there are children, and so keeps the loop alive until all are reaped.
     */
    uv_timer_init(loop, &family->patrol);
    family->exits.data = family;
    family->patrol.data = family;
    uv_signal_start(&family->exits, on_exits, SIGCHLD);
    uv_unref((uv_handle_t *)&family->exits);
    return &family->runner;
}
