#include "solver/analysis/static.h"

#include "solver/analysis/accuracy.h"
#include "solver/analysis/solve.h"

pn_status pn_run_static(const pn_problem *problem, pn_context *context, const pn_sink *sink,
                        pn_result *result) {
    pn_frame frame = {};
    context->level_share = 1 / (1 + pn_check_share(problem));
    pn_status status = pn_solve_level(problem, 0, context, &frame, &result->report);
    if (status == PN_OK && pn_is_checked(problem)) {
        status = pn_check_accuracy(problem, &frame, &result->report, context);
    }
    if (status == PN_OK) {
        status = sink->frame(sink->data, &frame, &context->error);
    }
    pn_frame_clear(&frame);
    return status;
}
