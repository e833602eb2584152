/* What dynamics and growth have beyond their frames: the history, and ParaView's list of frames. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "api/export/source.h"
#include "api/result/draft.h"
#include "api/result/series.h"
#include "api/wire/json.h"

enum {
    PIECE_VALUES = 16384
};

typedef struct history_table {
    int file;
    int64_t count;
    double values[PIECE_VALUES];
} history_table;

static void history_table_free(void *state) {
    history_table *table = state;
    if (table->file >= 0) {
        close(table->file);
    }
    free(table);
}

static void make_history(pn_source *source, int64_t piece, pn_buffer *out) {
    history_table *table = source->state;
    int64_t first = piece * PIECE_VALUES;
    int64_t count = table->count - first < PIECE_VALUES ? table->count - first : PIECE_VALUES;
    if (pn_read_at(table->file, table->values, (size_t)count * sizeof(double),
                   (size_t)first * sizeof(double)) != 0) {
        out->failed = true;
    }
    if (piece == 0) {
        pn_buffer_print(out, "%s\n", source->index.texts[PN_STORED_TEXT_HEADING]);
    }
    for (int64_t i = 0; i < count; i++) {
        bool ends_row = (first + i + 1) % source->index.series.columns == 0;
        pn_buffer_number(out, table->values[i], "nan", ends_row ? '\n' : ',');
    }
}

bool pn_open_history(pn_source *source, pn_failure *failure) {
    history_table *table = pn_source_allocate(source, sizeof *table, history_table_free, failure);
    if (!table) {
        return false;
    }
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/" PN_HISTORY_NAME, source->folder);
    table->file = open(path, O_RDONLY | O_CLOEXEC);
    table->count = source->index.series.rows * source->index.series.columns;
    struct stat status;
    if (table->file < 0 || fstat(table->file, &status) != 0 ||
        status.st_size / (off_t)sizeof(double) < table->count) {
        errno = 0;
        pn_stored_refuse(failure);
        return false;
    }
    source->pieces = table->count / PIECE_VALUES + 1;
    source->make = make_history;
    return true;
}

/* ParaView plays frames in the order of their time steps. Growth's factor rises and falls, so there
 * the step is the frame's number. */
static void make_collection(pn_source *source, [[maybe_unused]] int64_t piece, pn_buffer *out) {
    pn_buffer_print(out, "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\" "
                         "byte_order=\"LittleEndian\">\n  <Collection>\n");
    int index = 0;
    const cJSON *frame = nullptr;
    cJSON_ArrayForEach(frame, cJSON_GetObjectItemCaseSensitive(source->result, "frames")) {
        const cJSON *time = cJSON_GetObjectItemCaseSensitive(frame, "time");
        pn_buffer_print(out, "    <DataSet timestep=\"");
        pn_buffer_number(out, time ? cJSON_GetNumberValue(time) : index, "0", '"');
        pn_buffer_print(out, " part=\"0\" file=\"frames/%d.vti\"/>\n", index++);
    }
    pn_buffer_print(out, "  </Collection>\n</VTKFile>\n");
}

bool pn_open_collection(pn_source *source, pn_failure *failure) {
    source->pieces = 1;
    source->make = make_collection;
    return pn_source_read_result(source, failure);
}
