/* Hands the frames, the history and the checkpoints of a long analysis to its sink. */
#ifndef PN_ANALYSIS_RECORDER_H
#define PN_ANALYSIS_RECORDER_H

#include "solver/analysis/analysis.h"
#include "solver/meshfree/evolution/simulation.h"

/* What the recorder needs of dynamics, or of growth. */
typedef struct pn_recorder {
    const pn_sink *sink;
    pn_result *result;
    pn_simulation *simulation;
    void *run;
    pn_status (*observe)(void *run, pn_frame *frame, pn_report *report, pn_history *history);
    pn_status (*transfer)(void *run, pn_archive *archive);
    int most_frames;
    double start; /* by pn_now */
    double assembled;
    int64_t rows;
} pn_recorder;

/* Once the model is built. If the sink has a checkpoint, the run goes on from that. */
pn_status pn_recorder_open(pn_recorder *recorder);

/* `mark` is the time or the factor, at which the body stands at `scale` times its state. */
pn_status pn_record_row(pn_recorder *recorder, double mark, double scale);
pn_status pn_record_frame(pn_recorder *recorder, double mark);

/* Writes a checkpoint, if the sink wants one now. */
pn_status pn_offer_checkpoint(pn_recorder *recorder);

#endif
