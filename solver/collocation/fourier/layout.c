#include "solver/collocation/fourier/layout.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

enum {
    CACHE_LINE = 64,
    PANEL_NUMBERS = 8192,
    PREFETCH_ROWS = 12
};

pn_status pn_workspace_reserve(pn_workspace *workspace, size_t size, pn_error *error) {
    if (size <= workspace->size) {
        return PN_OK;
    }
    pn_workspace_clear(workspace);
    workspace->block = pn_allocate((int64_t)size + CACHE_LINE, 1);
    if (!workspace->block) {
        return pn_fail_memory(error, "the Fourier transforms");
    }
    workspace->bytes = (char *)workspace->block + -(uintptr_t)workspace->block % CACHE_LINE;
    workspace->size = size;
    return PN_OK;
}

void pn_workspace_clear(pn_workspace *workspace) {
    free(workspace->block);
    *workspace = (pn_workspace){};
}

/* Lengths with more or larger odd factors than these take up to three times as long. */
int64_t pn_fast_length(int64_t least) {
    static const int64_t odd_parts[] = {1, 3, 5, 7, 9, 15, 25};
    int64_t best = INT64_MAX;
    for (size_t k = 0; k < PN_COUNT(odd_parts); k++) {
        int64_t length = odd_parts[k] * (odd_parts[k] > 9 ? 16 : 4);
        while (length < least) {
            length *= 2;
        }
        best = length < best ? length : best;
    }
    return best;
}

int64_t pn_panel_lanes(int64_t length, int64_t columns) {
    int64_t groups = (columns + 7) / 8;
    int64_t best = 1;
    for (int64_t width = 2; width <= groups && 8 * width * length <= PANEL_NUMBERS; width++) {
        if (16 * ((width - groups % width) % width) <= groups) {
            best = width;
        }
    }
    return 8 * best;
}

PN_VECTORISED void pn_copy_rows(char *to, size_t to_pitch, const char *from, size_t from_pitch,
                                int64_t count, size_t size) {
    for (int64_t row = 0; row < count; row++) {
        for (size_t at = 0; at < size; at += CACHE_LINE) {
            /* The hardware does not follow strides of more than a page. */
            if (row + PREFETCH_ROWS < count) {
                __builtin_prefetch(from + (row + PREFETCH_ROWS) * from_pitch + at);
            }
            memcpy(to + row * to_pitch + at, from + row * from_pitch + at, CACHE_LINE);
        }
    }
}
