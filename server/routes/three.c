/* The parts of three.js that the dashboard uses, served from where the system keeps them. */
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "server/http/conditions.h"
#include "server/routes/routes.h"
#include "solver/base/memory.h"

static const char *path_of(const char *name) {
    static const char *const paths[] = {
        PN_THREE_FOLDER "/build/three.module.js",
        PN_THREE_FOLDER "/examples/jsm/controls/OrbitControls.js",
    };
    for (size_t i = 0; i < PN_COUNT(paths); i++) {
        if (strcmp(paths[i] + sizeof PN_THREE_FOLDER, name) == 0) {
            return paths[i];
        }
    }
    return nullptr;
}

/* Takes over the descriptor. */
static void reply_script(pn_request *request, int descriptor, const struct stat *file) {
    char etag[40];
    snprintf(etag, sizeof etag, "\"%" PRIx64 "-%" PRIx64 "\"", (uint64_t)file->st_mtime,
             (uint64_t)file->st_size);
    struct MHD_Response *response = nullptr;
    if (pn_conditions_hold(request, etag, file->st_size)) {
        response = MHD_create_response_from_fd64((uint64_t)file->st_size, descriptor);
        pn_reply(request, MHD_HTTP_OK, "text/javascript; charset=utf-8", response);
    }
    if (!response) {
        close(descriptor);
    }
    pn_reply_header(request, "ETag", "%s", etag);
    pn_reply_header(request, "Cache-Control", "no-cache");
}

void pn_get_three(pn_request *request) {
    const char *path = path_of(request->rest);
    if (!path) {
        pn_refuse(request, PN_FAILURE_NOT_FOUND, "the dashboard has no such file");
        return;
    }
    struct stat file;
    const int descriptor = stat(path, &file) == 0 ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor < 0) {
        pn_refuse(request, PN_FAILURE_NOT_FOUND,
                  "three.js is not on the server; install the package libjs-three there");
        return;
    }
    reply_script(request, descriptor, &file);
}
