#include "solver/analysis/growth.h"

#include "solver/analysis/recorder.h"
#include "solver/meshfree/evolution/loading.h"

static pn_status observe(void *run, pn_frame *frame, pn_report *report, pn_history *history) {
    return pn_loading_observe(run, frame, report, history);
}

static pn_status transfer(void *run, pn_archive *archive) {
    pn_loading_transfer(run, archive);
    return PN_OK;
}

/* Nobody knows how many states will come, so the frames follow the progress. The last is kept for
 * the end. */
static bool is_frame_due(const pn_recorder *recorder, double progress) {
    int taken = recorder->result->history.frame_count;
    return taken + 1 < recorder->most_frames && taken <= progress * (recorder->most_frames - 1);
}

static pn_status record(pn_recorder *recorder, pn_loading *loading) {
    pn_context *context = loading->simulation.context;
    double factor = loading->course.factor;
    bool has_ended = loading->course.ended != PN_ENDS_COUNT;
    double progress = has_ended ? 1 : pn_loading_progress(loading);
    pn_simulation_watch(&loading->simulation, factor, factor);
    pn_status status = pn_record_row(recorder, factor, factor);
    if (status == PN_OK && (has_ended || is_frame_due(recorder, progress))) {
        status = pn_record_frame(recorder, factor);
    }
    if (status != PN_OK || has_ended) {
        return status;
    }
    context->progress.factor = factor;
    context->level_start = progress;
    status = pn_loading_is_at_restart(loading) ? pn_offer_checkpoint(recorder) : PN_OK;
    return status == PN_OK ? pn_context_stage(context, "solve", 0) : status;
}

static pn_status run(pn_recorder *recorder, pn_loading *loading) {
    pn_status status = pn_recorder_open(recorder);
    if (status == PN_OK && !recorder->sink->resume) {
        status = pn_record_row(recorder, 0, 0);
    }
    while (status == PN_OK && loading->course.ended == PN_ENDS_COUNT) {
        status = pn_loading_advance(loading);
        if (status == PN_OK) {
            status = record(recorder, loading);
        }
    }
    return status;
}

pn_status pn_run_growth(const pn_problem *problem, pn_context *context, const pn_sink *sink,
                        pn_result *result) {
    pn_loading loading = {};
    pn_recorder recorder = {sink,    result,   &loading.simulation,    &loading,
                            observe, transfer, problem->growth.frames, pn_now()};
    pn_level level;
    pn_status status = pn_level_init(&level, problem, 0, &context->error);
    context->level_share = 0; /* no one solve is a known part of the progress */
    if (status == PN_OK) {
        status = pn_loading_init(&loading, &level, context);
    }
    if (status == PN_OK) {
        status = run(&recorder, &loading);
    }
    pn_loading_clear(&loading);
    return status;
}
