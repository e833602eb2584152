/* A result's fields and files. Each piece is made off the loop when the client has taken the last,
 * so a download holds a thread only while it computes, and a fixed amount of memory. */
#include <inttypes.h>
#include <string.h>

#include "api/export/export.h"
#include "server/http/range.h"
#include "server/routes/resource.h"
#include "solver/base/memory.h"

enum {
    PIECE_SIZE = 1 << 20,
    SEND_SIZE = 1 << 18,
    MOST_ARGUMENTS = 16,
};

typedef struct download {
    pn_lane *lane;
    pn_work_item disposal;
    pn_argument arguments[MOST_ARGUMENTS];
    size_t argument_count;
    uint64_t version;
    char etag[24];
    pn_job_status status;
    bool stored;

    pn_export *export;
    bool is_partial;
    pn_range range;
    int64_t size; /* of the whole file; -1 if unknown */

    int64_t offset; /* of the piece within the file */
    int64_t filled; /* -1 after a failure */
    int64_t sent;
    bool is_last;
    char *piece;
} download;

static void close_export(void *data) {
    download *self = data;
    pn_export_free(self->export);
    free(self->piece);
}

static void dispose(void *state) {
    download *self = state;
    self->disposal = (pn_work_item){.work = close_export, .done = free, .data = self};
    pn_lane_run(self->lane, &self->disposal);
}

static void make_piece(pn_request *request) {
    download *self = request->state;
    self->offset += self->filled;
    self->sent = 0;
    int64_t left = self->is_partial ? self->range.last + 1 - self->offset : PIECE_SIZE;
    self->filled = pn_export_read(self->export, self->offset, self->piece,
                                  left < PIECE_SIZE ? left : PIECE_SIZE);
    self->is_last = self->filled < PIECE_SIZE;
}

static ssize_t read_piece(void *data, uint64_t position, char *buffer, size_t capacity) {
    (void)position;
    pn_request *request = data;
    download *self = request->state;
    if (self->filled < 0 || request->http->stopping) {
        return MHD_CONTENT_READER_END_WITH_ERROR;
    }
    size_t count = self->filled - self->sent;
    if (count == 0 && self->is_last) {
        return MHD_CONTENT_READER_END_OF_STREAM;
    }
    if (count == 0) {
        if (!request->suspended) {
            pn_request_suspend(request);
            pn_request_offload(request, PN_LANE_DOWNLOAD, make_piece, pn_request_resume);
        }
        return 0;
    }
    count = count < capacity ? count : capacity;
    memcpy(buffer, self->piece + self->sent, count);
    self->sent += (int64_t)count;
    return (ssize_t)count;
}

static void open_export(pn_request *request) {
    download *self = request->state;
    char folder[PATH_MAX];
    pn_export_request wanted = {.folder =
                                    pn_store_folder(&request->service->store, request->id, folder),
                                .name = request->rest,
                                .arguments = self->arguments,
                                .argument_count = self->argument_count};
    self->export = pn_export_open(&wanted, &request->failure);
    if (!self->export) {
        return;
    }
    bool needs_size = self->is_partial || strcmp(request->method, MHD_HTTP_METHOD_HEAD) == 0;
    self->size = needs_size ? pn_export_measure(self->export) : pn_export_head(self->export)->size;
    self->piece = malloc(PIECE_SIZE);
    if (!self->piece || (self->is_partial && self->size < 0)) {
        pn_failure_set(&request->failure, PN_FAILURE_INTERNAL, "the file could not be made");
    }
}

static void reply_with_bytes(pn_request *request) {
    download *self = request->state;
    const pn_export_info *info = pn_export_head(self->export);
    uint64_t length = self->size < 0 ? MHD_SIZE_UNKNOWN : (uint64_t)self->size;
    if (self->is_partial) {
        self->offset = self->range.first;
        length = self->range.last + 1 - self->range.first;
    }
    pn_reply_stream(request, self->is_partial ? MHD_HTTP_PARTIAL_CONTENT : MHD_HTTP_OK,
                    info->content_type, length, SEND_SIZE, read_piece);
    if (self->is_partial) {
        pn_reply_header(request, "Content-Range", "bytes %" PRId64 "-%" PRId64 "/%" PRId64,
                        self->range.first, self->range.last, self->size);
    }
    for (size_t i = 0; i < PN_COUNT(info->headers) && info->headers[i].name; i++) {
        pn_reply_header(request, info->headers[i].name, "%s", info->headers[i].value);
    }
    /* The export has accepted the name, so it is safe to put in a header. */
    const char *slash = strrchr(request->rest, '/');
    pn_reply_header(request, "Content-Disposition", "%s; filename=\"%s\"",
                    pn_starts_with(info->content_type, "image/") ? "inline" : "attachment",
                    slash ? slash + 1 : request->rest);
}

static void on_opened(pn_request *request) {
    download *self = request->state;
    if (request->failure.kind) {
        pn_reply_failure(request, &request->failure);
        return;
    }
    if (self->is_partial && !pn_range_resolve(&self->range, self->size)) {
        pn_refuse(request, PN_FAILURE_RANGE, "the file has %" PRId64 " bytes", self->size);
        pn_reply_header(request, "Content-Range", "bytes */%" PRId64, self->size);
        return;
    }
    if (!pn_reply_if_unchanged(request, self->etag)) {
        reply_with_bytes(request);
    }
    pn_reply_header(request, "ETag", "%s", self->etag);
    pn_reply_header(request, "Accept-Ranges", "bytes");
    pn_reply_header(request, "Cache-Control", "private, no-cache");
}

/* Arguments beyond MOST_ARGUMENTS are dropped. No export takes that many, so the request still
 * fails. */
static enum MHD_Result add_argument(void *data, enum MHD_ValueKind kind, const char *name,
                                    const char *value) {
    (void)kind;
    download *self = data;
    if (value) {
        self->arguments[self->argument_count++] = (pn_argument){name, value};
        self->version = pn_hash_text(pn_hash_text(self->version, name), value);
    }
    return self->argument_count < MOST_ARGUMENTS ? MHD_YES : MHD_NO;
}

static void copy_job_status(void *data, const pn_record *record) {
    pn_request *request = data;
    download *self = request->state;
    const pn_task *task = pn_registry_find(&request->service->scheduler.registry, record->id);
    self->status = task ? task->info.status : record->info.status;
    self->stored = record->downloads != NULL;
}

/* Sets the ETag and the range. A result never changes, so the tag hashes only the URL and the
 * release. */
static void set_etag_and_range(pn_request *request) {
    download *self = request->state;
    self->version = pn_hash_text(pn_hash_text(0, pn_version()), request->path);
    MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, add_argument, self);
    snprintf(self->etag, sizeof self->etag, "\"%016" PRIx64 "\"", self->version);
    const char *condition = pn_request_header(request, "If-Range");
    self->is_partial = pn_range_parse(pn_request_header(request, "Range"), &self->range) &&
                       (!condition || strcmp(condition, self->etag) == 0);
}

void pn_get_download(pn_request *request) {
    download *self =
        pn_resource_check(request) ? pn_request_state(request, sizeof *self, dispose) : NULL;
    if (!self) {
        return;
    }
    self->lane = &request->service->lanes[PN_LANE_DOWNLOAD];
    pn_db *db = request->service->store.reader;
    pn_jobs_find(db, request->id, copy_job_status, request);
    if (!pn_db_check(db, &request->failure)) {
        pn_reply_failure(request, &request->failure);
    } else if (!self->stored) {
        pn_refuse(request, PN_FAILURE_NOT_READY, "the job's status is %s, so %s",
                  pn_job_status_names[self->status],
                  pn_job_status_is_final(self->status)
                      ? "it has no result to download"
                      : "its result is not there yet: wait for it");
    } else {
        set_etag_and_range(request);
        pn_request_offload(request, PN_LANE_DOWNLOAD, open_export, on_opened);
    }
}
