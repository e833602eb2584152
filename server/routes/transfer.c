#include "server/routes/transfer.h"

#include <inttypes.h>
#include <string.h>

#include "server/http/conditions.h"

enum {
    PIECE_SIZE = 1 << 20,
    SEND_SIZE = 1 << 18,
};

static void close_source(void *data) {
    pn_transfer *self = data;
    self->source->close(self);
    free(self->piece);
}

static void dispose(void *state) {
    pn_transfer *self = state;
    self->disposal = (pn_work_item){.work = close_source, .done = free, .data = self};
    pn_lane_run(self->lane, &self->disposal);
}

void *pn_transfer_create(pn_request *request, size_t state_size, const pn_transfer_source *source) {
    pn_transfer *self = pn_request_state(request, state_size, dispose);
    if (self) {
        self->size = -1;
        self->source = source;
        self->lane = &request->service->lanes[PN_LANE_DOWNLOAD];
    }
    return self;
}

static void make_piece(pn_request *request) {
    pn_transfer *self = request->state;
    self->offset += self->filled;
    self->sent = 0;
    int64_t left = self->is_partial ? self->range.last + 1 - self->offset : PIECE_SIZE;
    self->filled =
        self->source->read(self, self->offset, self->piece, left < PIECE_SIZE ? left : PIECE_SIZE);
    self->is_last = self->filled < PIECE_SIZE;
}

static ssize_t read_piece(void *data, [[maybe_unused]] uint64_t position, char *buffer,
                          size_t capacity) {
    pn_request *request = data;
    pn_transfer *self = request->state;
    if (request->suspended) {
        return 0;
    }
    if (self->filled < 0 || request->http->stopping) {
        return MHD_CONTENT_READER_END_WITH_ERROR;
    }
    size_t count = self->filled - self->sent;
    if (count == 0 && self->is_last) {
        /* With a known size, nothing is asked for beyond it, so the content has ended early. */
        return self->size < 0 ? MHD_CONTENT_READER_END_OF_STREAM
                              : MHD_CONTENT_READER_END_WITH_ERROR;
    }
    if (count == 0) {
        pn_request_suspend(request);
        pn_request_offload(request, PN_LANE_DOWNLOAD, make_piece, pn_request_resume);
        return 0;
    }
    count = count < capacity ? count : capacity;
    memcpy(buffer, self->piece + self->sent, count);
    self->sent += (int64_t)count;
    return (ssize_t)count;
}

static void open_source(pn_request *request) {
    pn_transfer *self = request->state;
    self->source->open(request);
    self->piece = malloc(PIECE_SIZE);
    if (!request->failure.kind && !self->piece) {
        pn_failure_set(&request->failure, PN_FAILURE_NO_MEMORY, "out of memory for the download");
    }
}

static void add_cache_headers(pn_request *request) {
    const pn_transfer *self = request->state;
    if (request->status < MHD_HTTP_BAD_REQUEST) {
        pn_reply_header(request, "ETag", "%s", self->etag);
        pn_reply_header(request, "Accept-Ranges", "bytes");
        pn_reply_header(request, "Cache-Control", "private, no-cache");
    }
}

static void reply_with_bytes(pn_request *request) {
    pn_transfer *self = request->state;
    if (!self->is_partial) {
        pn_reply_stream(request, MHD_HTTP_OK, self->content_type,
                        self->size < 0 ? MHD_SIZE_UNKNOWN : (uint64_t)self->size, SEND_SIZE,
                        read_piece);
    } else if (pn_range_resolve(&self->range, self->size)) {
        self->offset = self->range.first;
        pn_reply_stream(request, MHD_HTTP_PARTIAL_CONTENT, self->content_type,
                        self->range.last + 1 - self->range.first, SEND_SIZE, read_piece);
        pn_reply_header(request, "Content-Range", "bytes %" PRId64 "-%" PRId64 "/%" PRId64,
                        self->range.first, self->range.last, self->size);
    } else {
        pn_refuse(request, PN_FAILURE_RANGE, "the file has %" PRId64 " bytes", self->size);
        pn_reply_header(request, "Content-Range", "bytes */%" PRId64, self->size);
        return;
    }
    self->source->add_headers(request);
    add_cache_headers(request);
}

/* The size of a text is found by making all of it. That goes piece by piece, so that other
 * downloads get their turns, and it ends when the client has gone. */
static void measure_piece(pn_request *request) {
    pn_transfer *self = request->state;
    int64_t count = self->source->read(self, self->measured, self->piece, PIECE_SIZE);
    if (count < 0) {
        pn_failure_set(&request->failure, PN_FAILURE_INTERNAL, "the file could not be made");
        return;
    }
    self->measured += count;
    if (count < PIECE_SIZE) {
        self->size = self->measured;
    }
}

/* HTTP/1.0 has no chunks. Without a length, a download that is cut off would look complete. */
static bool needs_size(const pn_request *request) {
    const pn_transfer *self = request->state;
    return self->is_partial || strcmp(request->method, MHD_HTTP_METHOD_HEAD) == 0 ||
           strcmp(request->version, MHD_HTTP_VERSION_1_0) == 0;
}

static void measure_and_reply(pn_request *request) {
    const pn_transfer *self = request->state;
    if (!request->failure.kind && (self->size >= 0 || !needs_size(request))) {
        reply_with_bytes(request);
    } else if (request->failure.kind || pn_request_is_abandoned(request)) {
        pn_reply_failure(request, &request->failure);
    } else {
        pn_request_offload(request, PN_LANE_DOWNLOAD, measure_piece, measure_and_reply);
    }
}

static void on_opened(pn_request *request) {
    pn_transfer *self = request->state;
    const char *condition = pn_request_header(request, "If-Range");
    self->is_partial = self->is_partial && (!condition || strcmp(condition, self->etag) == 0);
    if (request->failure.kind) {
        pn_reply_failure(request, &request->failure);
    } else if (pn_conditions_hold(request, self->etag, self->size)) {
        measure_and_reply(request);
    } else {
        add_cache_headers(request);
    }
}

void pn_transfer_start(pn_request *request) {
    pn_transfer *self = request->state;
    self->is_partial = strcmp(request->method, MHD_HTTP_METHOD_GET) == 0 &&
                       pn_range_parse(pn_request_header(request, "Range"), &self->range);
    pn_request_offload(request, PN_LANE_DOWNLOAD, open_source, on_opened);
}
