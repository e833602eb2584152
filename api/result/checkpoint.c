#include "api/result/checkpoint.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "api/result/series.h"

enum {
    BLOCK_BYTES = 1 << 18
};

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static void pass_block(pn_checkpoint *self) {
    self->checksum = crc32_z(self->checksum, (const Bytef *)self->block, self->filled);
    self->offset += self->filled;
}

static uint64_t checksum_with_head(const pn_checkpoint *self) {
    return crc32_z(self->checksum, (const Bytef *)&self->head,
                   offsetof(pn_checkpoint_head, checksum));
}

static bool write_block(pn_checkpoint *self) {
    int fault =
        pn_write_at(self->draft.file, self->block, self->filled, sizeof self->head + self->offset);
    pass_block(self);
    self->filled = 0;
    return !fault;
}

static bool put(void *data, void *bytes, size_t size) {
    pn_checkpoint *self = data;
    for (size_t done = 0; done < size;) {
        size_t count = smaller(size - done, BLOCK_BYTES - self->filled);
        memcpy(self->block + self->filled, (const char *)bytes + done, count);
        self->filled += count;
        done += count;
        if (self->filled == BLOCK_BYTES && !write_block(self)) {
            return false;
        }
    }
    return true;
}

bool pn_checkpoint_begin(pn_checkpoint *checkpoint, int folder, pn_series_extent extent,
                         double seconds) {
    *checkpoint = (pn_checkpoint){
        .archive = {put, checkpoint}, .head = {extent, seconds}, .block = malloc(BLOCK_BYTES)};
    if (checkpoint->block && pn_draft_open(&checkpoint->draft, folder) == 0) {
        return true;
    }
    free(checkpoint->block);
    checkpoint->block = nullptr;
    return false;
}

void pn_checkpoint_end(pn_checkpoint *checkpoint) {
    pn_checkpoint_head *head = &checkpoint->head;
    bool is_whole = !checkpoint->archive.failed && write_block(checkpoint);
    head->size = checkpoint->offset;
    head->checksum = checksum_with_head(checkpoint);
    is_whole = is_whole && pn_write_at(checkpoint->draft.file, head, sizeof *head, 0) == 0;
    if (pn_draft_close(&checkpoint->draft, PN_CHECKPOINT_NAME, !is_whole) == 0) {
        pn_sync_folder(checkpoint->draft.folder, ".");
    }
    free(checkpoint->block);
    checkpoint->block = nullptr;
}

static bool read_block(pn_checkpoint *self) {
    self->filled = smaller(BLOCK_BYTES, self->head.size - self->offset);
    self->taken = 0;
    if (self->filled == 0 || pn_read_at(self->draft.file, self->block, self->filled,
                                        sizeof self->head + self->offset) != 0) {
        return false;
    }
    pass_block(self);
    return true;
}

static bool take(void *data, void *bytes, size_t size) {
    pn_checkpoint *self = data;
    for (size_t done = 0; done < size;) {
        if (self->taken == self->filled && !read_block(self)) {
            return false;
        }
        size_t count = smaller(size - done, self->filled - self->taken);
        memcpy((char *)bytes + done, self->block + self->taken, count);
        self->taken += count;
        done += count;
    }
    return true;
}

/* The solver trusts every byte, so all are checked before it sees one. */
static bool verify(pn_checkpoint *self) {
    while (self->offset < self->head.size) {
        if (!read_block(self)) {
            return false;
        }
    }
    self->offset = self->filled = self->taken = 0;
    return checksum_with_head(self) == self->head.checksum;
}

/* The descriptor, or -1. */
static int open_with_head(int folder, pn_checkpoint_head *head) {
    int file = openat(folder, PN_CHECKPOINT_NAME, O_RDONLY | O_CLOEXEC);
    if (file >= 0 && pn_read_at(file, head, sizeof *head, 0) != 0) {
        close(file);
        return -1;
    }
    return file;
}

bool pn_checkpoint_open(pn_checkpoint *checkpoint, int folder, int64_t origin) {
    *checkpoint = (pn_checkpoint){.archive = {take, checkpoint, .is_reading = true}};
    checkpoint->draft.file = open_with_head(folder, &checkpoint->head);
    if (checkpoint->draft.file < 0) {
        return false;
    }
    checkpoint->block = malloc(BLOCK_BYTES);
    if (!checkpoint->block) {
        close(checkpoint->draft.file);
        return false;
    }
    if (checkpoint->head.extent.origin != origin || !verify(checkpoint)) {
        pn_checkpoint_close(checkpoint);
        return false;
    }
    return true;
}

void pn_checkpoint_close(pn_checkpoint *checkpoint) {
    if (checkpoint->block) {
        close(checkpoint->draft.file);
        free(checkpoint->block);
        checkpoint->block = nullptr;
    }
}

double pn_checkpoint_seconds(const char *folder) {
    int place = pn_open_folder(folder);
    if (place < 0) {
        return 0;
    }
    pn_checkpoint_head head;
    int file = open_with_head(place, &head);
    close(place);
    if (file < 0) {
        return 0;
    }
    close(file);
    return head.seconds > 0 ? head.seconds : 0;
}
