/* Running a problem that has passed pn_analysis_check, in whichever way it asks for. */
#ifndef PN_ANALYSIS_ANALYSIS_H
#define PN_ANALYSIS_ANALYSIS_H

#include "solver/analysis/estimate.h"
#include "solver/analysis/result.h"
#include "solver/base/context.h"
#include "solver/result/frame.h"

/* Where an analysis sends what it has as it goes. */
typedef struct pn_sink {
    /* Is handed each frame in turn. It keeps one by copying the struct and zeroing the original. A
     * failure ends the analysis. */
    pn_status (*frame)(void *data, pn_frame *frame, pn_error *error);
    /* Is shown the result so far, after each level of a study but the last. May be NULL. */
    void (*interim)(void *data, const pn_result *result);
    void *data;
} pn_sink;

/* The caller clears the result whatever the status: a study that fails leaves its finished levels
 * there. The numbers do not depend on the context's team. */
pn_status pn_analysis_run(const pn_problem *problem, pn_context *context, const pn_sink *sink,
                          pn_result *result);

/* A sink's `frame` that keeps the latest in the pn_frame at `data`, which starts zeroed. */
pn_status pn_keep_last_frame(void *data, pn_frame *frame, pn_error *error);

/* Sets the threads of the BLAS, for the whole process. It is for programs to call, once. */
void pn_set_blas_threads(int threads);

#endif
