/* One SQLite connection, for one thread at a time. It remembers its first error, so that a run of
 * statements needs a single check at the end. */
#ifndef PN_SERVER_DATABASE_H
#define PN_SERVER_DATABASE_H

#include <sqlite3.h>
#include <stdint.h>

#include "api/wire/failure.h"

#define PN_DATABASE_FILE "perinav.db"

typedef struct pn_db pn_db;

/* Opens the database in a folder. A writer creates it if need be, and refuses a newer one. */
pn_db *pn_db_open(const char *folder, bool writes, pn_failure *failure);
void pn_db_close(pn_db *db);

/* Binds the arguments, which must outlive the query, to a statement. `types` has a letter for each:
 * t for text (nullptr for null), i for int64_t and d for double. `sql` must be in static storage,
 * since prepared statements are kept by its address. nullptr after an error. */
sqlite3_stmt *pn_db_query(pn_db *db, const char *sql, const char *types, ...);

/* Moves to the next row. A query must be read until this is false, or it holds on to its snapshot
 * and the connection sees no later commit. */
bool pn_db_next(pn_db *db, sqlite3_stmt *query);

/* Runs a query to its end, and returns the first column of its last row, or 0. */
int64_t pn_db_finish(pn_db *db, sqlite3_stmt *query);
#define pn_db_run(db, ...) pn_db_finish(db, pn_db_query(db, __VA_ARGS__))

/* A column of the current row. The text lasts until the next row; the copy is for free(). Both are
 * nullptr for null. */
const char *pn_db_text(sqlite3_stmt *row, int column);
char *pn_db_copy(pn_db *db, sqlite3_stmt *row, int column);

void pn_db_begin(pn_db *db, bool durable);

/* Commits. After any error it rolls back instead, and returns false. On a full disk, only a
 * transaction that `deletes` may make the database larger. */
bool pn_db_commit(pn_db *db, bool deletes, pn_failure *failure);

/* False if anything has failed since the last check. */
bool pn_db_check(pn_db *db, pn_failure *failure);

#endif
