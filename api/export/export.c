/* Turns a source's pieces into a stream of bytes that can be read from any offset. */
#include "api/export/export.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "api/export/source.h"
#include "solver/base/memory.h"

struct pn_export {
    pn_source source;
    int64_t *starts; /* of each piece, and then the end */
    int64_t known;   /* the last index of `starts` that is filled in */
    int64_t held;    /* the piece in the buffer, or -1 */
    pn_buffer buffer;
};

static bool is_whole(const pn_export *export) {
    return pn_mapping_is_whole(&export->source.selection.stored->mapping);
}

static bool hold(pn_export *export, int64_t piece) {
    if (export->held != piece) {
        export->held = piece;
        export->buffer.size = 0;
        export->source.make(&export->source, piece, &export->buffer);
        export->buffer.failed |= !is_whole(export);
    }
    return !export->buffer.failed;
}

/* Learns the starts until one lies beyond the offset, or all are known. */
static bool learn_past(pn_export *export, int64_t offset) {
    pn_source *source = &export->source;
    for (; export->known < source->pieces; export->known++) {
        int64_t piece = export->known;
        if (export->starts[piece] > offset) {
            return true;
        }
        if (!source->size && !hold(export, piece)) {
            return false;
        }
        int64_t size = source->size ? source->size(source, piece) : (int64_t)export->buffer.size;
        export->starts[piece + 1] = export->starts[piece] + size;
    }
    return true;
}

/* The piece that holds an offset below starts[known]. */
static int64_t find_piece(const pn_export *export, int64_t offset) {
    int64_t low = 0;
    for (int64_t high = export->known; high - low > 1;) {
        int64_t middle = low + (high - low) / 2;
        if (export->starts[middle] <= offset) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

static bool begin(pn_export *export) {
    pn_source *source = &export->source;
    export->held = -1;
    export->starts = pn_allocate(source->pieces + 1, sizeof *export->starts);
    source->info.size = -1;
    if (export->starts && (source->size || source->pieces == 1)) {
        source->info.size = pn_export_measure(export);
    }
    return export->starts && !export->buffer.failed;
}

pn_export *pn_export_open(const pn_export_request *request, pn_failure *failure) {
    pn_export *export = pn_allocate(1, sizeof *export);
    if (export && !pn_source_open(&export->source, request, failure)) {
        pn_export_free(export);
        return nullptr;
    }
    if (export && begin(export) && is_whole(export)) {
        return export;
    }
    if (export && !is_whole(export)) {
        errno = 0;
        pn_stored_refuse(failure);
    } else {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the download");
    }
    pn_export_free(export);
    return nullptr;
}

void pn_export_free(pn_export *export) {
    if (export) {
        pn_source_close(&export->source);
        pn_buffer_clear(&export->buffer);
        free(export->starts);
        free(export);
    }
}

const pn_export_info *pn_export_head(const pn_export *export) {
    return &export->source.info;
}

int64_t pn_export_measure(pn_export *export) {
    return learn_past(export, INT64_MAX) ? export->starts[export->known] : -1;
}

int64_t pn_export_read(pn_export *export, int64_t offset, char *buffer, size_t capacity) {
    size_t filled = 0;
    while (filled < capacity) {
        int64_t at = offset + (int64_t)filled;
        if (at < 0 || !learn_past(export, at)) {
            return -1;
        }
        if (at >= export->starts[export->known]) {
            break;
        }
        int64_t piece = find_piece(export, at);
        if (!hold(export, piece)) {
            return -1;
        }
        size_t skip = (size_t)(at - export->starts[piece]);
        size_t left = export->buffer.size - skip;
        size_t count = left < capacity - filled ? left : capacity - filled;
        memcpy(buffer + filled, export->buffer.bytes + skip, count);
        filled += count;
    }
    return (int64_t)filled;
}
