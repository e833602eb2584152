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

static int slots_held_by(const pn_lane *lane, const char *user) {
    int count = 0;
    const pn_work_item *item = nullptr;
    TAILQ_FOREACH(item, &lane->running, link) {
        count += user && item->user && strcmp(item->user, user) == 0;
    }
    return count;
}

/* The oldest item among those of the users who hold the fewest slots. */
static pn_work_item *choose(const pn_lane *lane) {
    pn_work_item *chosen = nullptr;
    int fewest = lane->width > 1 ? lane->width - 1 : 1;
    for (pn_work_item *item = TAILQ_FIRST(&lane->waiting); item && fewest > 0;
         item = TAILQ_NEXT(item, link)) {
        int slots = slots_held_by(lane, item->user);
        if (slots < fewest) {
            fewest = slots;
            chosen = item;
        }
    }
    return chosen;
}

static void on_thread(uv_work_t *handle) {
    pn_work_item *item = handle->data;
    item->work(item->data);
}

static void fill(pn_lane *lane);

static void on_finished(uv_work_t *handle, [[maybe_unused]] int status) {
    pn_work_item *item = handle->data;
    pn_lane *lane = item->lane;
    TAILQ_REMOVE(&lane->running, item, link);
    lane->busy--;
    item->done(item->data);
    fill(lane);
}

static void fill(pn_lane *lane) {
    for (pn_work_item *item; lane->busy < lane->width && (item = choose(lane));) {
        TAILQ_REMOVE(&lane->waiting, item, link);
        TAILQ_INSERT_TAIL(&lane->running, item, link);
        lane->busy++;
        uv_queue_work(lane->loop, &item->handle, on_thread, on_finished);
    }
}

void pn_lane_run(pn_lane *lane, pn_work_item *item) {
    item->lane = lane;
    item->handle.data = item;
    TAILQ_INSERT_TAIL(&lane->waiting, item, link);
    fill(lane);
}
