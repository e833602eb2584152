/* A check begins as quick, and becomes slow when it has used quick_seconds. Each class has slots of
 * its own, so quick checks never wait for slow ones. A check that becomes slow when that class has
 * no slot for it is stopped, and begins again when there is one.
 *
 * The check of a job or a sweep that passes thorough_seconds begins again as a brief one. */
#include "server/check/checker.h"
#include "server/base/files.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "server/base/text.h"

enum {
    SHARED_SLOTS = 3, /* of a class; beyond them, a user who holds none may take one */
    MOST_SLOTS = 8,
    MOST_IDLE = 4,
    WATCHDOG_MILLISECONDS = 10,
};

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr double slowdown = 5;
#else
constexpr double slowdown = 1;
#endif

/* Processor time. A symbol's analysis is refused if it is estimated above 4 s. */
constexpr double quick_seconds = 0.05;
constexpr double thorough_seconds = 3;
constexpr double symbol_seconds = 5;

/* A process that was seen with more than this is not used again. */
constexpr double most_idle_memory = 64 * 0x1p20;

static void on_watchdog(uv_timer_t *watchdog);

static void watch(pn_checker *self) {
    if (!uv_is_active((uv_handle_t *)&self->watchdog)) {
        uv_timer_start(&self->watchdog, on_watchdog, WATCHDOG_MILLISECONDS, WATCHDOG_MILLISECONDS);
    }
}

static void dismiss(pn_checker *self, pn_check_process *process, bool kills) {
    if (process->check) {
        process->check->process = nullptr;
        process->check = nullptr;
    }
    pn_check_process_dismiss(process, kills);
    watch(self);
}

static void finish(pn_checker *self, pn_check *check) {
    self->unfinished--;
    check->done(check->data);
}

static void abandon(pn_checker *self, pn_check *check) {
    dismiss(self, check->process, true);
    finish(self, check);
}

static void restart(pn_checker *self, pn_check *check) {
    dismiss(self, check->process, true);
    TAILQ_INSERT_HEAD(&self->waiting, check, link);
}

/* The slots that the user's other checks hold in this one's class; -1 if it may not have one. */
static int slots_held(const pn_checker *self, const pn_check *check) {
    int total = 0;
    int held = 0;
    const pn_check_process *process = nullptr;
    LIST_FOREACH(process, &self->processes, link) {
        const pn_check *other = process->check;
        if (other && other != check && other->is_slow == check->is_slow) {
            total++;
            held += strcmp(other->user, check->user) == 0;
        }
    }
    return total < (held > 0 ? SHARED_SLOTS : MOST_SLOTS) ? held : -1;
}

/* The oldest check that may start, among those of the users who hold the fewest slots. */
static pn_check *choose(const pn_checker *self) {
    pn_check *chosen = nullptr;
    int fewest = MOST_SLOTS;
    for (pn_check *check = TAILQ_FIRST(&self->waiting); check && fewest > 0;
         check = TAILQ_NEXT(check, link)) {
        int held = slots_held(self, check);
        if (held >= 0 && held < fewest) {
            fewest = held;
            chosen = check;
        }
    }
    return chosen;
}

static bool is_idle(const pn_check_process *process) {
    return !process->check && !process->is_dismissed;
}

static void on_answer(pn_check_process *process, bool answered);

static pn_check_process *find_process(pn_checker *self) {
    pn_check_process *process = nullptr;
    LIST_FOREACH(process, &self->processes, link) {
        if (is_idle(process)) {
            return process;
        }
    }
    process = pn_check_process_start(self->watchdog.loop, on_answer);
    if (process) {
        process->data = self;
        LIST_INSERT_HEAD(&self->processes, process, link);
    }
    return process;
}

static void launch(pn_checker *self, pn_check *check) {
    const pn_settings *settings = self->settings;
    pn_check_order order = {.kind = check->kind,
                            .is_brief = check->is_brief,
                            .limits = {settings->threads, settings->max_memory, settings->max_time},
                            .memory_limit = settings->check_memory,
                            .body_size = check->body_size};
    pn_path_join(order.limits.results, settings->data_dir, "results");
    snprintf(order.path, sizeof order.path, "%s", check->path);
    pn_check_process *process = find_process(self);
    if (!process || !pn_check_process_send(process, &order, check->body)) {
        pn_failure_set(check->failure, PN_FAILURE_UNAVAILABLE,
                       "the server cannot start a process to check the request: %s",
                       strerror(errno));
        finish(self, check);
        return;
    }
    process->check = check;
    check->process = process;
    check->memory = 0;
    watch(self);
}

static void dispatch(pn_checker *self) {
    for (pn_check *check; (check = choose(self));) {
        TAILQ_REMOVE(&self->waiting, check, link);
        launch(self, check);
    }
    int kept = 0;
    pn_check_process *process = nullptr;
    LIST_FOREACH(process, &self->processes, link) {
        if (is_idle(process) && (self->stopping || ++kept > MOST_IDLE)) {
            dismiss(self, process, false);
        }
    }
}

/* The process may have died of something else, so the check gets a second one. */
static void on_crash(pn_checker *self, pn_check *check) {
    pn_failure_clear(check->failure);
    if (!check->has_crashed) {
        check->has_crashed = true;
        restart(self, check);
        return;
    }
    pn_failure_set(check->failure, PN_FAILURE_CRASHED,
                   "the process that read this request died, on each of two tries");
    abandon(self, check);
}

static void deliver(pn_checker *self, pn_check *check) {
    pn_check_process *process = check->process;
    check->yield = process->answer;
    check->process = nullptr;
    process->answer = (pn_message){};
    process->check = nullptr;
    if (check->memory > most_idle_memory) {
        dismiss(self, process, false);
    }
    finish(self, check);
}

static void on_answer(pn_check_process *process, bool answered) {
    pn_checker *self = process->data;
    pn_check *check = process->check;
    if (check && answered) {
        pn_message_take_failure(&process->answer, check->failure);
    }
    if (!check) {
        dismiss(self, process, true);
    } else if (!answered || process->answer.broken) {
        on_crash(self, check);
    } else {
        deliver(self, check);
    }
    dispatch(self);
}

static void refuse_for_time(pn_check *check, double limit) {
    if (check->kind == PN_CHECK_SYMBOL) {
        pn_failure_set(check->failure, PN_FAILURE_OVER_LIMIT,
                       "the analysis was stopped at its limit of %g s. Use a simpler kernel, a "
                       "horizon of fewer cells, or fewer and shorter wave vectors",
                       limit);
        return;
    }
    pn_failure_set(check->failure, PN_FAILURE_OVER_LIMIT,
                   "checking the request was stopped at its limit of %g s: %s, or ask the operator "
                   "to raise --check-time",
                   limit, check->kind == PN_CHECK_SWEEP ? "split the sweep" : "simplify it");
}

static bool can_be_brief(const pn_check *check) {
    return !check->is_brief && (check->kind == PN_CHECK_JOB || check->kind == PN_CHECK_SWEEP ||
                                check->kind == PN_CHECK_ESTIMATE);
}

static double time_limit(const pn_checker *self, const pn_check *check) {
    double limit = self->settings->check_time;
    if (check->kind == PN_CHECK_SYMBOL) {
        return fmin(limit, slowdown * symbol_seconds);
    }
    return can_be_brief(check) ? fmin(limit, slowdown * thorough_seconds) : limit;
}

static void enforce_time(pn_checker *self, pn_check *check) {
    double seconds = pn_check_process_seconds(check->process);
    double limit = time_limit(self, check);
    if (seconds > limit && can_be_brief(check)) {
        check->is_brief = true;
        restart(self, check);
    } else if (seconds > limit) {
        refuse_for_time(check, limit);
        abandon(self, check);
    } else if (seconds > slowdown * quick_seconds && !check->is_slow) {
        check->is_slow = true;
        if (slots_held(self, check) < 0) {
            restart(self, check);
        }
    }
}

/* The checks share --check-memory. When they pass it, the largest is stopped. */
static void enforce_memory(pn_checker *self) {
    double total = 0;
    pn_check *largest = nullptr;
    const pn_check_process *process = nullptr;
    LIST_FOREACH(process, &self->processes, link) {
        pn_check *check = process->check;
        if (check) {
            check->memory = pn_check_process_memory(process);
            total += check->memory;
            largest = !largest || check->memory > largest->memory ? check : largest;
        }
    }
    double limit = self->settings->check_memory;
    char text[PN_SIZE_TEXT];
    if (!largest || total <= limit) {
        return;
    }
    if (largest->memory > limit) {
        pn_failure_set(largest->failure, PN_FAILURE_OVER_LIMIT,
                       "reading the request needs more than %s of memory: make it smaller, or ask "
                       "the operator to raise --check-memory",
                       pn_size_format(limit, text));
    } else {
        pn_failure_set(largest->failure, PN_FAILURE_BUSY,
                       "the requests that are being read have used up their %s of memory: try "
                       "again shortly",
                       pn_size_format(limit, text));
    }
    abandon(self, largest);
}

static void on_watchdog(uv_timer_t *watchdog) {
    pn_checker *self = watchdog->data;
    enforce_memory(self);
    bool is_needed = false;
    for (pn_check_process *process = LIST_FIRST(&self->processes), *next; process; process = next) {
        next = LIST_NEXT(process, link);
        is_needed |= !is_idle(process);
        if (process->check) {
            enforce_time(self, process->check);
        } else if (process->is_dismissed && pn_check_process_reap(process)) {
            LIST_REMOVE(process, link);
            free(process);
        }
    }
    if (!is_needed) {
        uv_timer_stop(watchdog);
    }
    dispatch(self);
}

void pn_checker_init(pn_checker *checker, uv_loop_t *loop, const pn_settings *settings) {
    *checker = (pn_checker){.settings = settings};
    TAILQ_INIT(&checker->waiting);
    uv_timer_init(loop, &checker->watchdog);
    checker->watchdog.data = checker;
}

void pn_checker_prepare(pn_checker *checker) {
    find_process(checker);
}

void pn_checker_stop(pn_checker *checker) {
    checker->stopping = true;
    dispatch(checker);
}

void pn_checker_start(pn_checker *checker, pn_check *check) {
    checker->unfinished++;
    TAILQ_INSERT_TAIL(&checker->waiting, check, link);
    dispatch(checker);
}

void pn_checker_cancel(pn_checker *checker, pn_check *check) {
    if (check->process) {
        abandon(checker, check);
    } else {
        TAILQ_REMOVE(&checker->waiting, check, link);
        finish(checker, check);
    }
}
