#include "server/store/store.h"

#include <stdio.h>

#include "server/store/files.h"
#include "server/store/folders.h"

pn_status pn_store_open(pn_store *store, const pn_settings *settings, pn_lane *lane,
                        pn_error *error) {
    *store =
        (pn_store){.lock = -1, .database_lock = -1, .lane = lane, .waiting_end = &store->waiting};
    if (pn_folders_open(store, settings, error) != PN_OK) {
        return PN_INVALID;
    }
    const char *folder = store->database_folder;
    pn_failure failure = {};
    store->writer = pn_db_open(folder, true, &failure);
    store->reader = store->writer ? pn_db_open(folder, false, &failure) : nullptr;
    if (!store->reader) {
        return pn_fail(error, PN_INVALID, "", "cannot open %s: %s", folder, failure.detail);
    }
    if (store->crashed) {
        pn_files_tidy_all(store->writer, store->folder);
    }
    return pn_folders_mark(store, error);
}

void pn_store_close(pn_store *store) {
    bool was_open = store->reader != nullptr;
    pn_db_close(store->reader);
    pn_db_close(store->writer);
    pn_folders_close(store, was_open);
}

char *pn_store_folder(const pn_store *store, const char *id, char path[PATH_MAX]) {
    char name[64];
    snprintf(name, sizeof name, "results/%s", id);
    return pn_path_join(path, store->folder, name);
}

static bool commit_range(pn_db *db, pn_change *first, const pn_change *end) {
    bool durable = false;
    bool deletes = true;
    for (const pn_change *change = first; change != end; change = change->next) {
        durable = durable || change->durable;
        deletes = deletes && change->deletes;
    }
    pn_db_begin(db, durable);
    for (pn_change *change = first; change != end; change = change->next) {
        change->apply(db, change->data);
    }
    pn_failure_clear(&first->failure);
    return pn_db_commit(db, deletes, &first->failure);
}

/* If the batch fails, each change gets a try of its own: a small one may still fit the disk. */
static void commit_batch(void *data) {
    pn_store *store = data;
    if (!commit_range(store->writer, store->committing, nullptr)) {
        for (pn_change *change = store->committing; change; change = change->next) {
            commit_range(store->writer, change, change->next);
        }
    }
    for (pn_change *change = store->committing; change; change = change->next) {
        if (change->settle) {
            change->settle(store->writer, change->data);
        }
    }
}

static void start_commit(pn_store *store);

static void on_committed(void *data) {
    pn_store *store = data;
    for (pn_change *change = store->committing, *next; change; change = next) {
        next = change->next;
        change->done(change->data, change->failure.kind ? &change->failure : nullptr);
    }
    store->committing = nullptr;
    start_commit(store);
}

static void start_commit(pn_store *store) {
    if (store->committing || !store->waiting) {
        return;
    }
    store->committing = store->waiting;
    store->waiting = nullptr;
    store->waiting_end = &store->waiting;
    store->commit = (pn_work_item){.work = commit_batch, .done = on_committed, .data = store};
    pn_lane_run(store->lane, &store->commit);
}

void pn_store_change(pn_store *store, pn_change *change) {
    pn_failure_clear(&change->failure);
    change->next = nullptr;
    *store->waiting_end = change;
    store->waiting_end = &change->next;
    start_commit(store);
}
