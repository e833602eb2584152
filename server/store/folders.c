#include "server/store/folders.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "server/base/log.h"
#include "server/store/file_paths.h"
#include "solver/base/memory.h"

enum {
    LOCK_TRIES = 50,
    LOCK_RETRY_MILLISECONDS = 10,
};

/* In the data folder, if the database is elsewhere. It holds that folder's path. */
static const char pointer_name[] = "database-dir";

/* The types that statfs gives for network file systems. */
static const struct {
    uint32_t type;
    const char *name;
} network_systems[] = {
    {0x6969, "NFS"},      {0xFF534D42, "CIFS"},   {0xFE534D42, "SMB"},  {0x0BD00BD0, "Lustre"},
    {0x47504653, "GPFS"}, {0x19830326, "BeeGFS"}, {0x00C36400, "Ceph"}, {0xAAD7AAEA, "PanFS"},
};

/* A daemon that was just killed can keep the lock for a moment, so a locked file is tried again. */
static pn_status take_lock(const char *folder, const char *flag, int *lock, pn_error *error) {
    char path[PATH_MAX];
    *lock = open(pn_path_join(path, folder, "lock"), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    for (int tries = 0; *lock < 0 || flock(*lock, LOCK_EX | LOCK_NB) != 0; tries++) {
        if (errno != EWOULDBLOCK) {
            return pn_fail(error, PN_INTERNAL, "", "cannot lock %s: %s", path, strerror(errno));
        }
        if (tries == LOCK_TRIES) {
            return pn_fail(error, PN_INVALID, "",
                           "the folder %s is in use by another perinavd: stop that one, or choose "
                           "another %s",
                           folder, flag);
        }
        uv_sleep(LOCK_RETRY_MILLISECONDS);
    }
    return PN_OK;
}

static bool has_database(const char *folder) {
    char path[PATH_MAX];
    return access(pn_path_join(path, folder, PN_DATABASE_FILE), F_OK) == 0;
}

static bool is_apart(const pn_store *store) {
    return strcmp(store->folder, store->database_folder) != 0;
}

/* With a new database, or an outdated one, the daemon would seem to have lost everyone's jobs. */
static pn_status check_database(const pn_store *store, pn_error *error) {
    if (is_apart(store) && has_database(store->folder)) {
        return pn_fail(error, PN_INVALID, "",
                       "the data folder %s has a database: move its " PN_DATABASE_FILE
                       "* to --database-dir first",
                       store->folder);
    }
    char path[PATH_MAX];
    char *last = pn_file_read(pn_path_join(path, store->folder, pointer_name));
    pn_status status = PN_OK;
    if (last && !has_database(store->database_folder)) {
        status = pn_fail(error, PN_INVALID, "",
                         "the data folder's database was in %s, and there is none in %s: give "
                         "--database-dir, or remove %s to begin a new one",
                         last, store->database_folder, path);
    }
    free(last);
    return status;
}

static void warn_of_network(const char *folder) {
    struct statfs system;
    for (size_t i = 0; i < PN_COUNT(network_systems) && statfs(folder, &system) == 0; i++) {
        if ((uint32_t)system.f_type == network_systems[i].type) {
            pn_log("warning: the database is on %s, where SQLite can corrupt it; put it on a local "
                   "disk with --database-dir",
                   network_systems[i].name);
        }
    }
}

static pn_status make_folders(pn_store *store, const pn_settings *settings, pn_error *error) {
    const char *data = settings->data_dir;
    char path[PATH_MAX];
    if (!pn_folder_make(pn_path_join(path, data, "results")) ||
        !pn_folder_make(pn_path_join(path, data, PN_FILES_FOLDER)) ||
        !realpath(data, store->folder)) {
        return pn_fail(error, PN_INVALID, "", "cannot use %s as the data folder: %s", data,
                       strerror(errno));
    }
    const char *database = settings->database_dir ? settings->database_dir : data;
    if (!pn_folder_make(database) || !realpath(database, store->database_folder)) {
        return pn_fail(error, PN_INVALID, "", "cannot use %s as the database's folder: %s",
                       database, strerror(errno));
    }
    return PN_OK;
}

/* The data folder's lock file holds the daemon's process id until it stops cleanly. */
pn_status pn_folders_open(pn_store *store, const pn_settings *settings, pn_error *error) {
    if (make_folders(store, settings, error) != PN_OK ||
        take_lock(store->folder, "--data-dir", &store->lock, error) != PN_OK ||
        (is_apart(store) && take_lock(store->database_folder, "--database-dir",
                                      &store->database_lock, error) != PN_OK)) {
        return PN_INVALID;
    }
    char first = 0;
    store->crashed = pread(store->lock, &first, 1, 0) > 0;
    char drafts[PATH_MAX];
    pn_folder_remove(pn_path_join(drafts, store->folder, PN_DRAFTS_FOLDER));
    pn_folder_make(drafts);
    warn_of_network(store->database_folder);
    return check_database(store, error);
}

static bool point_to_database(const pn_store *store) {
    char path[PATH_MAX];
    pn_path_join(path, store->folder, pointer_name);
    if (!is_apart(store)) {
        return unlink(path) == 0 || errno == ENOENT;
    }
    char *present = pn_file_read(path);
    bool is_current = present && strcmp(present, store->database_folder) == 0;
    free(present);
    return is_current || pn_file_write(store->folder, pointer_name, store->database_folder);
}

static void sync_with_parent(const char *folder) {
    char parent[PATH_MAX];
    pn_folder_sync(folder);
    pn_folder_sync(pn_path_join(parent, folder, ".."));
}

pn_status pn_folders_mark(const pn_store *store, pn_error *error) {
    if (!point_to_database(store)) {
        return pn_fail(error, PN_INVALID, "", "cannot write %s in %s: %s", pointer_name,
                       store->folder, strerror(errno));
    }
    dprintf(store->lock, "%-10d\n", (int)getpid());
    sync_with_parent(store->folder);
    if (is_apart(store)) {
        sync_with_parent(store->database_folder);
    }
    return PN_OK;
}

void pn_folders_close(pn_store *store, bool is_clean) {
    if (is_clean && ftruncate(store->lock, 0) != 0) {
        perror("cannot mark the store as closed");
    }
    int locks[] = {store->lock, store->database_lock};
    for (size_t i = 0; i < PN_COUNT(locks); i++) {
        if (locks[i] >= 0) {
            close(locks[i]);
        }
    }
}
