#include "solver/analysis/analysis.h"

#include <cblas.h>

#include "solver/analysis/dynamics.h"
#include "solver/analysis/growth.h"
#include "solver/analysis/static.h"
#include "solver/analysis/study.h"

typedef pn_status runner(const pn_problem *problem, pn_context *context, const pn_sink *sink,
                         pn_result *result);

static runner *runner_of(const pn_problem *problem) {
    if (problem->dynamics.is_given) {
        return pn_run_dynamics;
    }
    if (problem->growth.is_given) {
        return pn_run_growth;
    }
    return problem->levels > 0 ? pn_run_study : pn_run_static;
}

pn_status pn_analysis_run(const pn_problem *problem, pn_context *context, const pn_sink *sink,
                          pn_result *result) {
    double start = pn_now();
    *result = (pn_result){};
    context->time_limit = problem->time_limit;
    if (pn_problem_has_history(problem)) {
        pn_attachments_warn(&problem->attached, &context->warnings);
    }
    pn_status status = runner_of(problem)(problem, context, sink, result);
    if (status != PN_OK) {
        pn_error *error = &context->error;
        pn_error_set(error, error->status, pn_problem_blame(problem, error->where), "%s",
                     error->message);
    }
    result->seconds = pn_now() - start;
    return status;
}

pn_status pn_keep_last_frame(void *data, pn_frame *frame, pn_error *) {
    pn_frame *kept = data;
    pn_frame_clear(kept);
    *kept = *frame;
    *frame = (pn_frame){};
    return PN_OK;
}

void pn_set_blas_threads(int threads) {
    openblas_set_num_threads(threads);
}
