#include "server/routes/draft.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum {
    PIECE_SIZE = 1 << 20
};

void *pn_draft_create(pn_request *request, size_t state_size, void (*release)(void *state)) {
    pn_draft *self = pn_request_state(request, state_size, release);
    if (self) {
        self->descriptor = -1;
        self->lane = &request->service->lanes[PN_LANE_UPLOAD];
    }
    return self;
}

static void remove_file(void *data) {
    pn_draft *self = data;
    if (self->descriptor >= 0) {
        close(self->descriptor);
        unlink(self->path);
    }
    pn_message_clear(&self->arriving);
    pn_message_clear(&self->writing);
}

void pn_draft_free(pn_draft *draft) {
    draft->disposal = (pn_work_item){.work = remove_file, .done = free, .data = draft};
    pn_lane_run(draft->lane, &draft->disposal);
}

void pn_draft_add(pn_draft *draft, const char *bytes, size_t size) {
    pn_message_put(&draft->arriving, bytes, size);
    draft->size += (int64_t)size;
}

static bool open_file(pn_draft *self, const pn_store *store) {
    char id[PN_ID_SIZE];
    char folder[PATH_MAX];
    if (self->descriptor < 0 && pn_id_make(id)) {
        pn_path_join(self->path, pn_path_join(folder, store->folder, PN_DRAFTS_FOLDER), id);
        self->descriptor = open(self->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    }
    return self->descriptor >= 0;
}

static void write_piece(pn_request *request) {
    pn_draft *self = request->state;
    if (self->writing.broken) {
        self->error = ENOMEM;
    } else if (!open_file(self, &request->service->store) ||
               !pn_descriptor_send(self->descriptor, self->writing.bytes, self->writing.size) ||
               (self->is_last && fsync(self->descriptor) != 0)) {
        self->error = errno;
    }
    self->writing.size = 0;
}

void pn_draft_fail(pn_failure *failure, int error) {
    bool is_full = error == ENOSPC || error == EDQUOT;
    pn_failure_set(failure, error == ENOMEM ? PN_FAILURE_NO_MEMORY : PN_FAILURE_STORAGE,
                   "the file could not be stored (%s): %stell the operator", strerror(error),
                   is_full ? "delete some jobs or files, or " : "");
}

static void on_written(pn_request *request) {
    pn_draft *self = request->state;
    if (self->error) {
        pn_draft_fail(&request->failure, self->error);
    }
    if (request->failure.kind) {
        pn_reply_failure(request, &request->failure);
    } else {
        self->then(request);
    }
}

static void start_writing(pn_request *request, pn_handler *then) {
    pn_draft *self = request->state;
    pn_message emptied = self->writing;
    self->writing = self->arriving;
    self->arriving = emptied;
    self->then = then;
    pn_request_suspend(request);
    pn_request_offload(request, PN_LANE_UPLOAD, write_piece, on_written);
}

/* libmicrohttpd may hand over what it has read already even after the request is suspended. */
void pn_draft_flush(pn_request *request) {
    const pn_draft *self = request->state;
    if (request->suspended) {
        return;
    }
    if (request->failure.kind) {
        pn_reply_failure(request, &request->failure);
    } else if (self->arriving.size >= PIECE_SIZE || self->arriving.broken) {
        start_writing(request, pn_request_resume);
    }
}

void pn_draft_finish(pn_request *request, pn_handler *then) {
    pn_draft *self = request->state;
    self->is_last = true;
    start_writing(request, then);
}
