#include "server/daemon.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "server/base/log.h"
#include "server/http/connections.h"
#include "server/http/linger.h"
#include "server/routes/routes.h"
#include "server/service.h"
#include "solver/base/memory.h"

enum {
    GRACE_MILLISECONDS = 2000,
    SPARE_DESCRIPTORS = 128,
};

static void on_change(void *data, const pn_task *task) {
    pn_service *service = data;
    pn_http_notify(&service->http, task->id);
    if (pn_job_status_is_final(task->info.status)) {
        service->janitor.has_grown = true;
        if (task->sweep) {
            pn_http_notify(&service->http, task->sweep->name);
        }
    }
}

static void on_signal(uv_signal_t *handle, int signal) {
    pn_service *service = handle->data;
    if (signal == SIGHUP) {
        pn_http_reload(&service->http);
    } else if (!service->http.stopping) {
        uv_stop(&service->loop);
    }
}

static void listen_for_signals(pn_service *service) {
    static const int signals[PN_COUNT(service->signals)] = {SIGTERM, SIGINT, SIGHUP};
    for (size_t i = 0; i < PN_COUNT(signals); i++) {
        uv_signal_init(&service->loop, &service->signals[i]);
        service->signals[i].data = service;
        uv_signal_start(&service->signals[i], on_signal, signals[i]);
    }
}

/* Each connection needs one descriptor, and one more while it downloads. */
static void raise_descriptor_limit(const pn_settings *settings) {
    rlim_t wanted = 2 * settings->max_connections + PN_SURPLUS_CONNECTIONS + PN_MOST_LINGERING +
                    settings->workers + SPARE_DESCRIPTORS;
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= wanted) {
        return;
    }
    limit.rlim_cur = wanted < limit.rlim_max ? wanted : limit.rlim_max;
    if (setrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur < wanted) {
        pn_log("warning: the limit on open files is below the %ld that --max-connections needs",
               (long)wanted);
    }
}

static pn_status start(pn_service *service, pn_error *error) {
    const pn_settings *settings = service->settings;
    service->http = (pn_http){.service = service,
                              .settings = settings,
                              .routes = pn_routes,
                              .lanes = service->lanes,
                              .checker = &service->checker};
    service->scheduler = (pn_scheduler){.settings = settings,
                                        .store = &service->store,
                                        .lanes = service->lanes,
                                        .on_change = on_change,
                                        .data = service};
    pn_checker_init(&service->checker, &service->loop, settings);
    raise_descriptor_limit(settings);
    listen_for_signals(service);
    if (pn_store_open(&service->store, settings, &service->lanes[PN_LANE_COMMIT], error) != PN_OK ||
        pn_http_open(&service->http, error) != PN_OK ||
        pn_scheduler_open(&service->scheduler, error) != PN_OK) {
        return PN_INVALID;
    }
    pn_checker_prepare(&service->checker);
    pn_janitor_start(&service->janitor, settings, &service->store,
                     &service->lanes[PN_LANE_CLEANUP]);

    char memory[PN_SIZE_TEXT];
    pn_log("perinavd %s: data in %s, %d workers of %d threads, %s of memory, runner %s",
           pn_version(), service->store.folder, settings->workers, settings->threads,
           pn_size_format(settings->max_memory, memory), settings->runner);
    pn_log("listening on %s", service->http.url);
    return PN_OK;
}

/* It is safe to exit with work in progress: everything that was acknowledged is on the disk. */
static void on_grace_over(uv_timer_t *) {
    pn_log("stopped, leaving some requests unanswered");
    _exit(EXIT_SUCCESS);
}

static bool is_busy(const pn_service *service) {
    bool busy = service->http.suspended > 0 || service->scheduler.busy_workers > 0 ||
                !LIST_EMPTY(&service->checker.processes);
    for (int i = 0; i < PN_LANE_COUNT; i++) {
        busy = busy || service->lanes[i].busy > 0;
    }
    return busy;
}

static void shut_down(pn_service *service) {
    pn_log("stopping");
    uv_timer_init(&service->loop, &service->grace);
    uv_timer_start(&service->grace, on_grace_over, GRACE_MILLISECONDS, 0);
    pn_janitor_stop(&service->janitor);
    pn_scheduler_stop(&service->scheduler);
    pn_http_stop(&service->http);
    pn_checker_stop(&service->checker);
    for (;;) {
        if (is_busy(service)) {
            uv_run(&service->loop, UV_RUN_ONCE);
            continue;
        }
        /* One more iteration of the loop sends the last answers. */
        uv_run(&service->loop, UV_RUN_NOWAIT);
        if (!is_busy(service)) {
            return;
        }
    }
}

static void close_handle(uv_handle_t *handle, [[maybe_unused]] void *data) {
    if (!uv_is_closing(handle)) {
        uv_close(handle, nullptr);
    }
}

pn_status pn_daemon_run(const pn_settings *settings, pn_error *error) {
    pn_service service = {.settings = settings, .started = pn_time_now()};
    if (uv_loop_init(&service.loop) != 0) {
        return pn_fail(error, PN_INTERNAL, "", "cannot create the event loop");
    }
    pn_lanes_init(service.lanes, &service.loop, settings->workers);
    pn_status status = start(&service, error);
    if (status == PN_OK) {
        uv_run(&service.loop, UV_RUN_DEFAULT);
        shut_down(&service);
    }
    pn_http_close(&service.http);
    uv_walk(&service.loop, close_handle, nullptr);
    uv_run(&service.loop, UV_RUN_DEFAULT);
    uv_loop_close(&service.loop);
    pn_scheduler_close(&service.scheduler);
    pn_store_close(&service.store);
    return status;
}
