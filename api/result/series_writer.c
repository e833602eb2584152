#include "api/result/series_writer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "api/host/build.h"
#include "api/result/draft.h"
#include "api/wire/buffer.h"

enum {
    COMPARED_BYTES = 4096
};

static int64_t origin_of(const pn_job *job) {
    size_t size = 0;
    const Bytef *build = pn_build_id(&size);
    return (int64_t)crc32_z(crc32_z(0, build, size), (const Bytef *)job->text, strlen(job->text));
}

static char *make_heading(const pn_problem *problem) {
    pn_buffer heading = {};
    for (size_t i = 0; i < pn_history_columns(problem); i++) {
        pn_buffer_print(&heading, "%s%s", i > 0 ? "," : "",
                        pn_history_column_name(problem, i).text);
    }
    pn_buffer_append(&heading, "", 1);
    if (heading.failed) {
        pn_buffer_clear(&heading);
    }
    return heading.bytes;
}

static size_t row_bytes(const pn_series_writer *writer) {
    return (size_t)writer->listed.columns * sizeof(double);
}

/* A copy of the folder that was made while the job ran may lack some of what its index lists. */
static bool has_all(const pn_series_writer *writer, const pn_series_extent *extent) {
    struct stat history;
    bool has = fstat(writer->history, &history) == 0 &&
               (size_t)history.st_size >= (size_t)extent->rows * row_bytes(writer);
    for (int64_t i = 0; has && i < extent->frames; i++) {
        has = faccessat(writer->folder, pn_frame_file_name(i).text, F_OK, 0) == 0;
    }
    return has;
}

/* The index goes first, so that it never lists what is gone. Frames are numbered without gaps. */
static int start_afresh(const pn_series_writer *writer) {
    unlinkat(writer->folder, PN_STORED_NAME, 0);
    pn_series_drop_interim(writer->folder);
    int fault = pn_sync_folder(writer->folder, ".");
    int64_t frame = 0;
    while (unlinkat(writer->folder, pn_frame_file_name(frame).text, 0) == 0) {
        frame++;
    }
    return fault || ftruncate(writer->history, 0) == 0 ? fault : errno;
}

/* An index is found stopped if the daemon died before it had recorded the job's end. */
static int take_over(pn_series_writer *writer, const char *folder, char **result) {
    pn_drafts_remove(writer->folder);
    renameat(writer->folder, PN_STOPPED_NAME, writer->folder, PN_PARTIAL_NAME);
    pn_series_extent found;
    if (pn_series_read(folder, &found, result) && found.origin == writer->listed.origin &&
        has_all(writer, &found)) {
        writer->listed = found;
        return 0;
    }
    free(*result);
    *result = nullptr;
    return start_afresh(writer);
}

int pn_series_writer_open(pn_series_writer *writer, const pn_job *job, const char *folder,
                          char **result) {
    *result = nullptr;
    *writer = (pn_series_writer){
        .job = job,
        .folder = -1,
        .history = -1,
        .heading = make_heading(job->problem),
        .listed = {.columns = (int64_t)pn_history_columns(job->problem), .origin = origin_of(job)},
    };
    if (!writer->heading) {
        return ENOMEM;
    }
    if (mkdir(folder, 0777) != 0 && errno != EEXIST) {
        return errno;
    }
    writer->folder = pn_open_folder(folder);
    if (writer->folder < 0) {
        return errno;
    }
    writer->history = openat(writer->folder, PN_HISTORY_NAME, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (writer->history < 0) {
        return errno;
    }
    int fault = pn_sync_folder(writer->folder, "..");
    return fault ? fault : take_over(writer, folder, result);
}

void pn_series_writer_close(pn_series_writer *writer) {
    if (writer->history >= 0) {
        close(writer->history);
    }
    if (writer->folder >= 0) {
        close(writer->folder);
    }
    free(writer->heading);
}

int pn_series_write_frame(const pn_series_writer *writer, const pn_frame *frame) {
    return pn_stored_put(writer->folder, pn_frame_file_name(frame->index).text,
                         &(pn_stored_contents){.frame = frame});
}

int pn_series_write_row(const pn_series_writer *writer, int64_t index, const double *values) {
    return pn_write_at(writer->history, values, row_bytes(writer),
                       (size_t)index * row_bytes(writer));
}

bool pn_series_has_row(const pn_series_writer *writer, int64_t index, const double *values) {
    size_t size = row_bytes(writer);
    for (size_t done = 0; done < size; done += COMPARED_BYTES) {
        char stored[COMPARED_BYTES];
        size_t count = size - done < sizeof stored ? size - done : sizeof stored;
        if (pn_read_at(writer->history, stored, count, (size_t)index * size + done) != 0 ||
            memcmp(stored, (const char *)values + done, count) != 0) {
            return false;
        }
    }
    return true;
}

int pn_series_unlist(pn_series_writer *writer) {
    writer->listed.frames = writer->listed.rows = 0;
    bool is_gone = unlinkat(writer->folder, PN_PARTIAL_NAME, 0) == 0 || errno == ENOENT;
    return is_gone ? pn_sync_folder(writer->folder, ".") : errno;
}

int pn_series_write_index(pn_series_writer *writer, pn_series_extent extent, const char *result,
                          const char *error, bool has_ended) {
    pn_stored_contents contents = {.series = &extent};
    contents.texts[PN_STORED_TEXT_RESULT] = result;
    contents.texts[PN_STORED_TEXT_ERROR] = error;
    contents.texts[PN_STORED_TEXT_JOB] = has_ended ? writer->job->text : nullptr;
    contents.texts[PN_STORED_TEXT_NAME] = writer->job->name;
    contents.texts[PN_STORED_TEXT_HEADING] = writer->heading;
    int fault = fdatasync(writer->history) == 0 ? pn_sync_folder(writer->folder, ".") : errno;
    if (!fault) {
        fault =
            pn_stored_put(writer->folder, has_ended ? PN_STORED_NAME : PN_PARTIAL_NAME, &contents);
    }
    if (!fault) {
        fault = pn_sync_folder(writer->folder, ".");
    }
    if (!fault) {
        writer->listed = extent;
    }
    if (has_ended && fault) {
        unlinkat(writer->folder, PN_STORED_NAME, 0);
    } else if (has_ended) {
        pn_series_drop_interim(writer->folder);
    }
    return fault;
}
