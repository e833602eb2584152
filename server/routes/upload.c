/* POST /v1/files. The body goes to a draft, a check process describes that, and one change of the
 * store then moves it into place. The same work is done whoever else has the same bytes. */
#include <errno.h>
#include <math.h>
#include <string.h>

#include "server/base/log.h"
#include "server/routes/draft.h"
#include "server/routes/files.h"

enum {
    FORM_ALLOWANCE = 16 << 10, /* for all that a form holds beside its file */
    FORM_BUFFER_SIZE = 32 << 10,
};

typedef struct upload {
    pn_draft draft;
    pn_request *request;
    struct MHD_PostProcessor *form; /* nullptr for a raw body */
    char name[PN_LIMIT_FILE_NAME + 1];
    bool is_named;
    pn_file_usage usage; /* of the user, at the start */
    double allowance;    /* the bytes beyond which the file is sure to exceed the quota */

    pn_file_key key;
    const char *facts;
    bool is_placed;
    pn_change change;
} upload;

static void free_upload(void *state) {
    upload *self = state;
    if (self->form) {
        MHD_destroy_post_processor(self->form);
    }
    pn_draft_free(&self->draft);
}

static void fail_for_quota(pn_request *request, pn_file_usage usage) {
    char used[PN_SIZE_TEXT];
    char quota[PN_SIZE_TEXT];
    double limit = request->service->settings->file_quota;
    pn_failure_set(&request->failure, PN_FAILURE_TOO_LARGE,
                   "your files take %s, and this one would pass your quota of %s (%.0f bytes): "
                   "delete some, or ask the operator to raise --file-quota",
                   pn_size_format((double)usage.bytes, used), pn_size_format(limit, quota), limit);
}

/* `size` is the least that the file can turn out to have. */
static void check_size(upload *self, double size) {
    pn_request *request = self->request;
    double limit = request->service->settings->max_file;
    char text[PN_SIZE_TEXT];
    if (size > limit) {
        pn_failure_set(&request->failure, PN_FAILURE_TOO_LARGE,
                       "a file may have %s (%.0f bytes), unless the operator raises --max-file",
                       pn_size_format(limit, text), limit);
    } else if (size > self->allowance) {
        fail_for_quota(request, self->usage);
    }
}

/* Sets the name from `offset` on. */
static void set_name(upload *self, size_t offset, const char *text, size_t size) {
    if (offset + size > PN_LIMIT_FILE_NAME) {
        pn_failure_set(&self->request->failure, PN_FAILURE_BAD_REQUEST,
                       "a file's name may have %d bytes", PN_LIMIT_FILE_NAME);
        return;
    }
    memcpy(self->name + offset, text, size);
    self->name[offset + size] = '\0';
}

static void fail_for_form(pn_request *request, const char *fault) {
    pn_failure_set(&request->failure, PN_FAILURE_BAD_REQUEST,
                   "the form %s. It must hold one file, and perhaps a field \"name\"; or send the "
                   "file alone, as with curl --data-binary @FILE",
                   fault);
}

static enum MHD_Result on_form_part(void *data, [[maybe_unused]] enum MHD_ValueKind kind,
                                    const char *key, const char *filename,
                                    [[maybe_unused]] const char *type,
                                    [[maybe_unused]] const char *encoding, const char *bytes,
                                    uint64_t offset, size_t size) {
    upload *self = data;
    if (!filename && key && strcmp(key, "name") == 0) {
        set_name(self, offset, bytes, size);
    } else if ((int64_t)offset != self->draft.size) {
        fail_for_form(self->request, "has more than one part");
    } else {
        if (filename && !self->name[0]) {
            set_name(self, 0, filename, strlen(filename));
        }
        pn_draft_add(&self->draft, bytes, size);
    }
    return self->request->failure.kind ? MHD_NO : MHD_YES;
}

static void open_form(upload *self) {
    static const char form_type[] = MHD_HTTP_POST_ENCODING_MULTIPART_FORMDATA;
    pn_request *request = self->request;
    const char *type = pn_request_header(request, "Content-Type");
    if (!type || strncasecmp(type, form_type, strlen(form_type)) != 0) {
        return;
    }
    self->form =
        MHD_create_post_processor(request->connection, FORM_BUFFER_SIZE, on_form_part, self);
    if (!self->form) {
        fail_for_form(request, "has no boundary in its Content-Type");
    }
}

/* A file of the same size as one of the user's may be that one again, and then needs no room. */
static void check_declared_size(upload *self) {
    pn_request *request = self->request;
    const pn_settings *settings = request->service->settings;
    bool is_known = request->declared_size >= 0;
    double most = is_known ? fmin(request->declared_size, settings->max_file) : settings->max_file;
    double least = fmax(0, request->declared_size - (self->form ? FORM_ALLOWANCE : 0));
    pn_db *db = request->service->store.reader;
    self->usage = pn_files_usage(db, request->user.name);
    int64_t same =
        pn_files_largest(db, request->user.name, (int64_t)fmin(least, most), (int64_t)most);
    self->allowance = fmax(settings->file_quota - (double)self->usage.bytes, (double)same);
    if (pn_db_check(db, &request->failure)) {
        check_size(self, least);
    }
}

static void begin(pn_request *request) {
    upload *self = pn_draft_create(request, sizeof *self, free_upload);
    if (!self) {
        return;
    }
    self->request = request;
    const char *name = pn_request_parameter(request, "name");
    if (name) {
        set_name(self, 0, name, strlen(name));
    }
    open_form(self);
    check_declared_size(self);
    pn_draft_flush(request);
}

static void receive(pn_request *request, const char *bytes, size_t size) {
    upload *self = request->state;
    if (request->failure.kind) {
        return;
    }
    if (!self->form) {
        pn_draft_add(&self->draft, bytes, size);
    } else if (MHD_post_process(self->form, bytes, size) != MHD_YES && !request->failure.kind) {
        fail_for_form(request, "is malformed");
    }
    double unfiled = FORM_ALLOWANCE + FORM_BUFFER_SIZE;
    check_size(self, fmax((double)self->draft.size, (double)request->body_size - unfiled));
    if (request->http->stopping) {
        pn_failure_set(&request->failure, PN_FAILURE_UNAVAILABLE, "the server is stopping");
    }
    pn_draft_flush(request);
}

const pn_receiver pn_file_receiver = {begin, receive};

static bool has_room(upload *self, pn_db *db) {
    pn_request *request = self->request;
    pn_file_usage usage = pn_files_usage(db, self->key.owner);
    if (pn_files_exists(db, &self->key)) {
        return true;
    }
    if ((double)(usage.bytes + self->draft.size) > request->service->settings->file_quota) {
        fail_for_quota(request, usage);
    } else if (usage.count >= PN_LIMIT_FILES) {
        pn_failure_set(&request->failure, PN_FAILURE_TOO_LARGE,
                       "a user may have %d files: delete some", PN_LIMIT_FILES);
    }
    return !request->failure.kind;
}

static void store_file(pn_db *db, void *data) {
    upload *self = data;
    pn_request *request = self->request;
    pn_failure_clear(&request->failure);
    free(request->answer);
    request->answer = nullptr;
    if (!has_room(self, db)) {
        return;
    }
    self->is_placed = self->is_placed ||
                      pn_files_place(request->service->store.folder, &self->key, self->draft.path);
    if (!self->is_placed) {
        pn_draft_fail(&request->failure, errno);
        return;
    }
    pn_files_note_name(request->service->store.folder, &self->key,
                       self->is_named ? self->name : "");
    pn_files_insert(db, &(pn_file_record){.owner = self->key.owner,
                                          .id = self->key.id,
                                          .name = self->name,
                                          .bytes = self->draft.size,
                                          .created = pn_time_now(),
                                          .facts = self->facts});
    pn_file_print(request, db, &self->key);
}

static void remove_if_refused(pn_db *db, void *data) {
    const upload *self = data;
    pn_files_tidy(db, self->request->service->store.folder, &self->key);
}

static void on_stored(void *data, const pn_failure *failure) {
    const upload *self = data;
    pn_request *request = self->request;
    if (failure) {
        pn_reply_failure(request, failure);
        return;
    }
    request->service->janitor.has_grown = true;
    pn_reply_answer(request);
    if (request->status == MHD_HTTP_OK) {
        request->status = MHD_HTTP_CREATED;
        pn_reply_header(request, "Location", "/v1/files/%s", self->key.id);
    }
}

static void on_described(pn_request *request) {
    upload *self = request->state;
    pn_message *yield = &request->check.yield;
    snprintf(self->key.owner, sizeof self->key.owner, "%s", request->user.name);
    snprintf(self->key.id, sizeof self->key.id, "%s", pn_message_take_text(yield));
    self->facts = pn_message_take_text(yield);
    self->change = (pn_change){.apply = store_file,
                               .settle = remove_if_refused,
                               .done = on_stored,
                               .data = self,
                               .durable = true};
    pn_store_change(&request->service->store, &self->change);
}

static void describe(pn_request *request) {
    upload *self = request->state;
    self->is_named = self->name[0] != '\0';
    if (!self->is_named) {
        strcpy(self->name, "unnamed");
    }
    pn_check check = {.kind = PN_CHECK_FILE,
                      .path = self->draft.path,
                      .body = self->name,
                      .body_size = strlen(self->name)};
    pn_request_check(request, &check, on_described);
}

void pn_post_file(pn_request *request) {
    upload *self = request->state;
    bool is_whole = !self->form || MHD_destroy_post_processor(self->form) == MHD_YES;
    self->form = nullptr;
    if (!is_whole) {
        fail_for_form(request, "is cut off");
        pn_reply_failure(request, &request->failure);
        return;
    }
    pn_draft_finish(request, describe);
}
