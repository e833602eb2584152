#include "server/store/sweeps.h"

#include <string.h>

/* The members of sweep ?1 with their present status, given the running jobs in ?2. */
#define MEMBERS                                                                                   \
    "SELECT seq, id, finished, error,"                                                            \
    " iif(status = 'queued' AND id IN (SELECT key FROM json_each(?2)), 'running', status) AS now" \
    " FROM jobs WHERE sweep = ?1"

static void count_members(pn_db *db, const char *running, bool cancelled, pn_sweep_record *record) {
    sqlite3_stmt *row =
        pn_db_query(db,
                    "SELECT now, count(*), max(finished), total(CASE now WHEN 'queued' THEN 0"
                    " WHEN 'running' THEN json_extract(?2, '$.\"' || id || '\"') ELSE 1 END)"
                    " FROM (" MEMBERS ") GROUP BY now",
                    "tt", record->id, running);
    int64_t last_end = 0;
    double done = 0;
    while (pn_db_next(db, row)) {
        pn_job_status status = pn_job_status_named(pn_db_text(row, 0));
        int64_t end = sqlite3_column_int64(row, 2);
        record->counts[status < PN_JOB_STATUS_COUNT ? status : PN_JOB_FAILED] +=
            sqlite3_column_int64(row, 1);
        record->total += sqlite3_column_int64(row, 1);
        last_end = end > last_end ? end : last_end;
        done += sqlite3_column_double(row, 3);
    }
    const int64_t *counts = record->counts;
    record->fraction = record->total > 0 ? done / (double)record->total : 1;
    if (counts[PN_JOB_QUEUED] + counts[PN_JOB_RUNNING] > 0) {
        record->status = counts[PN_JOB_QUEUED] == record->total ? PN_JOB_QUEUED : PN_JOB_RUNNING;
        return;
    }
    record->finished = last_end;
    if (cancelled || counts[PN_JOB_CANCELLED] == record->total) {
        record->status = PN_JOB_CANCELLED;
    } else {
        record->status = counts[PN_JOB_FAILED] > 0 ? PN_JOB_FAILED : PN_JOB_SUCCEEDED;
    }
}

static void visit_rows(pn_db *db, sqlite3_stmt *row, const pn_job_filter *filter,
                       pn_sweep_visitor *visit, void *data) {
    for (int64_t left = filter->limit; pn_db_next(db, row);) {
        pn_sweep_record record = {.seq = sqlite3_column_int64(row, 0),
                                  .id = pn_db_text(row, 1),
                                  .owner = pn_db_text(row, 2),
                                  .name = pn_db_text(row, 3),
                                  .created = sqlite3_column_int64(row, 4),
                                  .job = pn_db_text(row, 6),
                                  .vary = pn_db_text(row, 7)};
        count_members(db, filter->running, sqlite3_column_int(row, 5), &record);
        if (filter->status && record.status != pn_job_status_named(filter->status)) {
            continue;
        }
        visit(data, &record);
        if (--left == 0) {
            sqlite3_reset(row);
            return;
        }
    }
}

void pn_sweeps_find(pn_db *db, const char *id, const char *running, pn_sweep_visitor *visit,
                    void *data) {
    sqlite3_stmt *row = pn_db_query(
        db, "SELECT seq, id, owner, name, created, cancelled, job, vary FROM sweeps WHERE id = ?",
        "t", id);
    visit_rows(db, row, &(pn_job_filter){.running = running, .limit = 1}, visit, data);
}

void pn_sweeps_list(pn_db *db, const pn_job_filter *filter, pn_sweep_visitor *visit, void *data) {
    sqlite3_stmt *rows =
        pn_db_query(db,
                    "SELECT seq, id, owner, name, created, cancelled, NULL, vary FROM sweeps"
                    " WHERE owner = ifnull(?1, owner) AND seq < ?2"
                    " AND (?3 IS NULL OR " PN_SQL_FINDS("?3") ") ORDER BY seq DESC",
                    "tit", filter->owner, filter->before, filter->search);
    visit_rows(db, rows, filter, visit, data);
}

void pn_sweeps_members(pn_db *db, const char *id, const char *running, pn_member_visitor *visit,
                       void *data) {
    sqlite3_stmt *row = pn_db_query(db,
                                    "SELECT id, now, varied, result, error FROM (" MEMBERS
                                    ") JOIN texts USING (seq)"
                                    " ORDER BY seq",
                                    "tt", id, running);
    while (pn_db_next(db, row)) {
        visit(data, &(pn_sweep_state){.id = pn_db_text(row, 0),
                                      .status = pn_db_text(row, 1),
                                      .values = pn_db_text(row, 2),
                                      .result = pn_db_text(row, 3),
                                      .error = pn_db_text(row, 4)});
    }
}

void pn_sweeps_insert(pn_db *db, const char *id, const char *owner, const char *name,
                      int64_t created, const char *job, const char *vary) {
    pn_db_run(db,
              "INSERT INTO sweeps (id, owner, name, created, job, vary) VALUES (?, ?, ?, ?, ?, ?)",
              "tttitt", id, owner, name, created, job, vary);
}

void pn_sweeps_cancel(pn_db *db, const char *id, int64_t now) {
    pn_db_run(db,
              "UPDATE jobs INDEXED BY jobs_by_sweep SET status = 'cancelled', finished = ?2"
              " WHERE sweep = ?1 AND status = 'queued'",
              "ti", id, now);
    pn_db_run(db, "UPDATE sweeps SET cancelled = 1 WHERE id = ? AND changes() > 0", "t", id);
}
