/* The daemon's parts, all owned by one loop. The routes reach them through their request. */
#ifndef PN_SERVER_SERVICE_H
#define PN_SERVER_SERVICE_H

#include "server/http/http.h"
#include "server/queue/scheduler.h"
#include "server/store/janitor.h"

typedef struct pn_service {
    const pn_settings *settings;
    uv_loop_t loop;
    pn_lane lanes[PN_LANE_COUNT];
    pn_store store;
    pn_janitor janitor;
    pn_checker checker;
    pn_scheduler scheduler;
    pn_http http;
    uv_signal_t signals[3];
    uv_timer_t grace;
    int64_t started;
} pn_service;

#endif
