#include "api/result/run.h"

#include <stdlib.h>

#include "api/result/document.h"
#include "api/result/stored.h"
#include "solver/result/depth.h"

/* Storing takes the progress from here to the end. */
constexpr double STORING_BEGINS_AT = 0.98;

typedef struct job_run {
    const pn_job *job;
    const pn_run_options *options;
    pn_context context;
    pn_result result;
    pn_frame frame;
    pn_failure failure;
} job_run;

static pn_status keep_frame(void *data, pn_frame *frame, pn_error *error) {
    return pn_keep_last_frame(&((job_run *)data)->frame, frame, error);
}

static void show_level(void *data, const pn_result *result) {
    job_run *run = data;
    char *text = pn_result_json(run->job->problem, result, (pn_downloads){});
    if (text) {
        run->options->on_level(run->options->data, text);
    }
    free(text);
}

static pn_ending solve(job_run *run) {
    pn_context *context = &run->context;
    pn_sink sink = {keep_frame, run->options->on_level ? show_level : nullptr, run};
    pn_status status = pn_analysis_run(run->job->problem, context, &sink, &run->result);
    if (status == PN_OK) {
        status = pn_context_stage(context, "store", STORING_BEGINS_AT);
    }
    return pn_ending_of(status, context, &run->failure);
}

/* False, with a failure, if memory ran out for a text that the outcome should have. */
static bool describe(job_run *run, pn_ending ending, bool stored, pn_outcome *outcome) {
    bool succeeded = ending == PN_ENDING_SUCCEEDED;
    bool has_levels = run->result.study.count > 0;
    bool whole = true;
    pn_outcome_clear(outcome);
    outcome->ending = ending;
    if (succeeded || has_levels || run->result.history.frame_count > 0) {
        pn_downloads downloads = {stored && succeeded ? pn_fields_of(&run->frame) : 0,
                                  stored && has_levels};
        outcome->result = pn_result_json(run->job->problem, &run->result, downloads);
        whole = outcome->result;
    }
    if (ending == PN_ENDING_FAILED) {
        outcome->error = pn_failure_json(&run->failure);
        whole = whole && outcome->error;
    }
    pn_failure_clear(&run->failure);
    if (!whole) {
        pn_failure_set(&run->failure, PN_FAILURE_NO_MEMORY, "out of memory for the job's result");
    }
    return whole;
}

static bool store(job_run *run, const char *folder, const pn_outcome *outcome) {
    const pn_study *study = &run->result.study;
    pn_stored_contents contents = {};
    pn_level level;
    if (outcome->ending == PN_ENDING_SUCCEEDED) {
        int finest = study->count > 0 ? study->count - 1 : 0;
        if (pn_level_init(&level, run->job->problem, finest, &run->context.error) != PN_OK ||
            pn_frame_find_depth(&run->frame, &level, &run->context.error) != PN_OK) {
            pn_failure_from_error(&run->failure, &run->context.error);
            return false;
        }
        contents.frame = &run->frame;
        contents.level = &level;
    }
    char *levels = study->count > 0 ? pn_levels_json(study) : nullptr;
    if (study->count > 0 && !levels) {
        pn_failure_set(&run->failure, PN_FAILURE_NO_MEMORY, "out of memory for the study's table");
        return false;
    }
    contents.texts[PN_STORED_TEXT_RESULT] = outcome->result;
    contents.texts[PN_STORED_TEXT_ERROR] = outcome->error;
    contents.texts[PN_STORED_TEXT_JOB] = run->job->text;
    contents.texts[PN_STORED_TEXT_NAME] = run->job->name;
    contents.texts[PN_STORED_TEXT_LEVELS] = levels;
    bool stored = pn_stored_write(folder, &contents, &run->failure);
    free(levels);
    return stored;
}

static void solve_and_store(job_run *run, const char *folder, pn_outcome *outcome) {
    pn_ending ending = solve(run);
    bool stores = folder && ending != PN_ENDING_CANCELLED;
    if (!describe(run, ending, stores, outcome) || (stores && !store(run, folder, outcome))) {
        describe(run, PN_ENDING_FAILED, false, outcome);
    }
}

void pn_job_run(const pn_job *job, const char *folder, const pn_run_options *options,
                pn_outcome *outcome) {
    job_run run = {.job = job, .options = options};
    run.context = (pn_context){.monitor = options->monitor, .monitor_data = options->data};
    pn_context_open(&run.context, options->threads);
    *outcome = (pn_outcome){};

    if (folder && pn_has_history(job->problem)) {
        pn_record_job(job, folder, &options->recording, options->data, &run.context, outcome);
    } else {
        solve_and_store(&run, folder, outcome);
    }

    pn_failure_clear(&run.failure);
    pn_frame_clear(&run.frame);
    pn_result_clear(&run.result);
    pn_context_close(&run.context);
}
