#include "server/runner/spec.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "server/base/log.h"
#include "server/base/text.h"
#include "server/store/file_paths.h"

static const char format_mark[] = "perinav order 1:";

typedef struct relay {
    const pn_run_spec *spec;
    const pn_listener *listener;
    pn_progress last_sent;
    double last_sent_at;
} relay;

static bool on_progress(void *data, const pn_progress *progress) {
    relay *self = data;
    double now = pn_now();
    bool new_stage = !self->last_sent.stage || strcmp(progress->stage, self->last_sent.stage) != 0;
    bool first_iteration = progress->iteration > 0 && self->last_sent.iteration == 0;
    if (new_stage || first_iteration || now - self->last_sent_at >= self->spec->report_interval) {
        self->last_sent = *progress;
        self->last_sent_at = now;
        self->listener->on_update(self->listener->data, &(pn_run_report){.progress = *progress});
    }
    return !atomic_load(self->listener->stop);
}

static void on_level(void *data, const char *result) {
    const relay *self = data;
    pn_run_report update = {.outcome.result = strdup(result)};
    self->listener->on_update(self->listener->data, &update);
}

static void on_frames(void *data, int64_t count) {
    const relay *self = data;
    pn_run_report update = {.has_series = true, .frames = count};
    self->listener->on_update(self->listener->data, &update);
}

static void solve(const pn_run_spec *spec, pn_files *files, const pn_listener *listener,
                  pn_run_report *end) {
    pn_failure failure = {};
    pn_job *job = spec->needs_check
                      ? pn_job_read(spec->description, strlen(spec->description), files, &failure)
                      : pn_job_load(spec->description, files, &failure);
    if (!job) {
        end->outcome = (pn_outcome){.ending = PN_ENDING_FAILED, .error = pn_failure_json(&failure)};
        pn_failure_clear(&failure);
        return;
    }
    job->problem->time_limit = spec->time_limit;
    relay self = {.spec = spec, .listener = listener};
    pn_run_options options = {.threads = spec->threads,
                              .monitor = on_progress,
                              .on_level = on_level,
                              .data = &self,
                              .recording = {spec->checkpoint_interval, on_frames}};
    pn_job_run(job, spec->folder, &options, &end->outcome);
    pn_job_free(job);

    /* A job that failed keeps its finished levels or frames, unless storing them is what failed. */
    pn_run_report kept = {};
    end->stored = end->outcome.ending == PN_ENDING_SUCCEEDED ||
                  (pn_run_report_load(spec->folder, &kept) && kept.stored);
    pn_run_report_clear(&kept);
}

void pn_run_spec_execute(const pn_run_spec *spec, const pn_listener *listener) {
    listener->on_update(listener->data, &(pn_run_report){.started = pn_time_now()});
    pn_run_report end = {.ended = true};
    if (!pn_run_report_load(spec->folder, &end)) {
        pn_job_files uploads = {.folder = spec->files_folder};
        pn_files files = {pn_job_files_find, &uploads};
        solve(spec, &files, listener, &end);
        pn_files_clear(&files);
        pn_job_files_clear(&uploads);
    }
    listener->on_update(listener->data, &end);
}

char *pn_run_spec_print(const pn_run_spec *spec) {
    char *text = nullptr;
    int size = asprintf(&text, "%s %d %d %.0f %.17g %g %d %g %zu:%s\n%s", format_mark,
                        spec->threads, spec->blas_threads, spec->memory_limit, spec->time_limit,
                        spec->report_interval, spec->needs_check, spec->checkpoint_interval,
                        strlen(spec->files_folder), spec->files_folder, spec->description);
    return size < 0 ? nullptr : text;
}

bool pn_run_spec_parse(char *text, pn_run_spec *spec) {
    if (!pn_starts_with(text, format_mark)) {
        return false;
    }
    char *rest = text + strlen(format_mark);
    spec->threads = (int)strtol(rest, &rest, 10);
    spec->blas_threads = (int)strtol(rest, &rest, 10);
    spec->memory_limit = strtod(rest, &rest);
    spec->time_limit = strtod(rest, &rest);
    spec->report_interval = strtod(rest, &rest);
    /* Release 1.0.0, whose jobs may still be waiting in Slurm, ends the line here. */
    spec->needs_check = *rest == ' ' && strtol(rest, &rest, 10) != 0;
    spec->checkpoint_interval = *rest == ' ' ? strtod(rest, &rest) : 0;
    size_t length = *rest == ' ' ? strtoul(rest, &rest, 10) : 0;
    rest += *rest == ':';
    if (strnlen(rest, length) < length || rest[length] != '\n') {
        return false;
    }
    rest[length] = '\0';
    spec->files_folder = rest;
    spec->description = rest + length + 1;
    return true;
}
