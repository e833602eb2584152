#include "solver/analysis/recorder.h"

#include "solver/base/memory.h"

static pn_status transfer(pn_recorder *recorder, pn_archive *archive) {
    pn_history *history = &recorder->result->history;
    PN_TRANSFER(archive, recorder->rows);
    PN_TRANSFER(archive, history->frame_count);
    pn_archive_bytes(archive, history->marks,
                     (size_t)recorder->most_frames * sizeof *history->marks);
    return recorder->transfer(recorder->run, archive);
}

pn_status pn_recorder_open(pn_recorder *recorder) {
    pn_error *error = &recorder->simulation->context->error;
    pn_history *history = &recorder->result->history;
    recorder->assembled = pn_now();
    history->marks = pn_allocate(recorder->most_frames, sizeof *history->marks);
    if (!history->marks) {
        return pn_fail_memory(error, "the history");
    }
    pn_archive *checkpoint = recorder->sink->resume;
    pn_status status = checkpoint ? transfer(recorder, checkpoint) : PN_OK;
    if (status == PN_OK && checkpoint && checkpoint->failed) {
        return pn_fail(error, PN_INTERNAL, "", "the job's checkpoint could not be read");
    }
    return status;
}

pn_status pn_record_row(pn_recorder *recorder, double mark, double scale) {
    const pn_sink *sink = recorder->sink;
    pn_simulation *simulation = recorder->simulation;
    if (!sink->row) {
        return PN_OK;
    }
    pn_simulation_find_row(simulation, mark, scale);
    return sink->row(sink->data, recorder->rows++, simulation->row, &simulation->context->error);
}

static void keep_report(pn_recorder *recorder, pn_report *report, double began) {
    pn_result *result = recorder->result;
    pn_timing *seconds = &report->seconds;
    seconds->assemble = recorder->assembled - recorder->start;
    seconds->evaluate = result->report.seconds.evaluate + pn_now() - began;
    seconds->total = result->seconds = pn_now() - recorder->start;
    seconds->solve = seconds->total - seconds->assemble - seconds->evaluate;
    pn_report_clear(&result->report);
    result->report = *report;
    *report = (pn_report){};
}

pn_status pn_record_frame(pn_recorder *recorder, double mark) {
    const pn_sink *sink = recorder->sink;
    pn_history history = recorder->result->history;
    double began = pn_now();
    pn_frame frame = {};
    pn_report report = {};
    pn_status status = recorder->observe(recorder->run, &frame, &report, &history);
    if (status == PN_OK) {
        pn_report_find_max_displacement(&report, recorder->simulation->model->body.level->problem,
                                        &frame);
        frame.index = history.frame_count;
        status = sink->frame(sink->data, &frame, &recorder->simulation->context->error);
    }
    if (status == PN_OK) {
        history.marks[history.frame_count++] = mark;
        recorder->result->history = history;
        keep_report(recorder, &report, began);
    }
    if (status == PN_OK && sink->interim) {
        sink->interim(sink->data, recorder->result);
    }
    pn_frame_clear(&frame);
    pn_report_clear(&report);
    return status;
}

pn_status pn_offer_checkpoint(pn_recorder *recorder) {
    const pn_sink *sink = recorder->sink;
    pn_archive *archive = sink->begin_checkpoint ? sink->begin_checkpoint(sink->data) : nullptr;
    if (!archive) {
        return PN_OK;
    }
    pn_status status = transfer(recorder, archive);
    archive->failed |= status != PN_OK;
    sink->end_checkpoint(sink->data, archive);
    return status;
}
