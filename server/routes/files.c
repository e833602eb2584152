/* Listing, reading and deleting users' files. upload.c receives them. */
#include "server/routes/files.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "server/http/conditions.h"
#include "server/routes/documents.h"
#include "server/routes/page.h"
#include "server/routes/transfer.h"
#include "server/store/file_paths.h"

/* Another user's file gets the same answer as one that does not exist. */
static void refuse_as_missing(pn_request *request) {
    pn_refuse(request, PN_FAILURE_NOT_FOUND,
              "you have no file with this id; it may have been deleted, or have expired");
}

/* Several users may have the same bytes. An admin gets their own, unless the query names an owner.
 * Replies, and returns false, unless there is a file that the user may see. */
static bool find_key(pn_request *request, pn_file_key *key) {
    const char *scope = pn_request_scope(request);
    const char *named = pn_request_parameter(request, "owner");
    pn_db *db = request->service->store.reader;
    memcpy(key->id, request->id, sizeof key->id);
    bool found = (!scope || !named || strcmp(scope, named) == 0) &&
                 pn_files_find_owner(db, key, named ? named : scope, request->user.name);
    if (!pn_db_check(db, &request->failure)) {
        pn_reply_failure(request, &request->failure);
    } else if (!found) {
        refuse_as_missing(request);
    } else if (request->route->kind != PN_ROUTE_DOWNLOAD) {
        pn_conditions_match(request, nullptr);
    }
    return !request->status;
}

static cJSON *document_of(const pn_file_record *record, const pn_user *viewer) {
    cJSON *document = pn_json_parse(record->facts);
    cJSON_AddStringToObject(document, "owner", record->owner);
    pn_document_add_time(document, "created", record->created);
    char owner[3 * PN_USER_SIZE] = "";
    const char *query = "";
    if (strcmp(record->owner, viewer->name) != 0) {
        query = "?owner=";
        pn_percent_encode(record->owner, "", owner, sizeof owner);
    }
    cJSON *links = cJSON_AddObjectToObject(document, "links");
    pn_document_add_link(links, "self", "/v1/files/%s%s%s", record->id, query, owner);
    pn_document_add_link(links, "content", "/v1/files/%s/content%s%s", record->id, query, owner);
    return document;
}

static void print_record(void *data, const pn_file_record *record) {
    pn_request *request = data;
    cJSON *document = document_of(record, &request->user);
    request->answer = document ? pn_json_print(document, false) : nullptr;
    cJSON_Delete(document);
    if (!request->answer) {
        pn_failure_set(&request->failure, PN_FAILURE_NO_MEMORY, "out of memory for the document");
    }
}

void pn_file_print(pn_request *request, pn_db *db, const pn_file_key *key) {
    pn_files_find(db, key, print_record, request);
}

static void print_file(pn_request *request, pn_db *db) {
    pn_file_print(request, db, request->state);
}

static void read_file(pn_request *request) {
    pn_read_store(request, print_file);
}

static void reply_file(pn_request *request) {
    if (request->failure.kind || request->answer) {
        pn_reply_answer(request);
    } else {
        refuse_as_missing(request);
    }
}

void pn_get_file(pn_request *request) {
    pn_file_key *key = pn_request_state(request, sizeof *key, free);
    if (key && find_key(request, key)) {
        pn_request_offload(request, PN_LANE_QUERY, read_file, reply_file);
    }
}

static void list_file(void *data, const pn_file_record *record) {
    pn_page *page = data;
    pn_page_add(page, record->seq, document_of(record, page->viewer));
}

static void read_page(pn_db *db, pn_page *page) {
    pn_files_list(db, &page->filter, list_file, page);
}

void pn_list_files(pn_request *request) {
    pn_page_serve(request, "files", read_page);
}

typedef struct content {
    pn_transfer transfer;
    pn_file_key key;
    char name[3 * PN_LIMIT_FILE_NAME + 1]; /* percent-encoded */
    int descriptor;
} content;

static void open_content(pn_request *request) {
    content *self = request->state;
    char folder[PATH_MAX];
    char path[PATH_MAX];
    pn_files_folder(request->service->store.folder, self->key.owner, folder);
    self->descriptor = open(pn_file_path(folder, self->key.id, path), O_RDONLY | O_CLOEXEC);
    struct stat facts;
    bool opened = self->descriptor >= 0 && fstat(self->descriptor, &facts) == 0;
    if (!opened || facts.st_size != self->transfer.size) {
        pn_failure_set(&request->failure,
                       !opened && errno == ENOENT ? PN_FAILURE_NOT_FOUND : PN_FAILURE_STORAGE,
                       "the file's bytes cannot be read (%s): upload it again",
                       opened ? "its size has changed" : strerror(errno));
    }
}

static int64_t read_content(pn_transfer *transfer, int64_t offset, char *buffer, size_t capacity) {
    const content *self = (content *)transfer;
    int64_t left = transfer->size - offset;
    size_t count = left < (int64_t)capacity ? (size_t)left : capacity;
    bool whole = lseek(self->descriptor, offset, SEEK_SET) == offset &&
                 pn_descriptor_receive(self->descriptor, buffer, count);
    return whole ? (int64_t)count : -1;
}

static void close_content(pn_transfer *transfer) {
    const content *self = (content *)transfer;
    if (self->descriptor >= 0) {
        close(self->descriptor);
    }
}

static void add_headers(pn_request *request) {
    const content *self = request->state;
    pn_reply_header(request, "Content-Disposition", "attachment; filename*=UTF-8''%s", self->name);
}

static const pn_transfer_source contents = {open_content, read_content, close_content, add_headers};

static void copy_record(void *data, const pn_file_record *record) {
    content *self = data;
    self->transfer.size = record->bytes;
    pn_percent_encode(record->name, "", self->name, sizeof self->name);
}

void pn_get_file_content(pn_request *request) {
    content *self = pn_transfer_create(request, sizeof *self, &contents);
    if (!self) {
        return;
    }
    self->descriptor = -1;
    if (!find_key(request, &self->key)) {
        return;
    }
    pn_db *db = request->service->store.reader;
    pn_files_find(db, &self->key, copy_record, self);
    if (!pn_db_check(db, &request->failure)) {
        pn_reply_failure(request, &request->failure);
        return;
    }
    self->transfer.content_type = "application/octet-stream";
    snprintf(self->transfer.etag, sizeof self->transfer.etag, "\"%s\"", self->key.id);
    pn_transfer_start(request);
}

typedef struct deletion {
    pn_file_key key;
    pn_request *request;
    pn_change change;
    bool is_needed;
    char job[PN_ID_SIZE];
} deletion;

static void delete_row(pn_db *db, void *data) {
    deletion *self = data;
    self->is_needed = pn_files_find_user(db, &self->key, self->job);
    pn_files_delete(db, &self->key, INT64_MAX);
}

static void delete_bytes(pn_db *db, void *data) {
    const deletion *self = data;
    pn_files_tidy(db, self->request->service->store.folder, &self->key);
}

static void on_deleted(void *data, const pn_failure *failure) {
    const deletion *self = data;
    if (failure) {
        pn_reply_failure(self->request, failure);
    } else if (self->is_needed) {
        pn_refuse(self->request, PN_FAILURE_CONFLICT,
                  "the unfinished job %s needs this file: wait for it to end, or cancel it",
                  self->job);
    } else {
        pn_reply_empty(self->request, MHD_HTTP_NO_CONTENT);
    }
}

void pn_delete_file(pn_request *request) {
    deletion *self = pn_request_state(request, sizeof *self, free);
    if (self && find_key(request, &self->key)) {
        self->request = request;
        self->change = (pn_change){.apply = delete_row,
                                   .settle = delete_bytes,
                                   .done = on_deleted,
                                   .data = self,
                                   .durable = true,
                                   .deletes = true};
        pn_store_change(&request->service->store, &self->change);
    }
}
