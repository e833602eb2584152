/* Small jobs, on a thread of libuv's pool. */
#include <pthread.h>
#include <stdlib.h>

#include "server/runner/runner.h"

typedef struct pool_job {
    struct pool *pool;
    pn_run *run;
    pn_work_item work_item;
    atomic_bool stop;
    pn_run_report update; /* under the pool's lock */
    LIST_ENTRY(pool_job) link;
} pool_job;

typedef struct pool {
    pn_runner runner;
    pn_lane *lane;
    uv_async_t wake;
    pthread_mutex_t lock;
    LIST_HEAD(, pool_job) jobs;
} pool;

static void on_update(void *data, pn_run_report *update) {
    pool_job *job = data;
    pthread_mutex_lock(&job->pool->lock);
    pn_run_report_merge(&job->update, update);
    pthread_mutex_unlock(&job->pool->lock);
    uv_async_send(&job->pool->wake);
}

static void deliver(pool_job *job) {
    pn_run_report update = {};
    pthread_mutex_lock(&job->pool->lock);
    pn_run_report_merge(&update, &job->update);
    pthread_mutex_unlock(&job->pool->lock);
    job->run->on_update(job->run->data, &update);
}

static void on_wake(uv_async_t *wake) {
    pool *self = wake->data;
    pool_job *job = nullptr;
    LIST_FOREACH(job, &self->jobs, link) {
        deliver(job);
    }
}

static void work(void *data) {
    pool_job *job = data;
    pn_run_spec_execute(&job->run->spec,
                        &(pn_listener){.on_update = on_update, .data = job, .stop = &job->stop});
}

static void on_done(void *data) {
    pool_job *job = data;
    LIST_REMOVE(job, link);
    deliver(job);
    job->run->on_release(job->run->data);
    free(job);
}

static bool start(pn_runner *runner, pn_run *run) {
    pool *self = (pool *)runner;
    pool_job *job = malloc(sizeof *job);
    if (!job) {
        return false;
    }
    *job = (pool_job){
        .pool = self, .run = run, .work_item = {.work = work, .done = on_done, .data = job}};
    run->state = job;
    LIST_INSERT_HEAD(&self->jobs, job, link);
    pn_lane_run(self->lane, &job->work_item);
    return true;
}

static void stop(pn_runner *, pn_run *run) {
    atomic_store(&((pool_job *)run->state)->stop, true);
}

static void destroy(pn_runner *runner) {
    pthread_mutex_destroy(&((pool *)runner)->lock);
    free(runner);
}

pn_runner *pn_pool_runner(pn_lane *lanes, pn_error *error) {
    pool *self = calloc(1, sizeof *self);
    if (!self || uv_async_init(lanes->loop, &self->wake, on_wake) != 0) {
        pn_error_set(error, PN_NO_MEMORY, "", "out of memory for the worker pool");
        free(self);
        return nullptr;
    }
    self->runner = (pn_runner){.start = start, .stop = stop, .detach = stop, .free = destroy};
    self->lane = &lanes[PN_LANE_SOLVE];
    self->wake.data = self;
    uv_unref((uv_handle_t *)&self->wake);
    pthread_mutex_init(&self->lock, nullptr);
    return &self->runner;
}
