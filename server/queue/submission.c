#include "server/queue/submission.h"

#include <stdlib.h>
#include <string.h>

#include "server/base/log.h"
#include "server/store/files.h"
#include "server/store/sweeps.h"

static bool out_of_memory(pn_failure *failure) {
    pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the submission");
    return false;
}

static bool prepare(pn_submission *self, pn_message *yield, pn_failure *failure) {
    bool made = pn_checked_take(&self->checked, yield, self->is_sweep) &&
                (self->candidates = calloc(self->checked.count, sizeof *self->candidates)) &&
                pn_id_make(self->id);
    if (made && !self->is_sweep) {
        memcpy(self->candidates->id, self->id, PN_ID_SIZE);
        return true;
    }
    for (size_t i = 0; made && i < self->checked.count; i++) {
        made = pn_id_make(self->candidates[i].id);
    }
    return made || out_of_memory(failure);
}

static pn_record record_of(const pn_submission *self, size_t index) {
    const pn_checked_job *job = &self->checked.jobs[index];
    return (pn_record){.id = self->candidates[index].id,
                       .owner = self->owner,
                       .name = job->name,
                       .sweep = self->is_sweep ? self->id : nullptr,
                       .created = self->created,
                       .estimate = job->estimate,
                       .demand = job->demand};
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
    if (found && digest != (int64_t)self->checked.digest) {
        pn_failure_set(failure, PN_FAILURE_CONFLICT,
                       "this Idempotency-Key was used for %s, whose body was different: use a new "
                       "key for each new submission",
                       id);
    } else if (found) {
        memcpy(self->id, id, PN_ID_SIZE);
    }
    return found;
}

static bool has_files(pn_db *db, pn_submission *self) {
    pn_failure_clear(&self->refusal);
    for (size_t i = 0; i < self->checked.count; i++) {
        char id[PN_FILE_ID_SIZE];
        if (pn_files_find_missing(db, self->owner, self->checked.jobs[i].files, id)) {
            pn_failure_set(&self->refusal, PN_FAILURE_INVALID,
                           "the file %s has just been deleted, or has expired: upload it again",
                           id);
            return false;
        }
    }
    return true;
}

/* If a submission with the same key was stored meanwhile, this fails on the unique key. */
static void write_all(pn_db *db, void *data) {
    pn_submission *self = data;
    if (!has_files(db, self)) {
        return;
    }
    if (self->key) {
        pn_keys_insert(db, self->owner, self->key, self->id, (int64_t)self->checked.digest);
    }
    if (self->is_sweep) {
        pn_sweeps_insert(db, self->id, self->owner, self->checked.sweep_name, self->created,
                         self->checked.sweep_job, self->checked.sweep_vary);
    }
    for (size_t i = 0; i < self->checked.count; i++) {
        const pn_checked_job *job = &self->checked.jobs[i];
        pn_record record = record_of(self, i);
        pn_jobs_insert(db, &record, job->description, job->varied);
        pn_files_link(db, self->owner, job->files, record.id);
    }
}

static void on_stored(void *data, const pn_failure *failure) {
    pn_submission *self = data;
    if (!failure && self->refusal.kind) {
        failure = &self->refusal;
    }
    for (size_t i = 0; i < self->checked.count && self->candidates[i].task; i++) {
        if (failure) {
            pn_scheduler_abandon(self->candidates[i].task);
        } else {
            pn_scheduler_admit(self->candidates[i].task);
        }
    }
    pn_failure conflict = {};
    if (failure && find_earlier(self, &conflict)) {
        failure = conflict.kind ? &conflict : nullptr;
    }
    self->done(self->data, failure);
}

static bool fits_queue(const pn_submission *self, pn_failure *failure) {
    size_t limit = self->scheduler->settings->max_queue;
    size_t unfinished = pn_registry_unfinished_of_user(&self->scheduler->registry, self->owner);
    if (self->checked.count > limit) {
        pn_failure_set(failure, PN_FAILURE_OVER_LIMIT,
                       "the sweep has %zu jobs, and a user may queue %zu: split it, or ask the "
                       "operator to raise --max-queue",
                       self->checked.count, limit);
        pn_notes_add(&failure->faults, "/vary", "%s", failure->detail);
    } else if (unfinished + self->checked.count > limit) {
        pn_failure_set(failure, PN_FAILURE_BUSY,
                       "your queue is full: you have %zu unfinished jobs, this adds %zu, and the "
                       "limit is %zu; wait for some to end, or cancel them",
                       unfinished, self->checked.count, limit);
    }
    return failure->kind == PN_FAILURE_NONE;
}

void pn_submission_accept(pn_submission *submission, pn_message *yield) {
    pn_failure failure = {};
    if (!prepare(submission, yield, &failure) || find_earlier(submission, &failure) ||
        !fits_queue(submission, &failure)) {
        submission->done(submission->data, failure.kind ? &failure : nullptr);
        pn_failure_clear(&failure);
        return;
    }
    submission->created = pn_time_now();
    for (size_t i = 0; i < submission->checked.count; i++) {
        pn_candidate *candidate = &submission->candidates[i];
        pn_record record = record_of(submission, i);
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
    free(submission->checked.jobs);
    free(submission->candidates);
    *submission = (pn_submission){};
}
