#include "solver/base/team.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "solver/base/context.h"

/* Loops follow each other within microseconds, and waking a thread takes far longer than that. */
constexpr double SPIN_SECONDS = 1e-4;

/* Each worker begins in a stretch of pieces of its own, and then helps with the others'. Workers
 * that took turns would all fault on the same fresh huge page, and each clear it. */
typedef struct stretch {
    alignas(64) _Atomic int64_t next;
    int64_t end;
} stretch;

typedef struct loop {
    int64_t count;
    int64_t grain;
    pn_loop_body *body;
    void *data;
    stretch *stretches;
    int stretch_count;
} loop;

struct pn_team {
    pthread_mutex_t lock;
    pthread_cond_t started;
    pthread_cond_t finished;
    loop *current; /* nullptr once the caller has found it exhausted */
    /* These two change under the lock, and are watched without it. */
    atomic_uint generation;
    atomic_uint busy;
    int named; /* workers that have taken their index */
    int size;
    bool closing;
    pthread_t threads[PN_MAX_THREADS];
};

static void take_pieces(const loop *work, int worker) {
    for (int k = 0; k < work->stretch_count; k++) {
        stretch *part = &work->stretches[(worker + k) % work->stretch_count];
        for (int64_t piece; (piece = atomic_fetch_add(&part->next, 1)) < part->end;) {
            int64_t begin = piece * work->grain;
            int64_t end = work->count - begin > work->grain ? begin + work->grain : work->count;
            work->body(work->data, begin, end, worker);
        }
    }
}

static void spin_until(const atomic_uint *value, unsigned wanted) {
    double deadline = pn_now() + SPIN_SECONDS;
    while (atomic_load(value) != wanted && pn_now() < deadline) {
    }
}

static void *serve(void *argument) {
    pn_team *team = argument;
    unsigned seen = 0;
    pthread_mutex_lock(&team->lock);
    int worker = ++team->named;
    while (!team->closing) {
        if (!team->current || team->generation == seen) {
            pthread_cond_wait(&team->started, &team->lock);
            continue;
        }
        loop *work = team->current;
        seen = team->generation;
        team->busy++;
        pthread_mutex_unlock(&team->lock);
        take_pieces(work, worker);
        pthread_mutex_lock(&team->lock);
        if (--team->busy == 0) {
            pthread_cond_signal(&team->finished);
        }
        pthread_mutex_unlock(&team->lock);
        spin_until(&team->generation, seen + 1);
        pthread_mutex_lock(&team->lock);
    }
    pthread_mutex_unlock(&team->lock);
    return nullptr;
}

pn_team *pn_team_create(int threads) {
    pn_team *team = threads > 1 ? calloc(1, sizeof *team) : nullptr;
    if (!team) {
        return nullptr;
    }
    pthread_mutex_init(&team->lock, nullptr);
    pthread_cond_init(&team->started, nullptr);
    pthread_cond_init(&team->finished, nullptr);
    team->size = 1;
    while (team->size < threads && team->size < PN_MAX_THREADS &&
           pthread_create(&team->threads[team->size], nullptr, serve, team) == 0) {
        team->size++;
    }
    return team;
}

void pn_team_free(pn_team *team) {
    if (!team) {
        return;
    }
    pthread_mutex_lock(&team->lock);
    team->closing = true;
    pthread_cond_broadcast(&team->started);
    pthread_mutex_unlock(&team->lock);
    for (int i = 1; i < team->size; i++) {
        pthread_join(team->threads[i], nullptr);
    }
    pthread_cond_destroy(&team->finished);
    pthread_cond_destroy(&team->started);
    pthread_mutex_destroy(&team->lock);
    free(team);
}

int pn_team_size(const pn_team *team) {
    return team ? team->size : 1;
}

void pn_team_for(pn_team *team, int64_t count, int64_t grain, pn_loop_body *body, void *data) {
    stretch stretches[PN_MAX_THREADS];
    loop work = {count, grain > 0 ? grain : 1, body, data, stretches, pn_team_size(team)};
    int64_t pieces = (count + work.grain - 1) / work.grain;
    for (int k = 0; k < work.stretch_count; k++) {
        atomic_init(&stretches[k].next, pieces * k / work.stretch_count);
        stretches[k].end = pieces * (k + 1) / work.stretch_count;
    }
    if (!team || pieces <= 1) {
        take_pieces(&work, 0);
        return;
    }
    pthread_mutex_lock(&team->lock);
    team->current = &work;
    team->generation++;
    pthread_cond_broadcast(&team->started);
    pthread_mutex_unlock(&team->lock);

    take_pieces(&work, 0);

    spin_until(&team->busy, 0);
    pthread_mutex_lock(&team->lock);
    team->current = nullptr;
    while (team->busy > 0) {
        pthread_cond_wait(&team->finished, &team->lock);
    }
    pthread_mutex_unlock(&team->lock);
}
