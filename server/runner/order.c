#include "server/runner/order.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "server/base/log.h"
#include "server/base/text.h"

static const char format_mark[] = "perinav order 1:";

typedef struct relay {
    const pn_order *order;
    const pn_listener *listener;
    pn_progress told;
    double told_at;
} relay;

static bool on_progress(void *data, const pn_progress *progress) {
    relay *self = data;
    double now = pn_now();
    bool new_stage = !self->told.stage || strcmp(progress->stage, self->told.stage) != 0;
    bool first_iteration = progress->iteration > 0 && self->told.iteration == 0;
    if (new_stage || first_iteration || now - self->told_at >= self->order->report_interval) {
        self->told = *progress;
        self->told_at = now;
        self->listener->hear(self->listener->data, &(pn_news){.progress = *progress});
    }
    return !atomic_load(self->listener->stop);
}

static void on_level(void *data, const char *result) {
    const relay *self = data;
    pn_news news = {.outcome.result = strdup(result)};
    self->listener->hear(self->listener->data, &news);
}

bool pn_order_recall(const char *folder, pn_news *report) {
    pn_news news = {.ended = true};
    if (!pn_outcome_load(folder, &news.outcome)) {
        return false;
    }
    news.stored = news.outcome.result != NULL;
    pn_news_merge(report, &news);
    return true;
}

static void solve(const pn_order *order, const pn_listener *listener, pn_news *end) {
    pn_failure failure = {0};
    pn_job *job = pn_job_read(order->description, strlen(order->description), &failure);
    if (!job) {
        end->outcome = (pn_outcome){.ending = PN_ENDING_FAILED, .error = pn_failure_json(&failure)};
        pn_failure_clear(&failure);
        return;
    }
    job->time_limit = order->time_limit;
    relay self = {.order = order, .listener = listener};
    pn_run_options options = {
        .threads = order->threads, .monitor = on_progress, .on_level = on_level, .data = &self};
    pn_job_run(job, order->folder, &options, &end->outcome);
    pn_job_free(job);

    /* A study that failed keeps its finished levels, unless storing them is what failed. */
    pn_news kept = {0};
    end->stored = end->outcome.ending == PN_ENDING_SUCCEEDED ||
                  (pn_order_recall(order->folder, &kept) && kept.stored);
    pn_news_clear(&kept);
}

void pn_order_run(const pn_order *order, const pn_listener *listener) {
    listener->hear(listener->data, &(pn_news){.started = pn_time_now()});
    pn_news end = {.ended = true};
    if (!pn_order_recall(order->folder, &end)) {
        solve(order, listener, &end);
    }
    listener->hear(listener->data, &end);
}

char *pn_order_print(const pn_order *order) {
    char *text = NULL;
    int size = asprintf(&text, "%s %d %d %.0f %.17g %g\n%s", format_mark, order->threads,
                        order->blas_threads, order->memory_limit, order->time_limit,
                        order->report_interval, order->description);
    return size < 0 ? NULL : text;
}

bool pn_order_parse(char *text, pn_order *order) {
    if (!pn_starts_with(text, format_mark)) {
        return false;
    }
    char *rest = text + strlen(format_mark);
    order->threads = (int)strtol(rest, &rest, 10);
    order->blas_threads = (int)strtol(rest, &rest, 10);
    order->memory_limit = strtod(rest, &rest);
    order->time_limit = strtod(rest, &rest);
    order->report_interval = strtod(rest, &rest);
    order->description = rest;
    return *rest == '\n';
}
