/* From a path to a file's bytes. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "solver/shape/files/files.h"

pn_status pn_find_by_path(void *data, const char *name, pn_file_place *place, pn_error *error) {
    const char *folder = data && *name != '/' ? data : "";
    int length =
        snprintf(place->path, sizeof place->path, "%s%s%s", folder, *folder ? "/" : "", name);
    if (length >= (int)sizeof place->path) {
        return pn_fail(error, PN_INVALID, "", "the path is too long");
    }
    return PN_OK;
}

static pn_status refuse(int cause, pn_error *error) {
    char reason[128];
    if (cause == ENOMEM) {
        return pn_fail_memory(error, "a file");
    }
    return pn_fail(error, PN_INVALID, "", "the file cannot be read: %s",
                   strerror_r(cause, reason, sizeof reason));
}

static pn_status map_descriptor(int descriptor, pn_file_place *place, pn_error *error) {
    struct stat status;
    if (fstat(descriptor, &status) != 0) {
        return refuse(errno, error);
    }
    if (!S_ISREG(status.st_mode)) {
        return pn_fail(error, PN_INVALID, "", "this is a folder, a pipe or a device, not a file");
    }
    size_t size = (size_t)status.st_size;
    const void *bytes = size > 0 ? mmap(nullptr, size, PROT_READ, MAP_PRIVATE, descriptor, 0) : "";
    if (bytes == MAP_FAILED) {
        return refuse(errno, error);
    }
    place->bytes = bytes;
    place->size = size;
    return PN_OK;
}

pn_status pn_file_map(pn_file_place *place, pn_error *error) {
    if (place->bytes) {
        return PN_OK;
    }
    int descriptor = open(place->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) {
        return refuse(errno, error);
    }
    pn_status status = map_descriptor(descriptor, place, error);
    close(descriptor);
    return status;
}

void pn_file_unmap(pn_file_place *place) {
    if (place->path[0] && place->size > 0) {
        munmap((void *)place->bytes, place->size);
        place->bytes = nullptr;
        place->size = 0;
    }
}
