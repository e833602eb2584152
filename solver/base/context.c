#include "solver/base/context.h"

#include <math.h>
#include <stdatomic.h>
#include <time.h>

constexpr double POLL_SECONDS = 0.02;
constexpr double LEAST_PACED_SECONDS = 0.1;

void pn_context_open(pn_context *context, int threads) {
    context->team = pn_team_create(threads);
    context->progress.stage = "assemble";
    context->level_share = 1;
    context->opened = pn_now();
}

void pn_context_close(pn_context *context) {
    pn_team_free(context->team);
    context->team = nullptr;
    pn_notes_clear(&context->warnings);
}

static void find_remaining(pn_context *context) {
    pn_progress *progress = &context->progress;
    if (context->paced_since == 0) {
        context->paced_since = pn_now();
        context->paced_fraction = progress->fraction;
    }
    double seconds = pn_now() - context->paced_since;
    double done = progress->fraction - context->paced_fraction;
    if (done > 0 && seconds > LEAST_PACED_SECONDS) {
        progress->remaining_seconds = seconds * (1 - progress->fraction) / done;
    }
}

pn_status pn_context_stage(pn_context *context, const char *stage, double fraction) {
    double overall = context->level_start + context->level_share * fraction;
    context->progress.stage = stage;
    context->progress.fraction = fmin(1, fmax(context->progress.fraction, overall));
    if (context->progress.time > 0 || context->progress.factor > 0) {
        find_remaining(context);
    }
    return pn_context_poll(context);
}

pn_status pn_context_poll(pn_context *context) {
    if (context->monitor && !context->monitor(context->monitor_data, &context->progress)) {
        return pn_fail(&context->error, PN_CANCELLED, "", "the solve was cancelled");
    }
    if (context->time_limit > 0 && pn_now() - context->opened > context->time_limit) {
        context->out_of_time = true;
        return pn_fail(&context->error, PN_CANCELLED, "/time_limit",
                       "the job passed its time limit of %g s in the stage \"%s\"; raise "
                       "`time_limit` or use a coarser grid",
                       context->time_limit, context->progress.stage);
    }
    return PN_OK;
}

typedef struct watched_loop {
    pn_context *context;
    pn_loop_body *body;
    void *data;
    double next_poll;
    atomic_bool cancelled;
} watched_loop;

static void run_watched(void *data, int64_t begin, int64_t end, int worker) {
    watched_loop *loop = data;
    if (atomic_load_explicit(&loop->cancelled, memory_order_relaxed)) {
        return;
    }
    loop->body(loop->data, begin, end, worker);
    if (worker == 0 && pn_now() > loop->next_poll) {
        loop->next_poll = pn_now() + POLL_SECONDS;
        atomic_store(&loop->cancelled, pn_context_poll(loop->context) != PN_OK);
    }
}

pn_status pn_context_for(pn_context *context, int64_t count, int64_t grain, pn_loop_body *body,
                         void *data) {
    watched_loop loop = {context, body, data, pn_now() + POLL_SECONDS, false};
    pn_team_for(context->team, count, grain, run_watched, &loop);
    return atomic_load(&loop.cancelled) ? PN_CANCELLED : PN_OK;
}

double pn_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
