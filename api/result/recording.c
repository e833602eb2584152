#include "api/result/recording.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "api/result/checkpoint.h"
#include "api/result/document.h"
#include "api/result/series_writer.h"
#include "solver/result/depth.h"

/* After a checkpoint or an index has been written, this many times as long passes until the next.
 * An index costs several syncs, and grows with the number of frames. */
constexpr double PAUSE_PER_CHECKPOINT = 50;
constexpr double PAUSE_PER_INDEX = 10;

/* How long new rows wait to be listed, if no frame comes. */
constexpr double ROW_DELAY_SECONDS = 1;

typedef struct recording {
    const pn_recording_options *options;
    void *data;
    pn_context *context;
    pn_series_writer writer;
    pn_result result;
    unsigned fields;
    double *depth; /* the same in every frame; nullptr until the first, and without a `domain` */
    int64_t rows;
    int64_t described_frames; /* by `result`; 0 until this run has had a frame */
    char *text;               /* the result that describes `text_frames` */
    int64_t text_frames;
    double earlier_seconds; /* of the runs before, up to their last checkpoint */
    double next_index;
    double next_rows;
    double next_checkpoint;
    double checkpoint_began;
    pn_checkpoint resumed;
    pn_checkpoint checkpoint;
    pn_failure failure; /* of the folder */
} recording;

static pn_status check(recording *self, const char *what, int fault) {
    if (!fault) {
        return PN_OK;
    }
    pn_refuse_storage(&self->failure, what, fault);
    return pn_fail(&self->context->error, PN_INTERNAL, "", "%s", self->failure.detail);
}

/* A run that was resumed repeats frames and rows that are listed already. They stay listed. */
static pn_series_extent extent_so_far(const recording *self) {
    pn_series_extent extent = self->writer.listed;
    extent.frames = self->text_frames;
    extent.rows = self->rows > extent.rows ? self->rows : extent.rows;
    return extent;
}

static int describe(recording *self) {
    pn_result whole = self->result;
    whole.seconds += self->earlier_seconds;
    char *text = pn_result_json(self->writer.job->problem, &whole,
                                (pn_downloads){.fields = self->fields, .has_series = true});
    if (!text) {
        return ENOMEM;
    }
    free(self->text);
    self->text = text;
    self->text_frames = self->described_frames;
    return 0;
}

static int describe_new_frames(recording *self) {
    return self->described_frames > self->text_frames ? describe(self) : 0;
}

static void announce(const recording *self) {
    if (self->options->on_frames) {
        self->options->on_frames(self->data, self->writer.listed.frames);
    }
}

static bool has_unlisted_frames(const recording *self) {
    return self->described_frames > self->writer.listed.frames;
}

static int list_all(recording *self) {
    if (!has_unlisted_frames(self) && self->rows <= self->writer.listed.rows) {
        return 0;
    }
    double began = pn_now();
    int fault = describe_new_frames(self);
    if (!fault) {
        fault =
            pn_series_write_index(&self->writer, extent_so_far(self), self->text, nullptr, false);
    }
    if (!fault) {
        double now = pn_now();
        self->next_index = now + PAUSE_PER_INDEX * (now - began);
        self->next_rows = fmax(self->next_index, now + ROW_DELAY_SECONDS);
        announce(self);
    }
    return fault;
}

static int list_if_due(recording *self) {
    double due = has_unlisted_frames(self) ? self->next_index : self->next_rows;
    return pn_now() >= due ? list_all(self) : 0;
}

static pn_status write_frame(recording *self, const pn_frame *frame, pn_error *error) {
    pn_frame whole = *frame;
    whole.arrays[PN_FIELD_DEPTH] = self->depth;
    pn_level level;
    pn_status status = pn_level_init(&level, self->writer.job->problem, 0, error);
    if (status == PN_OK && !self->depth) {
        status = pn_frame_find_depth(&whole, &level, error);
        self->depth = whole.arrays[PN_FIELD_DEPTH];
    }
    if (status != PN_OK) {
        return status;
    }
    return check(self, "a frame", pn_series_write_frame(&self->writer, &whole));
}

static pn_status on_frame(void *data, pn_frame *frame, pn_error *error) {
    recording *self = data;
    self->fields = pn_fields_of(frame);
    bool is_listed = frame->index < self->writer.listed.frames;
    return is_listed ? PN_OK : write_frame(self, frame, error);
}

/* If the index cannot be written, the next row tries again, and fails the job. */
static void on_interim(void *data, const pn_result *result) {
    recording *self = data;
    self->described_frames = result->history.frame_count;
    list_if_due(self);
}

/* On another kind of processor a run may round differently. What the earlier run listed from there
 * on is then no part of this one's course, and has to be written again. */
static int store_row(recording *self, int64_t index, const double *values) {
    if (index >= self->writer.listed.rows) {
        return pn_series_write_row(&self->writer, index, values);
    }
    if (pn_series_has_row(&self->writer, index, values)) {
        return 0;
    }
    free(self->text);
    self->text = nullptr;
    self->text_frames = 0;
    int fault = pn_series_unlist(&self->writer);
    return fault ? fault : pn_series_write_row(&self->writer, index, values);
}

static pn_status on_row(void *data, int64_t index, const double *values, pn_error *) {
    recording *self = data;
    int fault = store_row(self, index, values);
    if (fault) {
        return check(self, "the history", fault);
    }
    self->rows = index + 1;
    return check(self, "the result so far", list_if_due(self));
}

static void schedule_checkpoint(recording *self) {
    double now = pn_now();
    self->next_checkpoint = now + fmax(self->options->checkpoint_interval,
                                       PAUSE_PER_CHECKPOINT * (now - self->checkpoint_began));
}

/* What came before a checkpoint will not come again, so it is listed first. */
static pn_archive *begin_checkpoint(void *data) {
    recording *self = data;
    double now = pn_now();
    if (now < self->next_checkpoint) {
        return nullptr;
    }
    self->checkpoint_began = now;
    pn_series_extent reached = self->writer.listed;
    reached.frames = self->result.history.frame_count;
    reached.rows = self->rows;
    if (list_all(self) == 0 && pn_checkpoint_begin(&self->checkpoint, self->writer.folder, reached,
                                                   now - self->context->opened)) {
        return &self->checkpoint.archive;
    }
    schedule_checkpoint(self);
    return nullptr;
}

static void end_checkpoint(void *data, pn_archive *) {
    recording *self = data;
    pn_checkpoint_end(&self->checkpoint);
    schedule_checkpoint(self);
}

/* The clock of the time limit goes on from the checkpoint, so what was lost is not counted. */
static pn_status analyse(recording *self, const pn_checkpoint_head *from) {
    bool keeps_checkpoints = self->options->checkpoint_interval > 0;
    pn_sink sink = {
        .frame = on_frame,
        .interim = on_interim,
        .data = self,
        .row = on_row,
        .begin_checkpoint = keeps_checkpoints ? begin_checkpoint : nullptr,
        .end_checkpoint = end_checkpoint,
        .resume = from ? &self->resumed.archive : nullptr,
    };
    double now = pn_now();
    self->rows = from ? from->extent.rows : 0;
    self->earlier_seconds = from ? from->seconds : 0;
    self->context->opened = now - self->earlier_seconds;
    self->next_rows = now + ROW_DELAY_SECONDS;
    self->next_checkpoint = now + self->options->checkpoint_interval;
    return pn_analysis_run(self->writer.job->problem, self->context, &sink, &self->result);
}

static pn_status resume_or_start(recording *self) {
    const pn_series_extent *listed = &self->writer.listed;
    const pn_checkpoint_head *head = &self->resumed.head;
    if (!pn_checkpoint_open(&self->resumed, self->writer.folder, listed->origin) ||
        head->extent.frames > listed->frames || head->extent.rows > listed->rows) {
        return analyse(self, nullptr);
    }
    pn_status status = analyse(self, head);
    if (!self->resumed.archive.failed) {
        return status;
    }
    pn_result_clear(&self->result);
    pn_notes_clear(&self->context->warnings);
    return analyse(self, nullptr);
}

/* The outcome gets its result from the caller. */
static int store(recording *self, pn_outcome *outcome) {
    if (outcome->ending == PN_ENDING_CANCELLED) {
        list_all(self);
        return 0;
    }
    int fault = outcome->ending == PN_ENDING_SUCCEEDED ? describe(self) : describe_new_frames(self);
    if (!fault && outcome->ending == PN_ENDING_FAILED) {
        outcome->error = pn_failure_json(&self->failure);
        fault = outcome->error ? 0 : ENOMEM;
    }
    return fault ? fault
                 : pn_series_write_index(&self->writer, extent_so_far(self), self->text,
                                         outcome->error, true);
}

static void run(recording *self, pn_outcome *outcome) {
    self->text_frames = self->writer.listed.frames;
    if (self->writer.listed.rows > 0) {
        announce(self);
    }
    pn_status status = resume_or_start(self);
    if (status == PN_OK) {
        status = pn_context_stage(self->context, "store", 1);
    }
    outcome->ending =
        self->failure.kind ? PN_ENDING_FAILED : pn_ending_of(status, self->context, &self->failure);
    int fault = store(self, outcome);
    if (fault && outcome->ending == PN_ENDING_SUCCEEDED) {
        outcome->ending = PN_ENDING_FAILED;
        check(self, "the result", fault);
    }
}

void pn_record_job(const pn_job *job, const char *folder, const pn_recording_options *options,
                   void *data, pn_context *context, pn_outcome *outcome) {
    recording self = {.options = options, .data = data, .context = context};
    *outcome = (pn_outcome){.ending = PN_ENDING_FAILED};
    int fault = pn_series_writer_open(&self.writer, job, folder, &self.text);
    if (check(&self, "the result", fault) == PN_OK) {
        run(&self, outcome);
    }
    if (outcome->ending == PN_ENDING_FAILED && !outcome->error) {
        outcome->error = pn_failure_json(&self.failure);
    }
    if (self.text_frames == self.writer.listed.frames) {
        outcome->result = self.text;
    } else {
        free(self.text);
        pn_series_read(folder, nullptr, &outcome->result);
    }
    pn_failure_clear(&self.failure);
    pn_checkpoint_close(&self.resumed);
    pn_result_clear(&self.result);
    free(self.depth);
    pn_series_writer_close(&self.writer);
}
