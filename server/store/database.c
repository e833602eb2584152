#include "server/store/database.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "server/base/files.h"
#include "server/store/schema.h"
#include "solver/base/memory.h"

/* Deleting must work on a full disk, but is a write to SQLite's log like any other. So the log's
 * file is given room at the start. It can be reused only once its pages have been copied to the
 * database, so that file is made large enough before each commit. */
enum {
    LOG_ROOM = 1 << 20,
    GROWTH_STEP = 1 << 15,
};

struct pn_db {
    sqlite3 *connection;
    int64_t page_size;
    int error;
    char reason[256];
    struct {
        const char *sql;
        sqlite3_stmt *statement;
    } prepared[64];
    size_t prepared_count;
};

static void record_error(pn_db *db, int code) {
    if (code == SQLITE_OK || db->error != SQLITE_OK) {
        return;
    }
    db->error = code;
    int cause = code == SQLITE_IOERR ? sqlite3_system_errno(db->connection) : 0;
    bool described = sqlite3_errcode(db->connection) == code;
    snprintf(db->reason, sizeof db->reason, "%s%s%s",
             described ? sqlite3_errmsg(db->connection) : sqlite3_errstr(code), cause ? ": " : "",
             cause ? strerror(cause) : "");
}

static void execute(pn_db *db, const char *script) {
    if (db->error == SQLITE_OK) {
        record_error(db, sqlite3_exec(db->connection, script, nullptr, nullptr, nullptr));
    }
}

static int allocate(const pn_db *db, int which_file, int64_t size) {
    sqlite3_file *file = nullptr;
    sqlite3_file_control(db->connection, "main", which_file, &file);
    if (!file || !file->pMethods) {
        return SQLITE_OK;
    }
    file->pMethods->xFileControl(file, SQLITE_FCNTL_CHUNK_SIZE, &(int){GROWTH_STEP});
    int code = file->pMethods->xFileControl(file, SQLITE_FCNTL_SIZE_HINT, &size);
    return code == SQLITE_OK ? code : SQLITE_FULL;
}

/* The version is read before anything is written, so a newer store is left as it was found. */
static bool upgrade(pn_db *db, pn_failure *failure) {
    int64_t version = pn_db_run(db, "PRAGMA user_version", "");
    if (version < 0 || version > PN_STORE_VERSION) {
        pn_failure_set(failure, PN_FAILURE_STORAGE,
                       "the store has format version %lld, but this perinavd knows only versions "
                       "up to %d: use the newer release that wrote it",
                       (long long)version, PN_STORE_VERSION);
        return false;
    }
    execute(db, "PRAGMA journal_mode = WAL; PRAGMA secure_delete = FAST");
    pn_db_begin(db, true);
    db->page_size = pn_db_run(db, "PRAGMA page_size", "");
    allocate(db, SQLITE_FCNTL_JOURNAL_POINTER, LOG_ROOM);
    for (; version < PN_STORE_VERSION; version++) {
        execute(db, pn_store_upgrades[version]);
    }
    return pn_db_commit(db, true, failure);
}

pn_db *pn_db_open(const char *folder, bool writes, pn_failure *failure) {
    pn_db *db = calloc(1, sizeof *db);
    if (!db) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the store");
        return nullptr;
    }
    char path[PATH_MAX];
    int mode = writes ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY;
    record_error(db, sqlite3_open_v2(pn_path_join(path, folder, PN_DATABASE_FILE), &db->connection,
                                     mode | SQLITE_OPEN_NOMUTEX, nullptr));
    execute(db, "PRAGMA busy_timeout = 5000; PRAGMA temp_store = MEMORY");
    if (writes ? !upgrade(db, failure) : !pn_db_check(db, failure)) {
        pn_db_close(db);
        return nullptr;
    }
    return db;
}

void pn_db_close(pn_db *db) {
    if (!db) {
        return;
    }
    for (size_t i = 0; i < db->prepared_count; i++) {
        sqlite3_finalize(db->prepared[i].statement);
    }
    sqlite3_close(db->connection);
    free(db);
}

static sqlite3_stmt *prepare(pn_db *db, const char *sql) {
    for (size_t i = 0; i < db->prepared_count; i++) {
        if (db->prepared[i].sql == sql) {
            return db->prepared[i].statement;
        }
    }
    sqlite3_stmt *statement = nullptr;
    record_error(db, db->prepared_count < PN_COUNT(db->prepared)
                         ? sqlite3_prepare_v2(db->connection, sql, -1, &statement, nullptr)
                         : SQLITE_NOMEM);
    if (statement) {
        db->prepared[db->prepared_count].sql = sql;
        db->prepared[db->prepared_count++].statement = statement;
    }
    return statement;
}

sqlite3_stmt *pn_db_query(pn_db *db, const char *sql, const char *types, ...) {
    sqlite3_stmt *query = db->error == SQLITE_OK ? prepare(db, sql) : nullptr;
    va_list values;
    va_start(values, types);
    for (int i = 0; query && types[i]; i++) {
        if (types[i] == 't') {
            const char *text = va_arg(values, const char *);
            record_error(db, sqlite3_bind_text(query, i + 1, text, -1, SQLITE_STATIC));
        } else if (types[i] == 'i') {
            record_error(db, sqlite3_bind_int64(query, i + 1, va_arg(values, int64_t)));
        } else {
            record_error(db, sqlite3_bind_double(query, i + 1, va_arg(values, double)));
        }
    }
    va_end(values);
    return db->error == SQLITE_OK ? query : nullptr;
}

bool pn_db_next(pn_db *db, sqlite3_stmt *query) {
    if (!query) {
        return false;
    }
    int code = sqlite3_step(query);
    if (code == SQLITE_ROW) {
        return true;
    }
    record_error(db, code == SQLITE_DONE ? SQLITE_OK : code);
    sqlite3_reset(query);
    return false;
}

int64_t pn_db_finish(pn_db *db, sqlite3_stmt *query) {
    int64_t value = 0;
    while (pn_db_next(db, query)) {
        value = sqlite3_column_int64(query, 0);
    }
    return value;
}

const char *pn_db_text(sqlite3_stmt *row, int column) {
    return (const char *)sqlite3_column_text(row, column);
}

char *pn_db_copy(pn_db *db, sqlite3_stmt *row, int column) {
    if (sqlite3_column_type(row, column) == SQLITE_NULL) {
        return nullptr;
    }
    const char *text = pn_db_text(row, column);
    char *copy = text ? strdup(text) : nullptr;
    record_error(db, copy ? SQLITE_OK : SQLITE_NOMEM);
    return copy;
}

void pn_db_begin(pn_db *db, bool durable) {
    execute(db, durable ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL");
    pn_db_run(db, "BEGIN IMMEDIATE", "");
}

bool pn_db_commit(pn_db *db, bool deletes, pn_failure *failure) {
    int64_t size = db->page_size * pn_db_run(db, "PRAGMA page_count", "");
    int code = allocate(db, SQLITE_FCNTL_FILE_POINTER, size);
    record_error(db, deletes ? SQLITE_OK : code);
    pn_db_run(db, "COMMIT", "");
    if (pn_db_check(db, failure)) {
        return true;
    }
    sqlite3_exec(db->connection, "ROLLBACK", nullptr, nullptr, nullptr);
    if (failure->kind != PN_FAILURE_STORAGE) {
        return false;
    }
    if (deletes) {
        pn_failure_set(failure, PN_FAILURE_STORAGE,
                       "the server's disk is failing, or too full even to delete (%s): tell the "
                       "operator",
                       db->reason);
    }
    /* After a checkpoint SQLite reuses its log from the start. A deletion waits for the readers
     * that would prevent that. */
    sqlite3_wal_checkpoint_v2(db->connection, nullptr,
                              deletes ? SQLITE_CHECKPOINT_RESTART : SQLITE_CHECKPOINT_PASSIVE,
                              nullptr, nullptr);
    return false;
}

bool pn_db_check(pn_db *db, pn_failure *failure) {
    int error = db->error;
    db->error = SQLITE_OK;
    if (error == SQLITE_FULL || error == SQLITE_IOERR) {
        pn_failure_set(failure, PN_FAILURE_STORAGE,
                       "the server's disk is full or failing (%s): delete some jobs or files, or "
                       "tell the operator",
                       db->reason);
    } else if (error != SQLITE_OK) {
        pn_failure_set(failure, PN_FAILURE_INTERNAL, "the job store failed: %s", db->reason);
    }
    return error == SQLITE_OK;
}
