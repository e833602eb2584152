#include "server/queue/submission.h"

#include <stdlib.h>
#include <string.h>

#include "api/sweep/sweep.h"
#include "server/base/log.h"
#include "server/store/sweeps.h"

enum {
    BYTES_PER_ROW_ITEM = 300
};

static bool out_of_memory(pn_failure *failure) {
    pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the submission");
    return false;
}

static bool allocate_candidates(pn_submission *self, size_t count, pn_failure *failure) {
    self->candidates = calloc(count, sizeof *self->candidates);
    self->count = self->candidates ? count : 0;
    return self->candidates || out_of_memory(failure);
}

/* Estimates the job and keeps it as a candidate. Frees the job. */
static bool add_candidate(pn_submission *self, size_t index, pn_job *job, pn_failure *failure) {
    pn_candidate *candidate = &self->candidates[index];
    bool fits = pn_sizing_estimate(job, self->scheduler->settings, &candidate->sizing, failure);
    candidate->name = job->name;
    candidate->description = job->text;
    job->name = NULL;
    job->text = NULL;
    pn_job_free(job);
    self->digest = pn_hash_text(self->digest, candidate->description);
    return fits && (pn_id_make(candidate->id) || out_of_memory(failure));
}

static bool read_job(pn_submission *self, const char *body, size_t size, pn_failure *failure) {
    pn_job *job = allocate_candidates(self, 1, failure) ? pn_job_read(body, size, failure) : NULL;
    if (!job || !add_candidate(self, 0, job, failure)) {
        return false;
    }
    memcpy(self->id, self->candidates->id, PN_ID_SIZE);
    return true;
}

/* Roughly the text that a job's probes, conditions and crack tips add to its row. */
static size_t row_result_bytes(const pn_problem *problem) {
    return BYTES_PER_ROW_ITEM *
           (problem->probe_count + problem->condition_count + problem->crack_count);
}

/* The table is as wide as its widest row, so every row counts as that one. */
static bool fits_rows(size_t count, size_t row_bytes, pn_failure *failure) {
    if (count * row_bytes <= PN_LIMIT_ROW_BYTES) {
        return true;
    }
    pn_failure_set(failure, PN_FAILURE_OVER_LIMIT,
                   "the sweep's %zu rows would take about %zu bytes, and the limit is %d: split "
                   "it, or use fewer probes or shorter values",
                   count, count * row_bytes, PN_LIMIT_ROW_BYTES);
    pn_notes_add(&failure->faults, "/vary", "%s", failure->detail);
    return false;
}

static bool read_members(pn_submission *self, const pn_sweep *sweep, pn_failure *failure) {
    size_t bytes = 0;
    for (size_t i = 0; i < sweep->count; i++) {
        pn_job *job = pn_sweep_member(sweep, i, failure);
        if (!job) {
            return false;
        }
        bytes += strlen(job->text);
        size_t result_bytes = row_result_bytes(job->problem);
        if (!add_candidate(self, i, job, failure)) {
            pn_sweep_blame(sweep, i, failure);
            return false;
        }
        if (bytes > PN_LIMIT_SWEEP_BYTES) {
            pn_failure_set(
                failure, PN_FAILURE_OVER_LIMIT,
                "the first %zu jobs of the sweep already exceed its limit of %d bytes of "
                "descriptions: split it",
                i + 1, PN_LIMIT_SWEEP_BYTES);
            pn_notes_add(&failure->faults, "/vary", "%s", failure->detail);
            return false;
        }
        self->candidates[i].varied = pn_sweep_values(sweep, i);
        if (!self->candidates[i].varied) {
            return out_of_memory(failure);
        }
        if (!fits_rows(sweep->count, result_bytes + strlen(self->candidates[i].varied), failure)) {
            return false;
        }
    }
    return true;
}

static bool read_sweep(pn_submission *self, const char *body, size_t size, pn_failure *failure) {
    pn_sweep *sweep = pn_sweep_read(body, size, failure);
    bool read = sweep && allocate_candidates(self, sweep->count, failure) &&
                read_members(self, sweep, failure);
    if (read) {
        self->sweep_name = strdup(sweep->name);
        self->sweep_job = pn_json_print(sweep->job, false);
        self->sweep_vary = pn_json_print(sweep->vary, false);
        self->digest = pn_hash_text(self->digest, sweep->name);
        read = (self->sweep_name && self->sweep_job && self->sweep_vary && pn_id_make(self->id)) ||
               out_of_memory(failure);
    }
    pn_sweep_free(sweep);
    return read;
}

bool pn_submission_read(pn_submission *submission, const char *body, size_t size,
                        pn_failure *failure) {
    if (submission->is_sweep) {
        return read_sweep(submission, body, size, failure);
    }
    return read_job(submission, body, size, failure);
}

static pn_record record_of(const pn_submission *self, const pn_candidate *candidate) {
    return (pn_record){.id = candidate->id,
                       .owner = self->owner,
                       .name = candidate->name,
                       .sweep = self->is_sweep ? self->id : NULL,
                       .created = self->created,
                       .estimate = candidate->sizing.estimate,
                       .demand = candidate->sizing.demand};
}

/* Looks for an earlier submission with the same key. True if there is one, or if the store failed.
 * One with a different body also sets the failure. */
static bool find_earlier(pn_submission *self, pn_failure *failure) {
    pn_db *db = self->scheduler->store->reader;
    int64_t digest = 0;
    char id[PN_ID_SIZE];
    bool found = self->key && pn_keys_find(db, self->owner, self->key, id, &digest);
    if (!pn_db_check(db, failure)) {
        return true;
    }
    if (found && digest != (int64_t)self->digest) {
        pn_failure_set(failure, PN_FAILURE_CONFLICT,
                       "this Idempotency-Key was used for %s, whose body was different: use a new "
                       "key for each new submission",
                       id);
    } else if (found) {
        memcpy(self->id, id, PN_ID_SIZE);
    }
    return found;
}

/* If a submission with the same key was stored meanwhile, this fails on the unique key. */
static void write_all(pn_db *db, void *data) {
    const pn_submission *self = data;
    if (self->key) {
        pn_keys_insert(db, self->owner, self->key, self->id, (int64_t)self->digest);
    }
    if (self->is_sweep) {
        pn_sweeps_insert(db, self->id, self->owner, self->sweep_name, self->created,
                         self->sweep_job, self->sweep_vary);
    }
    for (size_t i = 0; i < self->count; i++) {
        const pn_candidate *candidate = &self->candidates[i];
        pn_record record = record_of(self, candidate);
        pn_jobs_insert(db, &record, candidate->description, candidate->varied);
    }
}

static void on_stored(void *data, const pn_failure *failure) {
    pn_submission *self = data;
    for (size_t i = 0; i < self->count && self->candidates[i].task; i++) {
        if (failure) {
            pn_scheduler_abandon(self->candidates[i].task);
        } else {
            pn_scheduler_admit(self->candidates[i].task);
        }
    }
    pn_failure conflict = {0};
    if (failure && find_earlier(self, &conflict)) {
        failure = conflict.kind ? &conflict : NULL;
    }
    self->done(self->data, failure);
}

static bool fits_queue(const pn_submission *self, pn_failure *failure) {
    size_t limit = self->scheduler->settings->max_queue;
    size_t unfinished = pn_registry_unfinished_of_user(&self->scheduler->registry, self->owner);
    if (self->count > limit) {
        pn_failure_set(failure, PN_FAILURE_OVER_LIMIT,
                       "the sweep has %zu jobs, and a user may queue %zu: split it, or ask the "
                       "operator to raise --max-queue",
                       self->count, limit);
        pn_notes_add(&failure->faults, "/vary", "%s", failure->detail);
    } else if (unfinished + self->count > limit) {
        pn_failure_set(failure, PN_FAILURE_BUSY,
                       "your queue is full: you have %zu unfinished jobs, this adds %zu, and the "
                       "limit is %zu; wait for some to end, or cancel them",
                       unfinished, self->count, limit);
    }
    return failure->kind == PN_FAILURE_NONE;
}

void pn_submission_accept(pn_submission *submission) {
    pn_failure failure = {0};
    if (find_earlier(submission, &failure) || !fits_queue(submission, &failure)) {
        submission->done(submission->data, failure.kind ? &failure : NULL);
        pn_failure_clear(&failure);
        return;
    }
    submission->created = pn_time_now();
    for (size_t i = 0; i < submission->count; i++) {
        pn_candidate *candidate = &submission->candidates[i];
        pn_record record = record_of(submission, candidate);
        candidate->task = pn_scheduler_create(submission->scheduler, &record);
        if (!candidate->task) {
            out_of_memory(&failure);
            on_stored(submission, &failure);
            return;
        }
    }
    submission->change =
        (pn_change){.apply = write_all, .done = on_stored, .data = submission, .durable = true};
    pn_store_change(submission->scheduler->store, &submission->change);
}

void pn_submission_clear(pn_submission *submission) {
    for (size_t i = 0; i < submission->count; i++) {
        pn_candidate *candidate = &submission->candidates[i];
        free(candidate->name);
        free(candidate->description);
        free(candidate->varied);
        free(candidate->sizing.estimate);
    }
    free(submission->candidates);
    free(submission->sweep_name);
    free(submission->sweep_job);
    free(submission->sweep_vary);
    *submission = (pn_submission){0};
}
