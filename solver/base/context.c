#include "solver/base/context.h"

#include <math.h>
#include <time.h>

void pn_context_open(pn_context *context, int threads) {
    context->team = pn_team_create(threads);
    context->progress.stage = "assemble";
    context->level_share = 1;
}

void pn_context_close(pn_context *context) {
    pn_team_free(context->team);
    context->team = NULL;
    pn_notes_clear(&context->warnings);
}

pn_status pn_context_stage(pn_context *context, const char *stage, double fraction) {
    double overall = context->level_start + context->level_share * fraction;
    context->progress.stage = stage;
    context->progress.fraction = fmin(1, fmax(context->progress.fraction, overall));
    return pn_context_poll(context);
}

pn_status pn_context_poll(pn_context *context) {
    if (context->monitor && !context->monitor(context->monitor_data, &context->progress)) {
        return pn_fail(&context->error, PN_CANCELLED, "", "the solve was cancelled");
    }
    return PN_OK;
}

double pn_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
