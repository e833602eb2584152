/* Small jobs, on a thread of libuv's pool. */
#include <pthread.h>
#include <stdlib.h>

#include "server/runner/runner.h"

typedef struct pooled {
    struct pool *pool;
    pn_run *run;
    pn_errand errand;
    atomic_bool stop;
    pn_news news; /* under the pool's lock */
    LIST_ENTRY(pooled) link;
} pooled;

typedef struct pool {
    pn_runner runner;
    pn_lane *lane;
    uv_async_t wake;
    pthread_mutex_t lock;
    LIST_HEAD(, pooled) jobs;
} pool;

static void hear(void *data, pn_news *news) {
    pooled *job = data;
    pthread_mutex_lock(&job->pool->lock);
    pn_news_merge(&job->news, news);
    pthread_mutex_unlock(&job->pool->lock);
    uv_async_send(&job->pool->wake);
}

static void deliver(pooled *job) {
    pn_news news = {0};
    pthread_mutex_lock(&job->pool->lock);
    pn_news_merge(&news, &job->news);
    pthread_mutex_unlock(&job->pool->lock);
    job->run->on_news(job->run->data, &news);
}

static void on_wake(uv_async_t *wake) {
    pool *self = wake->data;
    pooled *job = NULL;
    LIST_FOREACH(job, &self->jobs, link) {
        deliver(job);
    }
}

static void work(void *data) {
    pooled *job = data;
    pn_order_run(&job->run->order, &(pn_listener){.hear = hear, .data = job, .stop = &job->stop});
}

static void on_done(void *data) {
    pooled *job = data;
    LIST_REMOVE(job, link);
    deliver(job);
    job->run->on_release(job->run->data);
    free(job);
}

static bool start(pn_runner *runner, pn_run *run) {
    pool *self = (pool *)runner;
    pooled *job = malloc(sizeof *job);
    if (!job) {
        return false;
    }
    *job =
        (pooled){.pool = self, .run = run, .errand = {.work = work, .done = on_done, .data = job}};
    run->state = job;
    LIST_INSERT_HEAD(&self->jobs, job, link);
    pn_lane_run(self->lane, &job->errand);
    return true;
}

static void stop(pn_runner *runner, pn_run *run) {
    (void)runner;
    atomic_store(&((pooled *)run->state)->stop, true);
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
        return NULL;
    }
    self->runner = (pn_runner){.start = start, .stop = stop, .leave = stop, .free = destroy};
    self->lane = &lanes[PN_LANE_SOLVE];
    self->wake.data = self;
    uv_unref((uv_handle_t *)&self->wake);
    pthread_mutex_init(&self->lock, NULL);
    return &self->runner;
}
