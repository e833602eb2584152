#include "api/result/series.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "api/result/draft.h"
#include "solver/base/memory.h"

#define FRAME_PREFIX "frame-"

pn_text pn_frame_file_name(int64_t index) {
    pn_text name;
    snprintf(name.text, sizeof name.text, FRAME_PREFIX "%" PRId64 ".pnr", index);
    return name;
}

/* The partial index gives way to one of the others, perhaps during this search. */
bool pn_index_open(pn_stored *index, const char *folder, bool *may_grow, pn_failure *failure) {
    static const char *const names[] = {PN_STOPPED_NAME, PN_STORED_NAME, PN_PARTIAL_NAME,
                                        PN_STOPPED_NAME, PN_STORED_NAME};
    for (size_t i = 0; i < PN_COUNT(names); i++) {
        pn_failure_clear(failure);
        *may_grow = strcmp(names[i], PN_PARTIAL_NAME) == 0;
        if (pn_stored_open(index, folder, names[i], failure)) {
            return true;
        }
        if (failure->kind != PN_FAILURE_NOT_FOUND) {
            break;
        }
    }
    return false;
}

bool pn_series_read(const char *folder, pn_series_extent *extent, char **result) {
    pn_stored index;
    pn_failure failure = {};
    bool may_grow = false;
    bool is_series = pn_index_open(&index, folder, &may_grow, &failure) && index.is_series;
    if (is_series && extent) {
        *extent = index.series;
    }
    if (is_series && result) {
        *result = pn_stored_take(&index, PN_STORED_TEXT_RESULT);
    }
    pn_stored_close(&index);
    pn_failure_clear(&failure);
    return is_series;
}

static bool is_stopped(int folder) {
    return faccessat(folder, PN_STOPPED_NAME, F_OK, 0) == 0;
}

/* A run writes its outcome before it removes the partial index, so one of the two is found. */
bool pn_series_stop(const char *folder, char **result) {
    int place = pn_series_read(folder, nullptr, nullptr) ? pn_open_folder(folder) : -1;
    if (place < 0) {
        return false;
    }
    if (!is_stopped(place) && renameat(place, PN_PARTIAL_NAME, place, PN_STOPPED_NAME) != 0) {
        renameat(place, PN_STORED_NAME, place, PN_STOPPED_NAME);
    }
    pn_sync_folder(place, ".");
    close(place);
    return pn_series_tidy(folder) && pn_series_read(folder, nullptr, result);
}

static bool is_surplus(const char *name, const void *data) {
    const pn_series_extent *extent = data;
    if (strncmp(name, FRAME_PREFIX, strlen(FRAME_PREFIX)) == 0) {
        return strtoll(name + strlen(FRAME_PREFIX), nullptr, 10) >= extent->frames;
    }
    return strcmp(name, PN_STOPPED_NAME) != 0 && strcmp(name, PN_HISTORY_NAME) != 0;
}

/* An index that cannot be read just now is no reason to lose its frames. */
bool pn_series_tidy(const char *folder) {
    int place = pn_open_folder(folder);
    if (place < 0) {
        return errno != ENOENT;
    }
    pn_series_extent extent = {.frames = INT64_MAX};
    bool has_series = is_stopped(place);
    if (has_series) {
        pn_series_read(folder, &extent, nullptr);
        pn_remove_where(place, is_surplus, &extent);
    }
    close(place);
    return has_series;
}

void pn_series_drop_interim(int folder) {
    unlinkat(folder, PN_CHECKPOINT_NAME, 0);
    unlinkat(folder, PN_PARTIAL_NAME, 0);
}
