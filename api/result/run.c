#include "api/result/run.h"

#include <stdlib.h>
#include <string.h>

#include "api/result/document.h"
#include "api/result/stored.h"

typedef struct job_run {
    const pn_job *job;
    const pn_run_options *options;
    double start;
    double seconds; /* that all levels took */
    bool out_of_time;
    pn_context context;
    pn_study study;
    pn_failure failure;
} job_run;

static bool watch(void *data, const pn_progress *progress) {
    job_run *run = data;
    if (run->options->monitor && !run->options->monitor(run->options->data, progress)) {
        return false;
    }
    run->out_of_time = run->job->time_limit > 0 && pn_now() - run->start > run->job->time_limit;
    return !run->out_of_time;
}

static void show_level(void *data, const pn_study *study) {
    job_run *run = data;
    char *result =
        pn_result_json(run->job->problem, study, PN_DOWNLOADS_NONE, pn_now() - run->start);
    if (result) {
        run->options->on_level(run->options->data, result);
    }
    free(result);
}

static pn_ending solve(job_run *run) {
    pn_context *context = &run->context;
    pn_study_listener *listener = run->options->on_level ? show_level : NULL;
    pn_status status = pn_study_run(run->job->problem, context, listener, run, &run->study);
    if (status == PN_OK) {
        status = pn_context_stage(context, "store", 0.98);
    }
    run->seconds = pn_now() - run->start;
    if (status == PN_OK) {
        return PN_ENDING_SUCCEEDED;
    }
    if (status != PN_CANCELLED) {
        pn_failure_from_error(&run->failure, &context->error);
    } else if (run->out_of_time) {
        pn_failure_set(&run->failure, PN_FAILURE_TIME_LIMIT,
                       "the job passed its time limit of %g s in the stage \"%s\"; raise "
                       "`time_limit` or use a coarser grid",
                       run->job->time_limit, context->progress.stage);
    } else {
        return PN_ENDING_CANCELLED;
    }
    return PN_ENDING_FAILED;
}

static void describe(const job_run *run, pn_ending ending, bool stored, pn_outcome *outcome) {
    bool succeeded = ending == PN_ENDING_SUCCEEDED;
    pn_downloads downloads = succeeded ? PN_DOWNLOADS_ALL : PN_DOWNLOADS_STUDY;
    pn_outcome_clear(outcome);
    outcome->ending = ending;
    if (succeeded || (run->job->problem->levels > 0 && run->study.count > 0)) {
        outcome->result = pn_result_json(run->job->problem, &run->study,
                                         stored ? downloads : PN_DOWNLOADS_NONE, run->seconds);
    }
    if (ending == PN_ENDING_FAILED) {
        outcome->error = pn_failure_json(&run->failure);
    }
}

static bool store(job_run *run, const char *folder, const pn_outcome *outcome) {
    const pn_problem *problem = run->job->problem;
    const pn_study *study = &run->study;
    char *levels = problem->levels > 0 && study->count > 0 ? pn_levels_json(study) : NULL;
    pn_stored_contents contents = {0};
    contents.texts[PN_STORED_TEXT_RESULT] = outcome->result;
    contents.texts[PN_STORED_TEXT_ERROR] = outcome->error;
    contents.texts[PN_STORED_TEXT_JOB] = run->job->text;
    contents.texts[PN_STORED_TEXT_NAME] = run->job->name;
    contents.texts[PN_STORED_TEXT_LEVELS] = levels;
    pn_level level;
    if (outcome->ending == PN_ENDING_SUCCEEDED &&
        pn_level_init(&level, problem, study->count - 1, &run->context.error) == PN_OK) {
        contents.frame = &study->levels[study->count - 1].frame;
        contents.level = &level;
    }
    pn_failure_clear(&run->failure);
    bool stored = false;
    if (outcome->error || (outcome->result && contents.frame)) {
        stored = pn_stored_write(folder, &contents, &run->failure);
    } else {
        pn_failure_set(&run->failure, PN_FAILURE_NO_MEMORY, "out of memory for the job's result");
    }
    free(levels);
    return stored;
}

void pn_job_run(const pn_job *job, const char *folder, const pn_run_options *options,
                pn_outcome *outcome) {
    job_run run = {.job = job, .options = options, .start = pn_now()};
    run.context = (pn_context){.monitor = watch, .monitor_data = &run};
    pn_context_open(&run.context, options->threads);
    *outcome = (pn_outcome){0};

    pn_ending ending = solve(&run);
    bool stores = folder && ending != PN_ENDING_CANCELLED;
    describe(&run, ending, stores, outcome);
    if (stores && !store(&run, folder, outcome)) {
        describe(&run, PN_ENDING_FAILED, false, outcome);
    }

    pn_failure_clear(&run.failure);
    pn_study_clear(&run.study);
    pn_context_close(&run.context);
}

static bool copy_text(const char *text, char **copy) {
    *copy = text ? strdup(text) : NULL;
    return *copy || !text;
}

bool pn_outcome_load(const char *folder, pn_outcome *outcome) {
    pn_stored stored;
    pn_failure failure = {0};
    *outcome = (pn_outcome){0};
    bool loaded = pn_stored_open(&stored, folder, &failure) &&
                  copy_text(stored.texts[PN_STORED_TEXT_RESULT], &outcome->result) &&
                  copy_text(stored.texts[PN_STORED_TEXT_ERROR], &outcome->error);
    if (loaded) {
        outcome->ending = outcome->error ? PN_ENDING_FAILED : PN_ENDING_SUCCEEDED;
    } else {
        pn_outcome_clear(outcome);
    }
    pn_stored_close(&stored);
    pn_failure_clear(&failure);
    return loaded;
}

void pn_outcome_clear(pn_outcome *outcome) {
    free(outcome->result);
    free(outcome->error);
    outcome->result = outcome->error = NULL;
}
