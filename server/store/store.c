#include "server/store/store.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

enum {
    LOCK_TRIES = 50,
    LOCK_RETRY_MILLISECONDS = 10,
};

/* The lock file holds the daemon's process id until it stops cleanly. A daemon that was just killed
 * can keep the lock for a moment, so a locked file is tried again. */
static pn_status take_lock(pn_store *store, pn_error *error) {
    char path[PATH_MAX];
    store->lock =
        open(pn_path_join(path, store->folder, "lock"), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    for (int tries = 0; store->lock < 0 || flock(store->lock, LOCK_EX | LOCK_NB) != 0; tries++) {
        if (errno != EWOULDBLOCK) {
            return pn_fail(error, PN_INTERNAL, "", "cannot lock %s: %s", path, strerror(errno));
        }
        if (tries == LOCK_TRIES) {
            return pn_fail(error, PN_INVALID, "",
                           "the data folder %s is in use by another perinavd: stop that one, or "
                           "choose another --data-dir",
                           store->folder);
        }
        uv_sleep(LOCK_RETRY_MILLISECONDS);
    }
    char first = 0;
    store->crashed = pread(store->lock, &first, 1, 0) > 0;
    return PN_OK;
}

pn_status pn_store_open(pn_store *store, const char *folder, pn_lane *lane, pn_error *error) {
    *store = (pn_store){.lock = -1, .lane = lane, .waiting_end = &store->waiting};
    char results[PATH_MAX];
    if (!pn_folder_make(pn_path_join(results, folder, "results")) ||
        !realpath(folder, store->folder)) {
        return pn_fail(error, PN_INVALID, "", "cannot use %s as the data folder: %s", folder,
                       strerror(errno));
    }
    if (take_lock(store, error) != PN_OK) {
        return PN_INVALID;
    }
    pn_failure failure = {0};
    store->writer = pn_db_open(store->folder, true, &failure);
    store->reader = store->writer ? pn_db_open(store->folder, false, &failure) : NULL;
    if (!store->reader) {
        return pn_fail(error, PN_INVALID, "", "cannot open %s: %s", store->folder, failure.detail);
    }
    dprintf(store->lock, "%-10d\n", (int)getpid());
    pn_folder_sync(store->folder);
    pn_folder_sync(pn_path_join(results, store->folder, ".."));
    return PN_OK;
}

void pn_store_close(pn_store *store) {
    bool was_open = store->reader != NULL;
    pn_db_close(store->reader);
    pn_db_close(store->writer);
    if (was_open && ftruncate(store->lock, 0) != 0) {
        perror("cannot mark the store as closed");
    }
    if (store->lock >= 0) {
        close(store->lock);
    }
}

char *pn_store_folder(const pn_store *store, const char *id, char path[PATH_MAX]) {
    char name[64];
    snprintf(name, sizeof name, "results/%s", id);
    return pn_path_join(path, store->folder, name);
}

static bool commit_range(pn_db *db, pn_change *first, const pn_change *end) {
    bool durable = false;
    for (const pn_change *change = first; change != end; change = change->next) {
        durable = durable || change->durable;
    }
    pn_db_begin(db, durable);
    for (pn_change *change = first; change != end; change = change->next) {
        change->apply(db, change->data);
    }
    pn_failure_clear(&first->failure);
    return pn_db_commit(db, &first->failure);
}

/* If the batch fails, each change gets a try of its own: a small one may still fit the disk. */
static void commit_batch(void *data) {
    pn_store *store = data;
    if (!commit_range(store->writer, store->committing, NULL)) {
        for (pn_change *change = store->committing; change; change = change->next) {
            commit_range(store->writer, change, change->next);
        }
    }
}

static void start_commit(pn_store *store);

static void on_committed(void *data) {
    pn_store *store = data;
    for (pn_change *change = store->committing, *next; change; change = next) {
        next = change->next;
        change->done(change->data, change->failure.kind ? &change->failure : NULL);
    }
    store->committing = NULL;
    start_commit(store);
}

static void start_commit(pn_store *store) {
    if (store->committing || !store->waiting) {
        return;
    }
    store->committing = store->waiting;
    store->waiting = NULL;
    store->waiting_end = &store->waiting;
    store->commit = (pn_work_item){.work = commit_batch, .done = on_committed, .data = store};
    pn_lane_run(store->lane, &store->commit);
}

void pn_store_change(pn_store *store, pn_change *change) {
    pn_failure_clear(&change->failure);
    change->next = NULL;
    *store->waiting_end = change;
    store->waiting_end = &change->next;
    start_commit(store);
}
