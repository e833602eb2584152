#include "server/base/lanes.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void pn_lanes_init(pn_lane lanes[PN_LANE_COUNT], uv_loop_t *loop, int workers) {
    static const int widths[] = {
#define X(name, width) width,
        PN_LANES(X)
#undef X
    };
    int threads = 0;
    for (int i = 0; i < PN_LANE_COUNT; i++) {
        lanes[i] = (pn_lane){.loop = loop, .width = i == PN_LANE_SOLVE ? workers : widths[i]};
        TAILQ_INIT(&lanes[i].waiting);
        TAILQ_INIT(&lanes[i].running);
        threads += lanes[i].width;
    }
    char text[16];
    snprintf(text, sizeof text, "%d", threads);
    setenv("UV_THREADPOOL_SIZE", text, 1);
}

static int places_of(const pn_lane *lane, const char *user) {
    int count = 0;
    const pn_errand *errand = NULL;
    TAILQ_FOREACH(errand, &lane->running, link) {
        count += user && errand->user && strcmp(errand->user, user) == 0;
    }
    return count;
}

/* The oldest errand among those of the users who hold the fewest places. */
static pn_errand *choose(const pn_lane *lane) {
    pn_errand *chosen = NULL;
    int fewest = lane->width > 1 ? lane->width - 1 : 1;
    for (pn_errand *errand = TAILQ_FIRST(&lane->waiting); errand && fewest > 0;
         errand = TAILQ_NEXT(errand, link)) {
        int places = places_of(lane, errand->user);
        if (places < fewest) {
            fewest = places;
            chosen = errand;
        }
    }
    return chosen;
}

static void on_thread(uv_work_t *handle) {
    pn_errand *errand = handle->data;
    errand->work(errand->data);
}

static void fill(pn_lane *lane);

static void on_finished(uv_work_t *handle, int status) {
    (void)status;
    pn_errand *errand = handle->data;
    pn_lane *lane = errand->lane;
    TAILQ_REMOVE(&lane->running, errand, link);
    lane->busy--;
    errand->done(errand->data);
    fill(lane);
}

static void fill(pn_lane *lane) {
    for (pn_errand *errand; lane->busy < lane->width && (errand = choose(lane));) {
        TAILQ_REMOVE(&lane->waiting, errand, link);
        TAILQ_INSERT_TAIL(&lane->running, errand, link);
        lane->busy++;
        uv_queue_work(lane->loop, &errand->handle, on_thread, on_finished);
    }
}

void pn_lane_run(pn_lane *lane, pn_errand *errand) {
    errand->lane = lane;
    errand->handle.data = errand;
    TAILQ_INSERT_TAIL(&lane->waiting, errand, link);
    fill(lane);
}
