#include "server/runner/worker.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "api/result/series.h"
#include "server/base/files.h"
#include "server/base/process.h"
#include "server/base/text.h"

enum {
    NICENESS = 5, /* so that the daemon answers quickly however busy its children are */
    WATCH_MICROSECONDS = 50000,
    WATCHES_PER_SPEC_CHECK = 10,
};

/* How long a job gets to notice its time limit by itself, and to store what it has. */
constexpr double grace_seconds = 0.5;

typedef struct worker {
    pn_run_spec spec;
    int output;
    char spec_file[PATH_MAX]; /* of a batch job, which stops if this file is removed */
    pthread_mutex_t lock;     /* over the output */
    atomic_bool storing;
    atomic_bool stop;
} worker;

/* getrusage would also count the daemon, whose peak a child inherits. */
static double peak_memory(void) {
    return pn_process_memory(getpid(), "VmHWM:");
}

static bool is_cancelled(const worker *self) {
    return self->spec_file[0] && access(self->spec_file, F_OK) != 0 && errno == ENOENT;
}

/* The process ends with its report. Freeing its memory is left to the kernel. */
static void on_update(void *data, pn_run_report *update) {
    worker *self = data;
    if (update->progress.stage) {
        atomic_store(&self->storing, strcmp(update->progress.stage, "store") == 0);
    }
    update->peak_memory = update->ended ? peak_memory() : 0;
    pthread_mutex_lock(&self->lock);
    bool written = pn_run_report_write(update, self->output);
    if (!written) {
        perror("perinavd: cannot write the job's report");
    }
    if (update->ended && is_cancelled(self) && !pn_series_tidy(self->spec.folder)) {
        pn_folder_remove(self->spec.folder);
    }
    if (update->ended || !written) {
        _exit(written ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    pthread_mutex_unlock(&self->lock);
    pn_run_report_clear(update);
}

void pn_worker_out_of_time(const pn_run_spec *spec, pn_run_report *report) {
    pn_run_report_fail(report, PN_FAILURE_TIME_LIMIT,
                       "the job was stopped at its time limit of %g s", spec->time_limit);
}

/* Memory is watched, and not capped by RLIMIT_AS: that counts address space which is never touched,
 * and OpenBLAS hangs when it is refused some. */
static void *watch(void *data) {
    worker *self = data;
    double deadline = pn_now() + self->spec.time_limit + grace_seconds;
    for (unsigned round = 1;; round++) {
        usleep(WATCH_MICROSECONDS);
        pn_run_report end = {};
        char limit[PN_SIZE_TEXT];
        if (peak_memory() > self->spec.memory_limit) {
            pn_run_report_fail(
                &end, PN_FAILURE_NO_MEMORY,
                "the job was stopped at its memory limit of %s, well above its estimate",
                pn_size_format(self->spec.memory_limit, limit));
        } else if (pn_now() > deadline && !atomic_load(&self->storing)) {
            pn_worker_out_of_time(&self->spec, &end);
        } else if (round % WATCHES_PER_SPEC_CHECK == 0 && is_cancelled(self)) {
            end = (pn_run_report){.ended = true, .outcome.ending = PN_ENDING_CANCELLED};
        }
        if (end.ended) {
            on_update(self, &end);
        }
    }
    return nullptr;
}

static int work(worker *self, char *spec_text) {
    pthread_t watcher;
    pthread_mutex_init(&self->lock, nullptr);
    if (!spec_text || !pn_run_spec_parse(spec_text, &self->spec)) {
        fputs("perinavd: the job's order is missing, or comes from another release\n", stderr);
    } else if (pthread_create(&watcher, nullptr, watch, self) != 0) {
        fputs("perinavd: cannot start a thread\n", stderr);
    } else {
        pn_process_raise_oom_score();
        pn_set_blas_threads(self->spec.blas_threads);
        pn_run_spec_execute(
            &self->spec, &(pn_listener){.on_update = on_update, .data = self, .stop = &self->stop});
    }
    free(spec_text);
    return EXIT_FAILURE;
}

int pn_worker_as_child(char *folder, const char *parent) {
    if (!pn_process_follow_parent(parent, "perinavd-job")) {
        return EXIT_FAILURE;
    }
    setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + NICENESS);
    worker self = {.spec.folder = folder, .output = STDOUT_FILENO};
    return work(&self, pn_descriptor_read(STDIN_FILENO));
}

/* The report is created exclusively, so the job runs once even if it was submitted twice. */
int pn_worker_as_batch_job(char *folder) {
    worker self = {.spec.folder = folder};
    char path[PATH_MAX];
    self.output = open(pn_path_join(path, folder, PN_REPORT_FILE),
                       O_WRONLY | O_CREAT | O_EXCL | O_DSYNC | O_CLOEXEC, 0600);
    if (self.output < 0) {
        fprintf(stderr, "perinavd: cannot create %s: %s\n", path, strerror(errno));
        return EXIT_FAILURE;
    }
    return work(&self, pn_file_read(pn_path_join(self.spec_file, folder, PN_SPEC_FILE)));
}
