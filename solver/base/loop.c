#include "solver/base/loop.h"

static const double BATCH_SECONDS = 0.05;

typedef struct batch {
    pn_loop_body *body;
    void *data;
    int64_t first;
} batch;

static void run_piece(void *data, int64_t begin, int64_t end, int worker) {
    const batch *work = data;
    work->body(work->data, work->first + begin, work->first + end, worker);
}

pn_status pn_context_for(pn_context *context, int64_t count, int64_t grain, pn_loop_body *body,
                         void *data) {
    /* Cheap pieces may be followed by dear ones, so a batch stays a small part of the whole. */
    int64_t fewest = 2 * (int64_t)pn_team_size(context->team);
    int64_t pieces = fewest;
    batch work = {body, data, 0};
    pn_status status = PN_OK;
    while (!status && work.first < count) {
        int64_t size = count - work.first < pieces * grain ? count - work.first : pieces * grain;
        double start = pn_now();
        pn_team_for(context->team, size, grain, run_piece, &work);
        work.first += size;
        if (pn_now() - start > 2 * BATCH_SECONDS && pieces > fewest) {
            pieces /= 2;
        } else if (pn_now() - start < BATCH_SECONDS && 32 * pieces * grain < count) {
            pieces *= 2;
        }
        status = pn_context_poll(context);
    }
    return status;
}
