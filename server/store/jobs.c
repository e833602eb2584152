#include "server/store/jobs.h"

#include <stdio.h>
#include <string.h>

const char *const pn_job_status_names[PN_JOB_STATUS_COUNT] = {"queued", "running", "succeeded",
                                                              "failed", "cancelled"};

pn_job_status pn_job_status_named(const char *name) {
    pn_job_status status = 0;
    while (status < PN_JOB_STATUS_COUNT &&
           (!name || strcmp(pn_job_status_names[status], name) != 0)) {
        status++;
    }
    return status;
}

bool pn_job_status_is_final(pn_job_status status) {
    return status > PN_JOB_RUNNING;
}

#define SELECT_RECORDS                                                                            \
    "SELECT seq, id, owner, name, sweep, created, estimate, memory, seconds, uninterruptible,"    \
    " factorizes, time_limit, status, started, finished, fraction, peak_memory, error, downloads" \
    ", needs_check, EXISTS (SELECT 1 FROM job_files WHERE job = jobs.seq) FROM jobs "

static void visit_rows(pn_db *db, sqlite3_stmt *row, pn_record_visitor *visit, void *data) {
    while (pn_db_next(db, row)) {
        pn_job_status status = pn_job_status_named(pn_db_text(row, 12));
        pn_record record = {
            .seq = sqlite3_column_int64(row, 0),
            .id = pn_db_text(row, 1),
            .owner = pn_db_text(row, 2),
            .name = pn_db_text(row, 3),
            .sweep = pn_db_text(row, 4),
            .created = sqlite3_column_int64(row, 5),
            .estimate = pn_db_text(row, 6),
            .demand.memory = sqlite3_column_double(row, 7),
            .demand.seconds = sqlite3_column_double(row, 8),
            .demand.uninterruptible = sqlite3_column_double(row, 9),
            .demand.factorizes = sqlite3_column_int(row, 10),
            .demand.time_limit = sqlite3_column_double(row, 11),
            .demand.needs_check = sqlite3_column_int(row, 19),
            .demand.reads_uploads = sqlite3_column_int(row, 20),
            .info.status = status < PN_JOB_STATUS_COUNT ? status : PN_JOB_FAILED,
            .info.started = sqlite3_column_int64(row, 13),
            .info.finished = sqlite3_column_int64(row, 14),
            .info.fraction = sqlite3_column_double(row, 15),
            .info.peak_memory = sqlite3_column_double(row, 16),
            .info.error = pn_db_text(row, 17),
            .downloads = pn_db_text(row, 18),
        };
        visit(data, &record);
    }
}

void pn_jobs_find(pn_db *db, const char *id, pn_record_visitor *visit, void *data) {
    visit_rows(db, pn_db_query(db, SELECT_RECORDS "WHERE id = ?", "t", id), visit, data);
}

/* Its columns are those of the innermost table of jobs. */
#define SELECTED                                                                              \
    " (?3 IS NULL OR ?3 ="                                                                    \
    "   iif(status = 'queued' AND id IN (SELECT key FROM json_each(?4)), 'running', status))" \
    " AND (?7 IS NULL OR " PN_SQL_FINDS(                                                      \
        "?7") "   OR sweep IN (SELECT id FROM sweeps WHERE " PN_SQL_FINDS("?7") "))"

#define LISTING(index, condition)                                                              \
    SELECT_RECORDS index                                                                       \
        " WHERE " condition " AND seq < ?5 AND (?1 IS NULL OR owner = ?1)"                     \
        " AND (?2 IS NULL OR sweep = ?2) AND" SELECTED                                         \
        " AND (NOT ?8 OR sweep IS NULL OR NOT EXISTS (SELECT 1 FROM jobs AS later"             \
        "   INDEXED BY jobs_by_sweep WHERE sweep = jobs.sweep AND seq > jobs.seq AND" SELECTED \
        "))"                                                                                   \
        " ORDER BY seq DESC LIMIT ?6"

/* Every statement applies the whole filter. They differ in the index that leads to the rows. */
static const char *listing_for(const pn_job_filter *filter) {
    if (pn_job_status_named(filter->status) == PN_JOB_RUNNING) {
        return LISTING("", "seq IN (SELECT seq FROM jobs, json_each(?4) WHERE jobs.id = key)");
    }
    if (filter->sweep) {
        return LISTING("INDEXED BY jobs_by_sweep", "sweep = ?2");
    }
    static const char *const by_owner_and_status[2][2] = {
        {LISTING("", "1"), LISTING("", "status = ?3")},
        {LISTING("", "owner = ?1"), LISTING("", "owner = ?1 AND status = ?3")},
    };
    return by_owner_and_status[filter->owner != nullptr][filter->status != nullptr];
}

void pn_jobs_list(pn_db *db, const pn_job_filter *filter, pn_record_visitor *visit, void *data) {
    sqlite3_stmt *rows = pn_db_query(db, listing_for(filter), "ttttiiti", filter->owner,
                                     filter->sweep, filter->status, filter->running, filter->before,
                                     filter->limit, filter->search, (int64_t)filter->folds);
    visit_rows(db, rows, visit, data);
}

void pn_jobs_unfinished(pn_db *db, pn_record_visitor *visit, void *data) {
    static const char sql[] = SELECT_RECORDS "WHERE status = 'queued' ORDER BY seq";
    visit_rows(db, pn_db_query(db, sql, ""), visit, data);
}

static char *copy_text(pn_db *db, const char *sql, const char *id) {
    sqlite3_stmt *row = pn_db_query(db, sql, "t", id);
    if (!pn_db_next(db, row)) {
        return nullptr;
    }
    char *text = pn_db_copy(db, row, 0);
    pn_db_finish(db, row);
    return text;
}

char *pn_jobs_description(pn_db *db, const char *id) {
    return copy_text(db, "SELECT job FROM jobs JOIN texts USING (seq) WHERE id = ?", id);
}

char *pn_jobs_result(pn_db *db, const char *id) {
    return copy_text(db, "SELECT result FROM jobs JOIN texts USING (seq) WHERE id = ?", id);
}

size_t pn_jobs_text_bytes(pn_db *db, const char *id) {
    return pn_db_run(db, "SELECT text_bytes FROM jobs WHERE id = ?", "t", id);
}

void pn_jobs_insert(pn_db *db, const pn_record *record, const char *description,
                    const char *varied) {
    const pn_demand *demand = &record->demand;
    pn_db_run(db,
              "INSERT INTO jobs (id, owner, name, sweep, created, estimate, memory, seconds,"
              " uninterruptible, factorizes, time_limit, needs_check, text_bytes)"
              " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
              "ttttitdddidii", record->id, record->owner, record->name, record->sweep,
              record->created, record->estimate, demand->memory, demand->seconds,
              demand->uninterruptible, (int64_t)demand->factorizes, demand->time_limit,
              (int64_t)demand->needs_check, (int64_t)strlen(description));
    pn_db_run(db, "INSERT INTO texts (seq, varied, job) VALUES (last_insert_rowid(), ?, ?)", "tt",
              varied, description);
}

void pn_jobs_finish(pn_db *db, const char *id, const pn_job_info *info, const char *result,
                    int64_t folder_bytes) {
    pn_db_run(db,
              "UPDATE jobs SET status = ?2, started = nullif(?3, 0), finished = ?4, fraction = ?5,"
              " peak_memory = nullif(?6, 0), error = ?7, file_bytes = ?8,"
              " downloads = iif(?8 > 0, ?9, NULL) WHERE id = ?1",
              "ttiiddtit", id, pn_job_status_names[info->status], info->started, info->finished,
              info->fraction, info->peak_memory, info->error, folder_bytes, PN_HISTORY_ALONE);
    if (!result) {
        return;
    }
    pn_db_run(db, "UPDATE texts SET result = ?2 WHERE seq = (SELECT seq FROM jobs WHERE id = ?1)",
              "tt", id, result);
    pn_db_run(db,
              "UPDATE jobs SET text_bytes = text_bytes + ?3,"
              " downloads = iif(file_bytes > 0, json_extract(?2, '$.fields', '$.files'), NULL)"
              " WHERE id = ?1",
              "tti", id, result, (int64_t)strlen(result));
}

void pn_jobs_delete(pn_db *db, const char *id) {
    pn_db_run(db, "DELETE FROM jobs WHERE id = ?1 OR sweep = ?1", "t", id);
}

bool pn_jobs_belongs(pn_db *db, const char *id, bool is_sweep, const char *owner) {
    const char *sql = is_sweep ? "SELECT owner = ifnull(?2, owner) FROM sweeps WHERE id = ?1"
                               : "SELECT owner = ifnull(?2, owner) FROM jobs WHERE id = ?1";
    return pn_db_run(db, sql, "tt", id, owner);
}

bool pn_keys_find(pn_db *db, const char *owner, const char *key, char id[PN_ID_SIZE],
                  int64_t *digest) {
    sqlite3_stmt *row =
        pn_db_query(db, "SELECT subject, digest FROM idempotency_keys WHERE owner = ? AND key = ?",
                    "tt", owner, key);
    bool found = false;
    while (pn_db_next(db, row)) {
        snprintf(id, PN_ID_SIZE, "%s", pn_db_text(row, 0));
        *digest = sqlite3_column_int64(row, 1);
        found = true;
    }
    return found;
}

void pn_keys_insert(pn_db *db, const char *owner, const char *key, const char *id, int64_t digest) {
    pn_db_run(db, "INSERT INTO idempotency_keys (owner, key, subject, digest) VALUES (?, ?, ?, ?)",
              "ttti", owner, key, id, digest);
}
