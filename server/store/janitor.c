#include "server/store/janitor.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "server/base/log.h"
#include "server/store/jobs.h"
#include "solver/base/context.h"

enum {
    EXPIRED_PER_ROUND = 1000,
    TICK_MILLISECONDS = 1000,
    PAUSE_PER_ROUND_TIME = 10,
    ROUNDS_PER_KEEP_FOR = 4,
    LONGEST_EXPIRY_DELAY_SECONDS = 60,
    TRASH_INTERVAL_SECONDS = 600,
};

/* A sweep expires as a whole, once all of it has ended. A file counts as having ended when it was
 * last used, and alone has an owner here. The newest result and the newest file are spared by the
 * size limit, or one that exceeds the limit alone could never be used. */
static const char expired_sql[] =
    "SELECT subject, owner FROM ("
    "  SELECT *, sum(size) OVER (ORDER BY ended DESC ROWS UNBOUNDED PRECEDING) AS total,"
    "         row_number() OVER (PARTITION BY owner IS NULL ORDER BY ended DESC) AS rank"
    "  FROM (SELECT ifnull(sweep, id) AS subject, NULL AS owner, max(finished) AS ended,"
    "               total(text_bytes + file_bytes) AS size"
    "        FROM jobs GROUP BY subject HAVING count(finished) = count(*)"
    "        UNION ALL"
    "        SELECT id, owner, used, bytes FROM files WHERE seq NOT IN (SELECT file FROM "
    "job_files)))"
    " WHERE ended < ?1 OR (?2 > 0 AND total > ?2 AND rank > 1) ORDER BY ended LIMIT ?3";

/* What these two skip for lack of memory is found again in a later round. */
static void add_id(pn_id_list *list, const char *id) {
    void *larger = realloc(list->ids, (list->count + 1) * sizeof *list->ids);
    if (larger) {
        list->ids = larger;
        snprintf(list->ids[list->count++], PN_ID_SIZE, "%s", id);
    }
}

static void add_file(pn_removal *removal, const char *id, const char *owner) {
    pn_file_key *keys =
        realloc(removal->expired_files, (removal->expired_file_count + 1) * sizeof *keys);
    if (keys) {
        removal->expired_files = keys;
        pn_file_key *key = &keys[removal->expired_file_count++];
        snprintf(key->id, sizeof key->id, "%s", id);
        snprintf(key->owner, sizeof key->owner, "%s", owner);
    }
}

static void collect(pn_db *db, sqlite3_stmt *rows, pn_id_list *list) {
    while (pn_db_next(db, rows)) {
        add_id(list, pn_db_text(rows, 0));
    }
}

static pn_db *open_reader(const pn_removal *removal) {
    pn_failure failure = {};
    pn_db *db = pn_db_open(removal->janitor->store->database_folder, false, &failure);
    if (!db) {
        pn_log("cannot tidy the store: %s", failure.detail);
    }
    return db;
}

static void find_expired(void *data) {
    pn_removal *removal = data;
    const pn_settings *settings = removal->janitor->settings;
    removal->began = pn_time_now();
    int64_t oldest =
        settings->keep_for > 0 ? removal->began - (int64_t)(1e6 * settings->keep_for) : 0;
    pn_db *db = open_reader(removal);
    sqlite3_stmt *row = db ? pn_db_query(db, expired_sql, "idi", oldest, settings->keep_size,
                                         (int64_t)EXPIRED_PER_ROUND)
                           : nullptr;
    while (pn_db_next(db, row)) {
        const char *owner = pn_db_text(row, 1);
        if (owner) {
            add_file(removal, pn_db_text(row, 0), owner);
        } else {
            add_id(&removal->expired, pn_db_text(row, 0));
        }
    }
    pn_db_close(db);
}

static void remove_folders(const pn_store *store, pn_id_list *list) {
    size_t removed = 0;
    for (size_t i = 0; i < list->count; i++) {
        char folder[PATH_MAX];
        if (pn_folder_remove(pn_store_folder(store, list->ids[i], folder))) {
            memmove(list->ids[removed++], list->ids[i], PN_ID_SIZE);
        } else {
            pn_log("cannot remove %s: %s", folder, strerror(errno));
        }
    }
    list->count = removed;
}

static size_t id_count(const pn_removal *removal) {
    return removal->id ? 1 : removal->expired.count;
}

static const char *id_at(const pn_removal *removal, size_t index) {
    return removal->id ? removal->id : removal->expired.ids[index];
}

/* Removes the folders in the trash. If the disk was too full to delete the rows, theirs go too. */
static void empty_trash(void *data) {
    pn_removal *removal = data;
    pn_db *db = open_reader(removal);
    if (!db) {
        return;
    }
    for (size_t i = 0; removal->disk_was_full && i < id_count(removal); i++) {
        static const char sql[] = "SELECT id FROM jobs WHERE id = ?1 OR sweep = ?1";
        collect(db, pn_db_query(db, sql, "t", id_at(removal, i)), &removal->emptied);
    }
    collect(db, pn_db_query(db, "SELECT id FROM trash", ""), &removal->emptied);
    pn_db_close(db);
    remove_folders(removal->janitor->store, &removal->emptied);
}

static void delete_rows(pn_db *db, void *data) {
    const pn_removal *removal = data;
    for (size_t i = 0; i < id_count(removal); i++) {
        pn_jobs_delete(db, id_at(removal, i));
    }
    for (size_t i = 0; i < removal->expired_file_count; i++) {
        pn_files_delete(db, &removal->expired_files[i], removal->began);
    }
}

static void remove_files(pn_db *db, void *data) {
    const pn_removal *removal = data;
    for (size_t i = 0; i < removal->expired_file_count; i++) {
        pn_files_tidy(db, removal->janitor->store->folder, &removal->expired_files[i]);
    }
}

static void delete_trash_rows(pn_db *db, void *data) {
    const pn_removal *removal = data;
    if (removal->disk_was_full) {
        delete_rows(db, data);
    }
    for (size_t i = 0; i < removal->emptied.count; i++) {
        pn_db_run(db, "DELETE FROM trash WHERE id = ?", "t", removal->emptied.ids[i]);
    }
}

static void finish(pn_removal *removal, const pn_failure *failure) {
    for (size_t i = 0; !failure && i < removal->expired.count; i++) {
        pn_log("expired id=%s", removal->expired.ids[i]);
    }
    for (size_t i = 0; !failure && i < removal->expired_file_count; i++) {
        const pn_file_key *key = &removal->expired_files[i];
        pn_log("expired file=%s user=%s", key->id, key->owner);
    }
    free(removal->expired_files);
    free(removal->expired.ids);
    free(removal->emptied.ids);
    removal->done(removal->data, failure);
}

static void offload(pn_removal *removal, void (*work)(void *), void (*done)(void *)) {
    removal->work_item = (pn_work_item){.work = work, .done = done, .data = removal};
    pn_lane_run(removal->janitor->lane, &removal->work_item);
}

static void on_trash_rows_deleted(void *data, const pn_failure *failure) {
    pn_removal *removal = data;
    finish(removal, removal->disk_was_full ? failure : nullptr);
}

static void on_emptied(void *data) {
    pn_removal *removal = data;
    removal->change = (pn_change){.apply = delete_trash_rows,
                                  .settle = remove_files,
                                  .done = on_trash_rows_deleted,
                                  .data = removal,
                                  .durable = removal->disk_was_full,
                                  .deletes = true};
    pn_store_change(removal->janitor->store, &removal->change);
}

static void on_deleted(void *data, const pn_failure *failure) {
    pn_removal *removal = data;
    removal->disk_was_full = failure && failure->kind == PN_FAILURE_STORAGE;
    if (failure && !removal->disk_was_full) {
        finish(removal, failure);
    } else {
        offload(removal, empty_trash, on_emptied);
    }
}

void pn_janitor_remove(pn_janitor *janitor, pn_removal *removal) {
    removal->janitor = janitor;
    removal->change = (pn_change){.apply = delete_rows,
                                  .done = on_deleted,
                                  .data = removal,
                                  .durable = true,
                                  .deletes = true};
    pn_store_change(janitor->store, &removal->change);
}

static void on_round_done(void *data, const pn_failure *failure) {
    pn_janitor *janitor = data;
    if (failure) {
        pn_log("cannot expire jobs: %s", failure->detail);
    }
    /* A round reads every job, so the pause after it grows with the time that it took. */
    janitor->pause_until = pn_now() + PAUSE_PER_ROUND_TIME * (pn_now() - janitor->round_began);
    if (janitor->round.expired.count + janitor->round.expired_file_count == EXPIRED_PER_ROUND) {
        janitor->next_round = janitor->pause_until = 0;
    }
    janitor->busy = false;
}

static void on_expired_found(void *data) {
    pn_removal *round = data;
    pn_janitor_remove(round->janitor, round);
}

static double round_interval(const pn_settings *settings) {
    if (settings->keep_for > 0) {
        return fmin(settings->keep_for / ROUNDS_PER_KEEP_FOR, LONGEST_EXPIRY_DELAY_SECONDS);
    }
    return TRASH_INTERVAL_SECONDS;
}

static void on_tick(uv_timer_t *timer) {
    pn_janitor *janitor = timer->data;
    const pn_settings *settings = janitor->settings;
    bool may_be_too_large = janitor->has_grown && settings->keep_size > 0;
    bool is_due = may_be_too_large || pn_now() >= janitor->next_round;
    if (janitor->busy || !is_due || pn_now() < janitor->pause_until) {
        return;
    }
    janitor->busy = true;
    janitor->round_began = pn_now();
    janitor->has_grown = false;
    janitor->next_round = pn_now() + round_interval(settings);
    janitor->round = (pn_removal){.done = on_round_done, .data = janitor, .janitor = janitor};
    if (settings->keep_for > 0 || settings->keep_size > 0) {
        offload(&janitor->round, find_expired, on_expired_found);
    } else {
        on_deleted(&janitor->round, nullptr);
    }
}

void pn_janitor_start(pn_janitor *janitor, const pn_settings *settings, pn_store *store,
                      pn_lane *lane) {
    *janitor = (pn_janitor){.settings = settings, .store = store, .lane = lane};
    uv_timer_init(lane->loop, &janitor->timer);
    janitor->timer.data = janitor;
    uv_timer_start(&janitor->timer, on_tick, 0, TICK_MILLISECONDS);
}

void pn_janitor_stop(pn_janitor *janitor) {
    uv_timer_stop(&janitor->timer);
}
