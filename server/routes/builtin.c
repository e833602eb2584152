/* The files that are compiled into the daemon. */
#include <inttypes.h>
#include <string.h>

#include "api/job/catalogue.h"
#include "server/http/conditions.h"
#include "server/routes/routes.h"
#include "solver/base/memory.h"

extern const pn_embedded pn_dashboard_files[];

static const char *type_of(const char *name) {
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".json", "application/json"},
        {".svg", "image/svg+xml"},
        {".png", "image/png"},
    };
    const char *extension = strrchr(name, '.');
    for (size_t i = 0; extension && i < PN_COUNT(types); i++) {
        if (strcmp(types[i][0], extension) == 0) {
            return types[i][1];
        }
    }
    return "application/octet-stream";
}

static void reply_file(pn_request *request, const pn_embedded *file) {
    uint64_t hash = 0;
    for (size_t at = 0; at < file->size; at += strlen(file->bytes + at) + 1) {
        hash = pn_hash_text(hash, file->bytes + at);
    }
    char etag[24];
    snprintf(etag, sizeof etag, "\"%016" PRIx64 "\"", hash);
    if (pn_conditions_hold(request, etag, (int64_t)file->size)) {
        pn_reply(request, MHD_HTTP_OK, type_of(file->name),
                 MHD_create_response_from_buffer(file->size, (void *)file->bytes,
                                                 MHD_RESPMEM_PERSISTENT));
    }
    pn_reply_header(request, "ETag", "%s", etag);
    pn_reply_header(request, "Cache-Control", "no-cache");
}

static const pn_embedded *find_file(const pn_embedded *file, const char *stem, const char *ending) {
    for (; file->name; file++) {
        if (pn_starts_with(file->name, stem) && strcmp(file->name + strlen(stem), ending) == 0) {
            return file;
        }
    }
    return nullptr;
}

void pn_get_dashboard(pn_request *request) {
    const pn_embedded *file =
        find_file(pn_dashboard_files, request->rest ? request->rest : "index.html", "");
    if (!file) {
        pn_refuse(request, PN_FAILURE_NOT_FOUND, "the dashboard has no such file");
        return;
    }
    reply_file(request, file);
    pn_reply_header(request, "Content-Security-Policy",
                    "default-src 'self'; img-src 'self' blob: data:; object-src 'none'; "
                    "base-uri 'none'; frame-ancestors 'none'; form-action 'self'");
}

void pn_get_openapi(pn_request *request) {
    const char *text = pn_openapi_json();
    reply_file(request,
               &(pn_embedded){.name = "openapi.json", .bytes = text, .size = strlen(text)});
}

void pn_list_examples(pn_request *request) {
    pn_reply_json(request, MHD_HTTP_OK, pn_examples_json());
}

void pn_get_example(pn_request *request) {
    const pn_embedded *file = find_file(pn_example_files, request->rest, ".json");
    if (file) {
        reply_file(request, file);
    } else {
        pn_refuse(request, PN_FAILURE_NOT_FOUND,
                  "there is no example \"%.100s\"; /v1/examples lists them", request->rest);
    }
}
