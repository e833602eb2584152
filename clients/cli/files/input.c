#include "clients/cli/files/input.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Far more than any job needs. It stops the reading of a result or a device named by mistake. */
enum {
    MOST_BYTES = 64 << 20
};

/* Returns an errno value. */
static int read_all(FILE *file, pn_bytes *bytes) {
    size_t capacity = 1 << 16;
    do {
        capacity *= 2;
        bytes->data = pn_need(realloc(bytes->data, capacity + 1));
        bytes->size += fread(bytes->data + bytes->size, 1, capacity - bytes->size, file);
    } while (bytes->size == capacity && capacity < MOST_BYTES);
    bytes->data[bytes->size] = '\0';
    if (ferror(file)) {
        return errno;
    }
    return bytes->size == capacity ? EFBIG : 0;
}

pn_exit pn_input_read(const char *path, pn_bytes *bytes) {
    *bytes = (pn_bytes){};
    bool piped = strcmp(path, "-") == 0;
    FILE *file = piped ? stdin : fopen(path, "rb");
    int cause = file ? read_all(file, bytes) : errno;
    if (file && !piped) {
        fclose(file);
    }
    if (file && !cause) {
        return PN_EXIT_OK;
    }
    free(bytes->data);
    *bytes = (pn_bytes){};
    return pn_fail_with(PN_EXIT_LOCAL, "cannot read %s: %s", piped ? "standard input" : path,
                        strerror(cause));
}

const char *pn_input_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *pn_input_folder(const char *path) {
    int length = (int)(pn_input_name(path) - path);
    return pn_format("%.*s", length > 1 ? length - 1 : length, path);
}

pn_exit pn_input_map(const char *folder, const char *path, pn_file_place *place) {
    pn_error error;
    *place = (pn_file_place){};
    if (pn_find_local_file((void *)folder, path, place, &error) != PN_OK ||
        pn_file_map(place, &error) != PN_OK) {
        return pn_fail_with(PN_EXIT_LOCAL, "%s: %s", place->path[0] ? place->path : path,
                            error.message);
    }
    return PN_EXIT_OK;
}
