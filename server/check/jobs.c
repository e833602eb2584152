/* The message holds the count of jobs, each job's texts, each job's estimate, the digest, and then
 * a sweep's own texts. */
#include "server/check/jobs.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "api/sweep/sweep.h"
#include "server/base/process.h"
#include "server/check/sizing.h"
#include "server/store/file_paths.h"
#include "solver/base/memory.h"
#include "solver/problem/level.h"

enum {
    BYTES_PER_ROW_ITEM = 300
};

/* The processor time that the brief check of a sweep spreads over its members' estimates. */
constexpr double estimating_seconds = 1.5;

typedef struct member {
    size_t size_class; /* members that agree in these two are of about the same cost */
    double horizon;
    pn_sizing sizing; /* it has no estimate if there was no time for one */
} member;

typedef struct sweep_check {
    const pn_check_order *order;
    pn_files *files;
    const pn_sweep *sweep;
    pn_message *yield;
    pn_failure *failure;
    member *members;
    size_t description_bytes;
    double seconds_estimating;
    uint64_t digest;
} sweep_check;

static pn_job *read_job(const pn_check_order *order, const char *body, pn_files *files,
                        pn_failure *failure) {
    if (!order->is_brief) {
        return pn_job_read(body, order->body_size, files, failure);
    }
    cJSON *description = pn_body_parse(body, order->body_size, failure);
    pn_job *job = description ? pn_job_read_briefly(description, files, failure) : nullptr;
    cJSON_Delete(description);
    return job;
}

/* Adds a description to a digest. Stored idempotency keys keep the digests of earlier releases, so
 * it leaves out what descriptions have gained by default since 1.0.0. */
static uint64_t add_to_digest(uint64_t digest, const char *description, pn_message *yield) {
    static const char *const later_defaults[] = {",\"check\":true", ",\"clamped_by_default\":true"};
    char *text = strdup(description);
    if (!text) {
        yield->broken = true;
        return digest;
    }
    for (size_t i = 0; i < PN_COUNT(later_defaults); i++) {
        char *found = strstr(text, later_defaults[i]);
        if (found) {
            const char *rest = found + strlen(later_defaults[i]);
            memmove(found, rest, strlen(rest) + 1);
        }
    }
    digest = pn_hash_text(digest, text);
    free(text);
    return digest;
}

static void put_texts(pn_message *yield, const pn_job *job, const pn_job_files *files) {
    pn_message_put_text(yield, job->name);
    pn_message_put_text(yield, job->text);
    pn_message_move_text(yield, pn_job_files_json(files));
}

static void put_sizing(pn_message *yield, const pn_sizing *sizing, bool is_brief) {
    pn_demand demand = sizing->demand;
    demand.needs_check = is_brief;
    pn_message_put(yield, &demand, sizeof demand);
    pn_message_put_text(yield, sizing->estimate);
}

void pn_check_job(const pn_check_order *order, const char *body, pn_files *files, pn_message *yield,
                  pn_failure *failure) {
    pn_job *job = read_job(order, body, files, failure);
    pn_sizing sizing = {};
    if (job && pn_sizing_estimate(job, &order->limits, &sizing, failure)) {
        uint64_t digest = add_to_digest(0, job->text, yield);
        pn_message_put(yield, &(size_t){1}, sizeof(size_t));
        put_texts(yield, job, files->data);
        put_sizing(yield, &sizing, order->is_brief);
        pn_message_put(yield, &digest, sizeof digest);
    }
    free(sizing.estimate);
    pn_job_free(job);
}

/* A job that exceeds a limit is not an error here: its estimate says that it does not fit. */
void pn_check_estimate(const pn_check_order *order, const char *body, pn_files *files,
                       pn_message *yield, pn_failure *failure) {
    pn_job *job = read_job(order, body, files, failure);
    pn_sizing sizing = {};
    if (job) {
        pn_sizing_estimate(job, &order->limits, &sizing, failure);
    }
    if (sizing.estimate) {
        pn_failure_clear(failure);
        pn_message_move_text(yield, sizing.estimate);
    }
    pn_job_free(job);
}

/* Of the estimated members like this one, that which needs the most. nullptr if there is none. */
static const member *largest_like(const sweep_check *self, const member *like) {
    const member *largest = nullptr;
    for (const member *other = self->members; other < self->members + self->sweep->count; other++) {
        if (!other->sizing.estimate || other->size_class != like->size_class ||
            other->horizon != like->horizon) {
            continue;
        }
        const pn_demand *need = &other->sizing.demand;
        const pn_demand *most = largest ? &largest->sizing.demand : nullptr;
        if (!most || need->memory > most->memory ||
            (need->memory == most->memory && need->seconds > most->seconds)) {
            largest = other;
        }
    }
    return largest;
}

/* A brief check estimates the first member of each size, the last member, and an even sample of the
 * others. */
static bool estimate_member(sweep_check *self, size_t index, pn_job *job) {
    member *current = &self->members[index];
    pn_level level;
    current->size_class = pn_sweep_size_class(self->sweep, index);
    current->horizon = pn_level_init(&level, job->problem, 0, nullptr) == PN_OK ? level.delta : 0;
    size_t count = self->sweep->count;
    bool is_behind = self->seconds_estimating > estimating_seconds * (double)index / (double)count;
    if (self->order->is_brief && is_behind && index + 1 < count && largest_like(self, current)) {
        return true;
    }
    double start = pn_process_seconds(CLOCK_PROCESS_CPUTIME_ID);
    bool fits = pn_sizing_estimate(job, &self->order->limits, &current->sizing, self->failure);
    self->seconds_estimating += pn_process_seconds(CLOCK_PROCESS_CPUTIME_ID) - start;
    if (!fits) {
        pn_sweep_blame(self->sweep, index, self->failure);
    }
    return fits;
}

/* The table is as wide as its widest row, so every row counts as that one. A row holds the member's
 * values, and the results of its probes, conditions and crack tips. */
static bool fits_limits(const sweep_check *self, size_t index, const pn_problem *problem,
                        size_t values_bytes) {
    size_t count = self->sweep->count;
    size_t items = problem->probe_count + problem->condition_count + problem->crack_count;
    size_t rows_bytes = count * (BYTES_PER_ROW_ITEM * items + values_bytes);
    if (self->description_bytes > PN_LIMIT_SWEEP_BYTES) {
        pn_failure_set(self->failure, PN_FAILURE_OVER_LIMIT,
                       "the first %zu jobs of the sweep already exceed its limit of %d bytes of "
                       "descriptions: split it",
                       index + 1, PN_LIMIT_SWEEP_BYTES);
    } else if (rows_bytes > PN_LIMIT_ROW_BYTES) {
        pn_failure_set(self->failure, PN_FAILURE_OVER_LIMIT,
                       "the sweep's %zu rows would take about %zu bytes, and the limit is %d: "
                       "split it, or use fewer probes or shorter values",
                       count, rows_bytes, PN_LIMIT_ROW_BYTES);
    } else {
        return true;
    }
    pn_notes_add(&self->failure->faults, "/vary", "%s", self->failure->detail);
    return false;
}

static bool check_member(sweep_check *self, size_t index) {
    pn_job *job = self->order->is_brief
                      ? pn_sweep_member_briefly(self->sweep, index, self->files, self->failure)
                      : pn_sweep_member(self->sweep, index, self->files, self->failure);
    bool accepted = job && estimate_member(self, index, job);
    if (accepted) {
        char *values = pn_sweep_values(self->sweep, index);
        self->description_bytes += strlen(job->text);
        self->digest = add_to_digest(self->digest, job->text, self->yield);
        accepted = fits_limits(self, index, job->problem, values ? strlen(values) : 0);
        put_texts(self->yield, job, self->files->data);
        pn_message_move_text(self->yield, values);
    }
    pn_job_free(job);
    pn_job_files_clear(self->files->data);
    pn_files_recycle(self->files);
    return accepted && !self->yield->broken;
}

static void check_members(sweep_check *self) {
    const pn_sweep *sweep = self->sweep;
    pn_message_put(self->yield, &sweep->count, sizeof sweep->count);
    for (size_t i = 0; i < sweep->count; i++) {
        if (!check_member(self, i)) {
            return;
        }
    }
    double disk = 0;
    for (size_t i = 0; i < sweep->count; i++) {
        const member *own = &self->members[i];
        const pn_sizing *sizing = &(own->sizing.estimate ? own : largest_like(self, own))->sizing;
        put_sizing(self->yield, sizing, self->order->is_brief);
        disk += sizing->demand.disk;
    }
    if (!pn_sizing_fits_disk(disk, "sweep", "/vary", &self->order->limits, self->failure)) {
        return;
    }
    self->digest = pn_hash_text(self->digest, sweep->name);
    pn_message_put(self->yield, &self->digest, sizeof self->digest);
    pn_message_put_text(self->yield, sweep->name);
    pn_message_move_text(self->yield, pn_json_print(sweep->job, false));
    pn_message_move_text(self->yield, pn_json_print(sweep->vary, false));
}

void pn_check_sweep(const pn_check_order *order, const char *body, pn_files *files,
                    pn_message *yield, pn_failure *failure) {
    pn_sweep *sweep = pn_sweep_read(body, order->body_size, failure);
    member *members = sweep ? pn_allocate((int64_t)sweep->count, sizeof *members) : nullptr;
    yield->broken = !members;
    if (members) {
        check_members(&(sweep_check){order, files, sweep, yield, failure, members});
        for (size_t i = 0; i < sweep->count; i++) {
            free(members[i].sizing.estimate);
        }
    }
    free(members);
    pn_sweep_free(sweep);
}

bool pn_checked_take(pn_checked *checked, pn_message *yield, bool is_sweep) {
    size_t count = 0;
    pn_message_take(yield, &count, sizeof count);
    if (count < 1 || count > PN_LIMIT_SWEEP_JOBS) {
        return false;
    }
    checked->jobs = pn_allocate((int64_t)count, sizeof *checked->jobs);
    if (!checked->jobs) {
        return false;
    }
    checked->count = count;
    for (pn_checked_job *job = checked->jobs; job < checked->jobs + count; job++) {
        job->name = pn_message_take_text(yield);
        job->description = pn_message_take_text(yield);
        job->files = pn_message_take_text(yield);
        job->varied = is_sweep ? pn_message_take_text(yield) : nullptr;
    }
    for (pn_checked_job *job = checked->jobs; job < checked->jobs + count; job++) {
        pn_message_take(yield, &job->demand, sizeof job->demand);
        job->demand.reads_uploads = strcmp(job->files, "[]") != 0;
        job->estimate = pn_message_take_text(yield);
    }
    pn_message_take(yield, &checked->digest, sizeof checked->digest);
    if (is_sweep) {
        checked->sweep_name = pn_message_take_text(yield);
        checked->sweep_job = pn_message_take_text(yield);
        checked->sweep_vary = pn_message_take_text(yield);
    }
    return !yield->broken;
}
