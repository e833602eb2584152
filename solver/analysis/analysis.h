/* Running a problem that has passed pn_analysis_check, in whichever way it asks for. */
#ifndef PN_ANALYSIS_ANALYSIS_H
#define PN_ANALYSIS_ANALYSIS_H

#include "solver/analysis/estimate.h"
#include "solver/analysis/result.h"
#include "solver/base/archive.h"
#include "solver/base/context.h"
#include "solver/result/frame.h"

/* Where an analysis sends what it has as it goes. */
typedef struct pn_sink {
    /* Is handed each frame in turn. It keeps one by copying the struct and zeroing the original. A
     * failure ends the analysis. */
    pn_status (*frame)(void *data, pn_frame *frame, pn_error *error);
    /* Is shown the result so far, after each level of a study but the last, and after each frame of
     * dynamics or growth. May be nullptr. */
    void (*interim)(void *data, const pn_result *result);
    void *data;

    /* The rest serve dynamics and growth, and may be nullptr. */
    /* Is handed each row of the history: pn_history_columns numbers. A failure ends the analysis.
     */
    pn_status (*row)(void *data, int64_t index, const double *values, pn_error *error);
    /* Is asked often, between states. If it wants a checkpoint it returns an archive to write to,
     * and gets that back whole, or marked as failed. The analysis goes on in either case. */
    pn_archive *(*begin_checkpoint)(void *data);
    void (*end_checkpoint)(void *data, pn_archive *archive);
    /* A checkpoint to go on from, to the same bits. The frames and rows that came after it come
     * again, under the same indices. The result has no report until the next frame. */
    pn_archive *resume;
} pn_sink;

/* Gives the context the problem's time limit. The caller clears the result whatever the status: a
 * study that fails leaves its finished levels there. The numbers do not depend on the context's
 * team. */
pn_status pn_analysis_run(const pn_problem *problem, pn_context *context, const pn_sink *sink,
                          pn_result *result);

/* A sink's `frame` that keeps the latest in the pn_frame at `data`, which starts zeroed. */
pn_status pn_keep_last_frame(void *data, pn_frame *frame, pn_error *error);

/* Sets the threads of the BLAS, for the whole process. It is for programs to call, once. */
void pn_set_blas_threads(int threads);

#endif
