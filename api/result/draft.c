#include "api/result/draft.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define DRAFT_PREFIX "result.pnr.draft-"

enum {
    /* The disk is set to work on each slice while the next is copied. */
    WRITE_BACK_SLICE = 2 << 20
};

int pn_draft_open(pn_draft *draft, int folder) {
    draft->folder = folder;
    snprintf(draft->name, sizeof draft->name, DRAFT_PREFIX "%ld", (long)gettid());
    draft->file = openat(folder, draft->name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    return draft->file < 0 ? errno : 0;
}

int pn_draft_close(pn_draft *draft, const char *name, int fault) {
    if (!fault && fdatasync(draft->file) != 0) {
        fault = errno;
    }
    if (close(draft->file) != 0 && !fault) {
        fault = errno;
    }
    if (!fault && renameat(draft->folder, draft->name, draft->folder, name) != 0) {
        fault = errno;
    }
    if (fault) {
        unlinkat(draft->folder, draft->name, 0);
    }
    return fault;
}

void pn_remove_where(int folder, bool (*is_unwanted)(const char *name, const void *data),
                     const void *data) {
    int copy = openat(folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *listing = copy < 0 ? nullptr : fdopendir(copy);
    if (!listing) {
        if (copy >= 0) {
            close(copy);
        }
        return;
    }
    for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing)) {
        if (is_unwanted(entry->d_name, data)) {
            unlinkat(folder, entry->d_name, 0);
        }
    }
    closedir(listing);
}

static bool is_draft(const char *name, [[maybe_unused]] const void *data) {
    return strncmp(name, DRAFT_PREFIX, strlen(DRAFT_PREFIX)) == 0;
}

void pn_drafts_remove(int folder) {
    pn_remove_where(folder, is_draft, nullptr);
}

int pn_write_at(int file, const void *bytes, size_t size, size_t offset) {
    for (size_t done = 0; done < size;) {
        size_t at = offset + done;
        size_t room = WRITE_BACK_SLICE - at % WRITE_BACK_SLICE;
        size_t count = size - done < room ? size - done : room;
        ssize_t written = pwrite(file, (const char *)bytes + done, count, (off_t)at);
        if (written < 0 && errno != EINTR) {
            return errno;
        }
        if (written == (ssize_t)room) {
            off_t slice = (off_t)(at + room - WRITE_BACK_SLICE);
            sync_file_range(file, slice, WRITE_BACK_SLICE, SYNC_FILE_RANGE_WRITE);
        }
        done += written > 0 ? (size_t)written : 0;
    }
    return 0;
}

int pn_read_at(int file, void *bytes, size_t size, size_t offset) {
    for (size_t done = 0; done < size;) {
        ssize_t count = pread(file, (char *)bytes + done, size - done, (off_t)(offset + done));
        if (count == 0) {
            return EIO;
        }
        if (count < 0 && errno != EINTR) {
            return errno;
        }
        done += count > 0 ? (size_t)count : 0;
    }
    return 0;
}

int pn_sync_folder(int folder, const char *path) {
    int target = openat(folder, path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (target < 0) {
        return errno == EACCES ? 0 : errno; /* a parent that can be entered but not read */
    }
    int fault = fsync(target) == 0 || errno == EINVAL ? 0 : errno;
    close(target);
    return fault;
}

int pn_open_folder(const char *path) {
    return open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

void pn_refuse_storage(pn_failure *failure, const char *what, int fault) {
    if (fault == ENOMEM) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for storing %s", what);
        return;
    }
    char reason[128];
    bool is_full = fault == ENOSPC || fault == EDQUOT;
    pn_failure_set(failure, PN_FAILURE_STORAGE, "%s could not be stored: %s%s", what,
                   strerror_r(fault, reason, sizeof reason),
                   is_full ? ". The disk is full: delete old jobs, and submit this one again" : "");
}
