#include "server/base/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

char *pn_path_join(char path[PATH_MAX], const char *folder, const char *name) {
    if (snprintf(path, PATH_MAX, "%s/%s", folder, name) >= PATH_MAX) {
        path[0] = '\0';
    }
    return path;
}

static void close_quietly(int descriptor) {
    int reason = errno;
    if (descriptor >= 0) {
        close(descriptor);
    }
    errno = reason;
}

char *pn_descriptor_read(int descriptor) {
    char *text = nullptr;
    size_t size = 0;
    size_t capacity = 0;
    for (;;) {
        if (size == capacity) {
            capacity = 2 * capacity + 4096;
            char *larger = realloc(text, capacity + 1);
            if (!larger) {
                break;
            }
            text = larger;
        }
        ssize_t count = read(descriptor, text + size, capacity - size);
        if (count == 0) {
            text[size] = '\0';
            return text;
        }
        if (count < 0 && errno != EINTR) {
            break;
        }
        size += count > 0 ? count : 0;
    }
    free(text);
    return nullptr;
}

char *pn_file_read(const char *path) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    char *text = descriptor < 0 ? nullptr : pn_descriptor_read(descriptor);
    close_quietly(descriptor);
    return text;
}

bool pn_descriptor_receive(int descriptor, void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t count = read(descriptor, (char *)bytes + done, size - done);
        if (count == 0 || (count < 0 && errno != EINTR)) {
            return false;
        }
        done += count > 0 ? count : 0;
    }
    return true;
}

bool pn_descriptor_send(int descriptor, const void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t count = write(descriptor, (const char *)bytes + done, size - done);
        if (count < 0 && errno != EINTR) {
            return false;
        }
        done += count > 0 ? count : 0;
    }
    return true;
}

bool pn_descriptor_write(int descriptor, const char *text) {
    return pn_descriptor_send(descriptor, text, strlen(text));
}

bool pn_file_write(const char *folder, const char *name, const char *text) {
    char draft[PATH_MAX];
    char path[PATH_MAX];
    int descriptor =
        open(pn_path_join(draft, folder, "draft"), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    bool written =
        descriptor >= 0 && pn_descriptor_write(descriptor, text) && fsync(descriptor) == 0;
    close_quietly(descriptor);
    return written && rename(draft, pn_path_join(path, folder, name)) == 0 &&
           pn_folder_sync(folder);
}

bool pn_folder_make(const char *path) {
    char prefix[PATH_MAX];
    snprintf(prefix, sizeof prefix, "%s", path);
    for (char *slash = strchr(prefix, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(prefix, 0700);
        *slash = '/';
    }
    return mkdir(path, 0700) == 0 || errno == EEXIST;
}

bool pn_folder_sync(const char *path) {
    int descriptor = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool synced = descriptor >= 0 && (fsync(descriptor) == 0 || errno == EINVAL);
    close_quietly(descriptor);
    return synced;
}

bool pn_folder_remove(const char *path) {
    DIR *folder = opendir(path);
    if (!folder) {
        return errno == ENOENT;
    }
    for (const struct dirent *entry; (entry = readdir(folder));) {
        unlinkat(dirfd(folder), entry->d_name, 0);
    }
    closedir(folder);
    return rmdir(path) == 0 || errno == ENOENT;
}

int64_t pn_folder_size(const char *path) {
    DIR *folder = opendir(path);
    if (!folder) {
        return 0;
    }
    int64_t bytes = 0;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        struct stat facts;
        if (fstatat(dirfd(folder), entry->d_name, &facts, 0) == 0 && S_ISREG(facts.st_mode)) {
            bytes += facts.st_size;
        }
    }
    closedir(folder);
    return bytes;
}
