/* The statements on users' files, and what keeps the files on the disk in step with their rows.
 *
 * A file is put in its place before its row is committed, and removed only after its row is gone.
 * Both happen between commits, in their order, so that an upload cannot cross the deletion of the
 * same bytes. A crash can leave a file without a row, which the next start removes. */
#ifndef PN_SERVER_STORE_FILES_H
#define PN_SERVER_STORE_FILES_H

#include "api/file/facts.h"
#include "server/store/jobs.h"

typedef struct pn_file_key {
    char owner[PN_USER_SIZE];
    char id[PN_FILE_ID_SIZE];
} pn_file_key;

typedef struct pn_file_record {
    int64_t seq;
    const char *owner;
    const char *id;
    const char *name;
    int64_t bytes;
    int64_t created;
    const char *facts; /* JSON */
} pn_file_record;

typedef struct pn_file_usage {
    int64_t count;
    int64_t bytes;
} pn_file_usage;

/* The record's text lasts until the visitor returns. */
typedef void pn_file_visitor(void *data, const pn_file_record *record);

/* Completes a key with the owner of a file of its id. Owners other than `scope`, unless that is
 * nullptr, do not count, and `preferred` comes first. False if there is none. */
bool pn_files_find_owner(pn_db *db, pn_file_key *key, const char *scope, const char *preferred);

bool pn_files_exists(pn_db *db, const pn_file_key *key);
void pn_files_find(pn_db *db, const pn_file_key *key, pn_file_visitor *visit, void *data);

/* Newest first. The filter's `owner`, `before` and `limit` count. */
void pn_files_list(pn_db *db, const pn_job_filter *filter, pn_file_visitor *visit, void *data);

/* Of one owner, or for nullptr of all. */
pn_file_usage pn_files_usage(pn_db *db, const char *owner);

/* The size of the owner's largest file within these bounds, or 0. */
int64_t pn_files_largest(pn_db *db, const char *owner, int64_t least, int64_t most);

/* A file that is there already takes the new name, and counts as just used. */
void pn_files_insert(pn_db *db, const pn_file_record *record);

/* Deletes the row, unless an unfinished job needs the file or it has been used after that time. */
void pn_files_delete(pn_db *db, const pn_file_key *key, int64_t unused_since);

/* The id of an unfinished job that needs the file. False if there is none. */
bool pn_files_find_user(pn_db *db, const pn_file_key *key, char job[PN_ID_SIZE]);

/* `ids` is a JSON list. The first finds one that the owner does not have. The second notes that a
 * job needs them all, until it ends. */
bool pn_files_find_missing(pn_db *db, const char *owner, const char *ids, char id[PN_FILE_ID_SIZE]);
void pn_files_link(pn_db *db, const char *owner, const char *ids, const char *job);

/* Moves a draft to the file's place, durably. False, with errno, on failure. */
bool pn_files_place(const char *data_folder, const pn_file_key *key, const char *draft);

/* Puts a placed file's name where jobs find it, which have no database. */
void pn_files_note_name(const char *data_folder, const pn_file_key *key, const char *name);

/* Remove from the disk the one file, or every file, that has no row. */
void pn_files_tidy(pn_db *db, const char *data_folder, const pn_file_key *key);
void pn_files_tidy_all(pn_db *db, const char *data_folder);

#endif
