/* The data folder: a lock, a SQLite database, users' files, and a folder of results for each job.
 *
 * The loop reads through a connection of its own, which in WAL mode never waits for the writer.
 * Changes are made off the loop, in the order given. Those that pile up during one commit share the
 * next, and with it one wait for the disk. */
#ifndef PN_SERVER_STORE_H
#define PN_SERVER_STORE_H

#include "server/base/files.h"
#include "server/base/lanes.h"
#include "server/config/settings.h"
#include "server/store/database.h"

#define PN_DRAFTS_FOLDER "uploads" /* of files that are arriving; emptied at each start */

/* The caller fills in the first six members, and keeps the change until `done` is called. */
typedef struct pn_change {
    void (*apply)(pn_db *db, void *data);  /* off the loop; may be called twice */
    void (*settle)(pn_db *db, void *data); /* then, committed or not; may be nullptr */
    void (*done)(void *data, const pn_failure *failure); /* on the loop; nullptr for success */
    void *data;
    bool durable; /* must survive a power cut, and not only the death of the process */
    bool deletes; /* so it may use the room that is kept for a full disk */

    pn_failure failure;
    struct pn_change *next;
} pn_change;

typedef struct pn_store {
    char folder[PATH_MAX]; /* these two are absolute */
    char database_folder[PATH_MAX];
    bool crashed;  /* the last daemon here did not stop cleanly */
    pn_db *reader; /* for the loop */

    int lock;
    int database_lock;
    pn_db *writer;
    pn_lane *lane;
    pn_work_item commit;
    pn_change *committing;
    pn_change *waiting;
    pn_change **waiting_end;
} pn_store;

/* Makes the folder if need be. Fails if another daemon has it. Close the store either way. */
pn_status pn_store_open(pn_store *store, const pn_settings *settings, pn_lane *lane,
                        pn_error *error);
void pn_store_close(pn_store *store);

void pn_store_change(pn_store *store, pn_change *change);

/* The result folder of a job. Returns `path`. */
char *pn_store_folder(const pn_store *store, const char *id, char path[PATH_MAX]);

#endif
