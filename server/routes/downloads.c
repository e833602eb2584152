/* A result's fields and files. */
#include <inttypes.h>
#include <string.h>

#include "api/export/export.h"
#include "server/check/system.h"
#include "server/routes/resource.h"
#include "server/routes/transfer.h"
#include "server/store/file_paths.h"
#include "solver/base/memory.h"

enum {
    MOST_ARGUMENTS = 16
};

typedef struct download {
    pn_transfer transfer;
    pn_argument arguments[MOST_ARGUMENTS];
    size_t argument_count;
    uint64_t version;
    pn_job_status status;
    bool stored;
    bool is_static;              /* only then has it a linear system */
    char files_folder[PATH_MAX]; /* of the job's owner */
    char *description;           /* nullptr unless a check process assembles the job's system */
    pn_export *export;
} download;

static void open_export(pn_request *request) {
    download *self = request->state;
    char folder[PATH_MAX];
    pn_export_request wanted = {.folder =
                                    pn_store_folder(&request->service->store, request->id, folder),
                                .name = request->rest,
                                .arguments = self->arguments,
                                .argument_count = self->argument_count};
    pn_assembled system = {};
    wanted.system = self->description ? &system : nullptr;
    if (!wanted.system ||
        pn_checked_system_take(&system, &request->check.yield, &request->failure)) {
        pn_message_clear(&request->check.yield);
        self->export = pn_export_open(&wanted, &request->failure);
    }
    pn_assembled_clear(&system);
    if (self->export) {
        const pn_export_info *info = pn_export_head(self->export);
        snprintf(self->transfer.etag, sizeof self->transfer.etag, "\"%016" PRIx64 "\"",
                 self->version ^ info->revision);
        self->transfer.content_type = info->content_type;
        self->transfer.size = info->size;
    }
}

static int64_t read_export(pn_transfer *transfer, int64_t offset, char *buffer, size_t capacity) {
    return pn_export_read(((download *)transfer)->export, offset, buffer, capacity);
}

static void close_export(pn_transfer *transfer) {
    pn_export_free(((download *)transfer)->export);
    free(((download *)transfer)->description);
}

static void add_headers(pn_request *request) {
    const download *self = request->state;
    const pn_export_info *info = pn_export_head(self->export);
    for (size_t i = 0; i < PN_COUNT(info->headers) && info->headers[i].name; i++) {
        pn_reply_header(request, info->headers[i].name, "%s", info->headers[i].value);
    }
    /* The export has accepted the name, so it is safe to put in a header. */
    const char *slash = strrchr(request->rest, '/');
    pn_reply_header(request, "Content-Disposition", "%s; filename=\"%s\"",
                    pn_starts_with(info->content_type, "image/") ? "inline" : "attachment",
                    slash ? slash + 1 : request->rest);
}

static const pn_transfer_source exports = {open_export, read_export, close_export, add_headers};

/* Arguments beyond MOST_ARGUMENTS are dropped. No export takes that many, so the request still
 * fails. */
static enum MHD_Result add_argument(void *data, [[maybe_unused]] enum MHD_ValueKind kind,
                                    const char *name, const char *value) {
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
    self->stored = record->downloads ||
                   (task && task->report.has_series && !pn_job_status_is_final(self->status));
    self->is_static = record->downloads && !strstr(record->downloads, "\"history.csv\"");
    pn_files_folder(request->service->store.folder, record->owner, self->files_folder);
}

/* The tag is made of the URL, the release and the export's revision. */
static void read_url(pn_request *request) {
    download *self = request->state;
    self->version = pn_hash_text(pn_hash_text(0, pn_version()), request->path);
    MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, add_argument, self);
}

/* A job's files are parsed only in other processes. Its description is this program's own JSON, so
 * one without that text names none. */
static void start(pn_request *request) {
    download *self = request->state;
    pn_db *db = request->service->store.reader;
    char *description = self->is_static && pn_export_needs_system(request->rest)
                            ? pn_jobs_description(db, request->id)
                            : nullptr;
    if (!pn_db_check(db, &request->failure)) {
        free(description);
        pn_reply_failure(request, &request->failure);
        return;
    }
    if (!description || !strstr(description, "\"file\":")) {
        free(description);
        pn_transfer_start(request);
        return;
    }
    self->description = description;
    pn_check check = {.kind = PN_CHECK_SYSTEM,
                      .path = self->files_folder,
                      .body = description,
                      .body_size = strlen(description)};
    pn_request_check(request, &check, pn_transfer_start);
}

void pn_get_download(pn_request *request) {
    download *self =
        pn_resource_check(request) ? pn_transfer_create(request, sizeof *self, &exports) : nullptr;
    if (!self) {
        return;
    }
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
        read_url(request);
        start(request);
    }
}
