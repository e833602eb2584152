/* The downloads that there are, and finding one by its name. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "api/export/source.h"
#include "api/result/series.h"
#include "solver/base/memory.h"

#define FIELDS "fields/"
#define FRAMES "frames/"
#define CSV "text/csv; charset=utf-8"
#define TEXT "text/plain; charset=utf-8"
#define BINARY "application/octet-stream"

enum {
    TAKES_FIELD = PN_TAKES_STRIDE | PN_TAKES_PART | PN_TAKES_FRAME
};

/* What a download is made from. */
typedef enum format_need {
    A_FRAME,
    A_STATIC_SOLUTION,
    STUDY_LEVELS,
    A_SERIES,
    A_SERIES_WITH_FRAMES,
} format_need;

typedef struct format {
    const char *name; /* a file's name, or a field's extension */
    const char *content_type;
    pn_source_opener *open;
    unsigned takes;
    format_need need;
} format;

static const format field_formats[] = {
    {"json", "application/json", pn_open_json, TAKES_FIELD, A_FRAME},
    {"npy", BINARY, pn_open_npy, TAKES_FIELD, A_FRAME},
    {"bin", BINARY, pn_open_bin, TAKES_FIELD, A_FRAME},
    {"csv", CSV, pn_open_csv, TAKES_FIELD, A_FRAME},
    {"png", "image/png", pn_open_png, TAKES_FIELD | PN_TAKES_RANGE, A_FRAME},
    {0},
};

static const format files[] = {
    {"solution.vti", BINARY, pn_open_vti, PN_TAKES_STRIDE | PN_TAKES_FRAME, A_FRAME},
    {"surface.vtp", BINARY, pn_open_vtp, PN_TAKES_STRIDE | PN_TAKES_FRAME, A_FRAME},
    {"solution.pvd", "application/xml", pn_open_collection, 0, A_SERIES_WITH_FRAMES},
    {"history.csv", CSV, pn_open_history, 0, A_SERIES},
    {"matrix.mtx", TEXT, pn_open_matrix, 0, A_STATIC_SOLUTION},
    {"rhs.mtx", TEXT, pn_open_rhs, 0, A_STATIC_SOLUTION},
    {"unknowns.csv", CSV, pn_open_unknowns, 0, A_STATIC_SOLUTION},
    {"convergence.csv", CSV, pn_open_convergence_csv, 0, STUDY_LEVELS},
    {"convergence.svg", "image/svg+xml", pn_open_convergence_svg, 0, STUDY_LEVELS},
    {0},
};

static const format frame_file = {FRAMES "K.vti", BINARY, pn_open_vti, PN_TAKES_STRIDE,
                                  A_SERIES_WITH_FRAMES};

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static void add_name(pn_buffer *known, const char *name) {
    pn_buffer_print(known, "%s%s", known->size ? ", " : "", name);
}

static void refuse(const char *what, const char *name, pn_buffer *known, pn_failure *failure) {
    if (known->size == 0) {
        add_name(known, "none");
    }
    pn_failure_set(failure, PN_FAILURE_NOT_FOUND, "this result has no %s \"%.100s\"; it has %.*s",
                   what, name, (int)known->size, known->size ? known->bytes : "");
    pn_buffer_clear(known);
}

static const format *find_format(const format *table, const char *name) {
    while (table->name && strcmp(table->name, name) != 0) {
        table++;
    }
    return table->name ? table : nullptr;
}

/* Whether the name would be a download with FIELDS before it. */
static bool names_field(const pn_source *source, const char *name) {
    const char *dot = strrchr(name, '.');
    if (!dot || !find_format(field_formats, dot + 1)) {
        return false;
    }
    char field[128];
    snprintf(field, sizeof field, "%.*s", (int)(dot - name), name);
    return cJSON_GetObjectItemCaseSensitive(
        cJSON_GetObjectItemCaseSensitive(source->result, "fields"), field);
}

static void refuse_file(pn_source *source, const char *name, pn_failure *failure) {
    if (source->index.texts[PN_STORED_TEXT_RESULT] && !pn_source_read_result(source, failure)) {
        return;
    }
    pn_buffer known = {};
    if (names_field(source, name)) {
        pn_buffer_print(&known, FIELDS "%s", name);
    }
    const cJSON *file = nullptr;
    cJSON_ArrayForEach(file, cJSON_GetObjectItemCaseSensitive(source->result, "files")) {
        add_name(&known, cJSON_IsString(file) ? file->valuestring : "");
    }
    if (source->index.series.frames > 0) {
        add_name(&known, FRAMES "0.vti");
        pn_buffer_print(&known, " to " FRAMES "%" PRId64 ".vti", source->index.series.frames - 1);
    } else if (source->index.is_series) {
        add_name(&known, "history.csv");
    }
    refuse("file", name, &known, failure);
}

static const format *find_field_format(const char *name, pn_failure *failure) {
    const char *dot = strrchr(name, '.');
    const char *extension = dot ? dot + 1 : "";
    const format *found = find_format(field_formats, extension);
    if (!found) {
        pn_buffer known = {};
        for (const format *row = field_formats; row->name; row++) {
            add_name(&known, row->name);
        }
        refuse("format", extension, &known, failure);
    }
    return found;
}

/* K in "frames/K.vti", and -1 for any other name. */
static int64_t frame_named(const char *name) {
    char number[32] = "";
    int end = 0;
    sscanf(name, FRAMES "%9[0-9].vti%n", number, &end);
    return end > 0 && !name[end] ? pn_whole_number(number) : -1;
}

static const format *find_file_format(pn_source *source, const char *name, pn_failure *failure) {
    const format *row = frame_named(name) >= 0 ? &frame_file : find_format(files, name);
    bool needs_series = row && (row->need == A_SERIES || row->need == A_SERIES_WITH_FRAMES);
    if (row && (row->need == A_FRAME || needs_series == source->index.is_series)) {
        return row;
    }
    refuse_file(source, name, failure);
    return nullptr;
}

static pn_field find_field(const pn_frame *frame, const char *file, pn_failure *failure) {
    char name[128];
    snprintf(name, sizeof name, "%.*s", (int)(strrchr(file, '.') - file), file);
    pn_field field = pn_field_by_name(name);
    if (field == PN_FIELD_DEPTH || pn_frame_has(frame, field)) {
        return field;
    }
    pn_buffer known = {};
    for (field = 0; field < PN_FIELD_COUNT; field++) {
        if (pn_frame_has(frame, field)) {
            add_name(&known, pn_field_names[field]);
        }
    }
    refuse("field", name, &known, failure);
    return PN_FIELD_COUNT;
}

static bool is_available(const format *row, const pn_source *source, pn_failure *failure) {
    const pn_stored *index = &source->index;
    if (index->is_series) {
        if (row->need == A_SERIES || index->series.frames > 0) {
            return true;
        }
        pn_failure_set(failure, PN_FAILURE_NOT_READY, "the job %s",
                       source->may_grow ? "has no frame yet: wait for it"
                                        : "ended before its first frame");
        return false;
    }
    bool of_study = row->need == STUDY_LEVELS;
    if (of_study ? index->texts[PN_STORED_TEXT_LEVELS] != nullptr : index->has_solution) {
        return true;
    }
    if (index->has_solution) {
        pn_failure_set(failure, PN_FAILURE_NOT_FOUND,
                       "the job has no `study`, so it has no %s; add \"study\": {\"levels\": 3}",
                       row->name);
    } else {
        pn_failure_set(failure, PN_FAILURE_NOT_READY, "the job failed, so it has no %s",
                       of_study ? "finished level" : "solution");
    }
    return false;
}

/* Sets the source's frame, from the name or the query. */
static bool choose_frame(pn_source *source, const format *row, const pn_export_request *request,
                         pn_failure *failure) {
    const pn_series_extent *series = &source->index.series;
    int64_t count = source->index.is_series ? series->frames : 1;
    const char *given = row == &frame_file ? nullptr : pn_request_argument(request, "frame");
    source->frame = row == &frame_file ? frame_named(request->name) : count - 1;
    if (given) {
        source->frame = pn_whole_number(given);
    }
    if (source->frame >= 0 && source->frame < count) {
        return true;
    }
    if (source->frame >= 0 && source->may_grow) {
        pn_failure_set(failure, PN_FAILURE_NOT_READY,
                       "the job has the frames 0 to %" PRId64 " so far: wait for %" PRId64,
                       count - 1, source->frame);
    } else if (given) {
        pn_failure_set(failure, PN_FAILURE_BAD_REQUEST,
                       "`frame` is \"%.100s\", but must be a whole number from 0 to %" PRId64,
                       given, count - 1);
    } else {
        refuse_file(source, request->name, failure);
    }
    return false;
}

static bool open_frame(pn_source *source, pn_failure *failure) {
    if (!pn_stored_open(&source->frame_file, source->folder, pn_frame_file_name(source->frame).text,
                        failure)) {
        return false;
    }
    if (!source->frame_file.has_solution) {
        errno = 0;
        pn_stored_refuse(failure);
        return false;
    }
    snprintf(source->frame_header, sizeof source->frame_header, "%" PRId64, source->frame);
    return true;
}

/* A frame never changes. The history and the list of frames grow. */
static void set_revision(pn_source *source, const format *row, bool shows_frame) {
    const pn_series_extent *series = &source->index.series;
    int64_t count = row->need == A_SERIES ? series->rows : series->frames;
    source->info.revision =
        (uint64_t)series->origin << 32 | (uint64_t)(shows_frame ? source->frame : count);
}

static bool open_format(pn_source *source, const format *row, const pn_export_request *request,
                        pn_failure *failure) {
    bool shows_frame = row->need == A_FRAME || row == &frame_file;
    if (shows_frame && !choose_frame(source, row, request, failure)) {
        return false;
    }
    bool has_frame_file = shows_frame && source->index.is_series;
    if (has_frame_file && !open_frame(source, failure)) {
        return false;
    }
    pn_stored *stored = has_frame_file ? &source->frame_file : &source->index;
    pn_field field = PN_FIELD_DISPLACEMENT;
    if (starts_with(request->name, FIELDS)) {
        field = find_field(&stored->frame, request->name + strlen(FIELDS), failure);
    }
    source->info.content_type = row->content_type;
    source->files = request->files;
    source->system = request->system;
    set_revision(source, row, shows_frame);
    return field < PN_FIELD_COUNT &&
           pn_selection_init(&source->selection, stored, field, request, row->takes, failure) &&
           row->open(source, failure);
}

static void add_frame_header(pn_source *source) {
    pn_argument *header = source->info.headers;
    while (header->name) {
        header++;
    }
    *header = (pn_argument){"X-Frame", source->frame_header};
}

bool pn_source_open(pn_source *source, const pn_export_request *request, pn_failure *failure) {
    source->folder = request->folder;
    if (!pn_index_open(&source->index, request->folder, &source->may_grow, failure)) {
        return false;
    }
    const format *row = starts_with(request->name, FIELDS)
                            ? find_field_format(request->name, failure)
                            : find_file_format(source, request->name, failure);
    if (!row || !is_available(row, source, failure) ||
        !open_format(source, row, request, failure)) {
        return false;
    }
    if (source->frame_header[0]) {
        add_frame_header(source);
    }
    return true;
}

bool pn_export_needs_system(const char *name) {
    const format *row = find_format(files, name);
    return row && row->need == A_STATIC_SOLUTION;
}

void pn_source_close(pn_source *source) {
    if (source->state) {
        source->free_state(source->state);
    }
    cJSON_Delete(source->result);
    pn_selection_clear(&source->selection);
    pn_stored_close(&source->frame_file);
    pn_stored_close(&source->index);
}

void *pn_source_allocate(pn_source *source, size_t size, void (*free_state)(void *),
                         pn_failure *failure) {
    source->state = pn_allocate(1, size);
    source->free_state = free_state;
    if (!source->state) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the download");
    }
    return source->state;
}

bool pn_source_read_result(pn_source *source, pn_failure *failure) {
    errno = 0;
    source->result = pn_json_parse(source->index.texts[PN_STORED_TEXT_RESULT]);
    if (!source->result) {
        pn_stored_refuse(failure);
    }
    return source->result;
}
