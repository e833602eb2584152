/* Removes expired jobs and files, and the folders of deleted jobs. A job's row is first moved to
 * the trash table, and its folder is removed afterwards. So a crash leaves neither a folder that
 * nobody knows of nor a job without its files. */
#ifndef PN_SERVER_JANITOR_H
#define PN_SERVER_JANITOR_H

#include "server/base/text.h"
#include "server/config/settings.h"
#include "server/store/files.h"
#include "server/store/store.h"

typedef struct pn_id_list {
    char (*ids)[PN_ID_SIZE];
    size_t count;
} pn_id_list;

/* The caller fills in the first three members, and keeps the removal until `done` is called. */
typedef struct pn_removal {
    const char *id; /* of a job or a sweep */
    void (*done)(void *data, const pn_failure *failure);
    void *data;

    struct pn_janitor *janitor;
    pn_id_list expired;
    pn_file_key *expired_files;
    size_t expired_file_count;
    int64_t began;
    pn_id_list emptied;
    bool disk_was_full;
    pn_change change;
    pn_work_item work_item;
} pn_removal;

typedef struct pn_janitor {
    const pn_settings *settings;
    pn_store *store;
    pn_lane *lane;
    uv_timer_t timer;
    pn_removal round;
    bool busy;
    bool has_grown; /* set it when a job ends or a file arrives */
    double next_round;
    double round_began;
    double pause_until;
} pn_janitor;

void pn_janitor_start(pn_janitor *janitor, const pn_settings *settings, pn_store *store,
                      pn_lane *lane);
void pn_janitor_stop(pn_janitor *janitor);

/* Deletes the job or sweep durably, with its files. This works on a full disk too. */
void pn_janitor_remove(pn_janitor *janitor, pn_removal *removal);

#endif
