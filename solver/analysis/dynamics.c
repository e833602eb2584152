#include "solver/analysis/dynamics.h"

#include "solver/analysis/recorder.h"
#include "solver/meshfree/evolution/pace.h"
#include "solver/meshfree/evolution/verlet.h"

enum {
    LOOKS_FOR_OVERLAP = 100 /* in the course of a job */
};

static pn_status observe(void *run, pn_frame *frame, pn_report *report, pn_history *history) {
    return pn_verlet_observe(run, frame, report, history);
}

static pn_status transfer(void *run, pn_archive *archive) {
    return pn_verlet_transfer(run, archive);
}

/* True at `intervals` + 1 of the steps, as evenly as they allow; with no interval, at the last. */
static bool is_due(const pn_verlet *verlet, int64_t intervals) {
    if (intervals == 0 || verlet->done == 0) {
        return intervals > 0 || verlet->done == verlet->steps;
    }
    return verlet->done * intervals / verlet->steps >
           (verlet->done - 1) * intervals / verlet->steps;
}

static pn_status record(pn_recorder *recorder, pn_verlet *verlet) {
    pn_context *context = verlet->simulation.context;
    const pn_problem *problem = verlet->simulation.model->body.level->problem;
    double time = pn_verlet_time(verlet);
    bool has_frame = is_due(verlet, recorder->most_frames - 1);
    if (is_due(verlet, LOOKS_FOR_OVERLAP)) {
        pn_simulation_watch(&verlet->simulation, time, 1);
    }
    pn_status status = PN_OK;
    if (has_frame || is_due(verlet, pn_history_most_rows(problem))) {
        status = pn_record_row(recorder, time, 1);
    }
    if (status == PN_OK && has_frame) {
        status = pn_record_frame(recorder, time);
    }
    if (status != PN_OK || verlet->done == verlet->steps) {
        return status;
    }
    context->progress.time = time;
    status = pn_offer_checkpoint(recorder);
    return status == PN_OK ? pn_context_stage(context, "step", time / problem->dynamics.duration)
                           : status;
}

static pn_status run(pn_recorder *recorder, pn_verlet *verlet) {
    pn_status status = pn_recorder_open(recorder);
    if (status == PN_OK && !recorder->sink->resume) {
        status = pn_verlet_start(verlet);
        if (status == PN_OK) {
            status = record(recorder, verlet);
        }
    }
    while (status == PN_OK && verlet->done < verlet->steps) {
        status = pn_verlet_advance(verlet);
        if (status == PN_OK) {
            status = record(recorder, verlet);
        }
    }
    return status;
}

pn_status pn_run_dynamics(const pn_problem *problem, pn_context *context, const pn_sink *sink,
                          pn_result *result) {
    pn_verlet verlet = {};
    pn_recorder recorder = {sink,    result,   &verlet.simulation,       &verlet,
                            observe, transfer, problem->dynamics.frames, pn_now()};
    result->history.is_dynamic = true;
    pn_level level;
    pn_status status = pn_level_init(&level, problem, 0, &context->error);
    if (status == PN_OK) {
        context->level_share = 0; /* building is no part of the steps' progress */
        status = pn_verlet_init(&verlet, &level, context);
        context->level_share = 1;
    }
    if (status == PN_OK) {
        status = pn_warn_of_fast_loads(&level, verlet.steps, context);
    }
    if (status == PN_OK) {
        status = run(&recorder, &verlet);
    }
    pn_verlet_clear(&verlet);
    return status;
}
