#include "server/store/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "server/base/files.h"
#include "server/base/log.h"
#include "server/store/file_paths.h"

#define SELECT_RECORDS "SELECT seq, owner, id, name, bytes, created, facts FROM files "

static bool copy_first(pn_db *db, sqlite3_stmt *row, char *text, size_t size) {
    if (!pn_db_next(db, row)) {
        return false;
    }
    snprintf(text, size, "%s", pn_db_text(row, 0));
    sqlite3_reset(row);
    return true;
}

bool pn_files_find_owner(pn_db *db, pn_file_key *key, const char *scope, const char *preferred) {
    sqlite3_stmt *row = pn_db_query(db,
                                    "SELECT owner FROM files WHERE id = ? AND owner = ifnull(?, "
                                    "owner) ORDER BY owner = ? DESC, seq",
                                    "ttt", key->id, scope, preferred);
    return copy_first(db, row, key->owner, sizeof key->owner);
}

bool pn_files_exists(pn_db *db, const pn_file_key *key) {
    return pn_db_run(db, "SELECT 1 FROM files WHERE id = ? AND owner = ?", "tt", key->id,
                     key->owner);
}

static void visit_rows(pn_db *db, sqlite3_stmt *row, pn_file_visitor *visit, void *data) {
    while (pn_db_next(db, row)) {
        visit(data, &(pn_file_record){.seq = sqlite3_column_int64(row, 0),
                                      .owner = pn_db_text(row, 1),
                                      .id = pn_db_text(row, 2),
                                      .name = pn_db_text(row, 3),
                                      .bytes = sqlite3_column_int64(row, 4),
                                      .created = sqlite3_column_int64(row, 5),
                                      .facts = pn_db_text(row, 6)});
    }
}

void pn_files_find(pn_db *db, const pn_file_key *key, pn_file_visitor *visit, void *data) {
    static const char sql[] = SELECT_RECORDS "WHERE id = ? AND owner = ?";
    visit_rows(db, pn_db_query(db, sql, "tt", key->id, key->owner), visit, data);
}

void pn_files_list(pn_db *db, const pn_job_filter *filter, pn_file_visitor *visit, void *data) {
    static const char sql[] =
        SELECT_RECORDS "WHERE owner = ifnull(?, owner) AND seq < ? ORDER BY seq DESC LIMIT ?";
    visit_rows(db, pn_db_query(db, sql, "tii", filter->owner, filter->before, filter->limit), visit,
               data);
}

pn_file_usage pn_files_usage(pn_db *db, const char *owner) {
    sqlite3_stmt *row =
        owner
            ? pn_db_query(db, "SELECT count(*), sum(bytes) FROM files WHERE owner = ?", "t", owner)
            : pn_db_query(db, "SELECT count(*), sum(bytes) FROM files", "");
    pn_file_usage usage = {};
    while (pn_db_next(db, row)) {
        usage = (pn_file_usage){sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1)};
    }
    return usage;
}

int64_t pn_files_largest(pn_db *db, const char *owner, int64_t least, int64_t most) {
    return pn_db_run(db, "SELECT max(bytes) FROM files WHERE owner = ? AND bytes BETWEEN ? AND ?",
                     "tii", owner, least, most);
}

void pn_files_insert(pn_db *db, const pn_file_record *record) {
    pn_db_run(db,
              "INSERT INTO files (owner, id, name, bytes, created, used, facts)"
              " VALUES (?1, ?2, ?3, ?4, ?5, ?5, ?6)"
              " ON CONFLICT (id, owner) DO UPDATE SET name = ?3, used = ?5, facts = ?6",
              "tttiit", record->owner, record->id, record->name, record->bytes, record->created,
              record->facts);
}

void pn_files_delete(pn_db *db, const pn_file_key *key, int64_t unused_since) {
    pn_db_run(db,
              "DELETE FROM files WHERE id = ? AND owner = ? AND used <= ?"
              " AND NOT EXISTS (SELECT 1 FROM job_files WHERE file = files.seq)",
              "tti", key->id, key->owner, unused_since);
}

bool pn_files_find_user(pn_db *db, const pn_file_key *key, char job[PN_ID_SIZE]) {
    sqlite3_stmt *row =
        pn_db_query(db,
                    "SELECT jobs.id FROM files JOIN job_files ON file = files.seq"
                    " JOIN jobs ON job = jobs.seq WHERE files.id = ? AND files.owner = ?",
                    "tt", key->id, key->owner);
    return copy_first(db, row, job, PN_ID_SIZE);
}

bool pn_files_find_missing(pn_db *db, const char *owner, const char *ids,
                           char id[PN_FILE_ID_SIZE]) {
    sqlite3_stmt *row =
        pn_db_query(db,
                    "SELECT value FROM json_each(?)"
                    " WHERE NOT EXISTS (SELECT 1 FROM files WHERE files.id = value AND owner = ?)",
                    "tt", ids, owner);
    return copy_first(db, row, id, PN_FILE_ID_SIZE);
}

void pn_files_link(pn_db *db, const char *owner, const char *ids, const char *job) {
    pn_db_run(db,
              "INSERT INTO job_files (job, file) SELECT jobs.seq, files.seq"
              " FROM json_each(?) CROSS JOIN files CROSS JOIN jobs"
              " WHERE files.id = value AND files.owner = ? AND jobs.id = ?",
              "ttt", ids, owner, job);
}

static bool have_same_size(const char *path, const char *other) {
    struct stat first;
    struct stat second;
    return stat(path, &first) == 0 && stat(other, &second) == 0 && first.st_size == second.st_size;
}

/* A whole file that is there already stays, since a job on another machine may be reading it. */
bool pn_files_place(const char *data_folder, const pn_file_key *key, const char *draft) {
    char folder[PATH_MAX];
    char path[PATH_MAX];
    char parent[PATH_MAX];
    pn_file_path(pn_files_folder(data_folder, key->owner, folder), key->id, path);
    return pn_folder_make(folder) && (have_same_size(path, draft) || rename(draft, path) == 0) &&
           pn_folder_sync(folder) && pn_folder_sync(pn_path_join(parent, folder, ".."));
}

/* Without it a message names the file by its id, so a failure here refuses nothing. */
void pn_files_note_name(const char *data_folder, const pn_file_key *key, const char *name) {
    char folder[PATH_MAX];
    char file[PATH_MAX];
    char path[PATH_MAX];
    pn_file_path(pn_files_folder(data_folder, key->owner, folder), key->id, file);
    int descriptor =
        open(pn_file_name_path(file, path), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    if (descriptor >= 0) {
        pn_descriptor_write(descriptor, name);
        close(descriptor);
    }
}

/* The name goes first, so that a crash leaves none without its file. */
static void remove_file(const char *path) {
    char name[PATH_MAX];
    unlink(pn_file_name_path(path, name));
    if (unlink(path) != 0 && errno != ENOENT) {
        pn_log("cannot remove %s: %s", path, strerror(errno));
    }
}

void pn_files_tidy(pn_db *db, const char *data_folder, const pn_file_key *key) {
    bool exists = pn_files_exists(db, key);
    pn_failure failure = {};
    char folder[PATH_MAX];
    char path[PATH_MAX];
    if (pn_db_check(db, &failure) && !exists) {
        remove_file(pn_file_path(pn_files_folder(data_folder, key->owner, folder), key->id, path));
    }
}

static void tidy_owner(pn_db *db, const char *data_folder, const char *folder) {
    DIR *entries = opendir(folder);
    for (const struct dirent *entry; entries && (entry = readdir(entries));) {
        char path[PATH_MAX];
        bool is_kept = !pn_file_path(folder, entry->d_name, path)[0];
        sqlite3_stmt *row =
            pn_db_query(db, "SELECT owner FROM files WHERE id = ?", "t", entry->d_name);
        while (pn_db_next(db, row)) {
            char own[PATH_MAX];
            is_kept |= strcmp(pn_files_folder(data_folder, pn_db_text(row, 0), own), folder) == 0;
        }
        pn_failure failure = {};
        if (pn_db_check(db, &failure) && !is_kept) {
            remove_file(path);
        }
    }
    if (entries) {
        closedir(entries);
    }
}

void pn_files_tidy_all(pn_db *db, const char *data_folder) {
    char all[PATH_MAX];
    DIR *owners = opendir(pn_path_join(all, data_folder, PN_FILES_FOLDER));
    if (!owners) {
        return;
    }
    for (const struct dirent *entry; (entry = readdir(owners));) {
        char folder[PATH_MAX];
        if (entry->d_name[0] != '.') {
            tidy_owner(db, data_folder, pn_path_join(folder, all, entry->d_name));
        }
    }
    closedir(owners);
}
