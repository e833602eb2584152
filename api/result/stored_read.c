/* Nothing in the file is trusted until it has been held against the file's size. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "api/job/job.h"
#include "api/result/draft.h"
#include "api/result/stored.h"

/* Bounds on an index's counts, which keep their products in range. */
constexpr double MOST_ROWS = 0x1p32;
constexpr double MOST_COLUMNS = 0x1p24;

typedef struct reader {
    pn_stored *stored;
    int file;
    size_t size;
    pn_stored_preamble preamble;
} reader;

static const cJSON *member(const cJSON *object, const char *name) {
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

/* NaN if there is none. */
static double number(const cJSON *object, const char *name) {
    return cJSON_GetNumberValue(member(object, name));
}

static double number_at(const cJSON *object, const char *name, int index) {
    return cJSON_GetNumberValue(cJSON_GetArrayItem(member(object, name), index));
}

/* Where an entry of the header points to, or 0 if that is not in the file. */
static size_t find_part(const reader *self, const cJSON *entry, size_t *size) {
    double offset = number(entry, "offset");
    double length = number(entry, "size");
    double room = (double)(self->size - self->preamble.data_offset);
    if (!(offset >= 0 && length >= 1 && offset + length <= room) ||
        fmod(offset, PN_STORED_ALIGNMENT) != 0) {
        return 0;
    }
    *size = (size_t)length;
    return self->preamble.data_offset + (size_t)offset;
}

/* For free(); nullptr unless the bytes can be read, and end in a zero. */
static char *read_text(const reader *self, size_t offset, size_t size) {
    char *text = malloc(size);
    if (text && (pn_read_at(self->file, text, size, offset) != 0 || text[size - 1] != 0)) {
        free(text);
        return nullptr;
    }
    return text;
}

static bool read_texts(const reader *self, const cJSON *table) {
    char **texts = self->stored->texts;
    for (int i = 0; i < PN_STORED_TEXT_COUNT; i++) {
        const cJSON *entry = member(table, pn_stored_text_names[i]);
        size_t size = 0;
        size_t offset = find_part(self, entry, &size);
        texts[i] = offset ? read_text(self, offset, size) : nullptr;
        if (entry && !texts[i]) {
            return false;
        }
    }
    return table;
}

static bool read_count(const cJSON *object, const char *name, double most, int64_t *count) {
    double value = number(object, name);
    bool is_count = value >= 0 && value <= most;
    *count = is_count ? (int64_t)value : 0;
    return is_count;
}

static bool read_series(pn_stored *stored, const cJSON *object) {
    pn_series_extent *series = &stored->series;
    return read_count(object, "frames", PN_LIMIT_FRAMES, &series->frames) &&
           read_count(object, "rows", MOST_ROWS, &series->rows) &&
           read_count(object, "columns", MOST_COLUMNS, &series->columns) &&
           read_count(object, "origin", UINT32_MAX, &series->origin) &&
           stored->texts[PN_STORED_TEXT_HEADING];
}

static bool read_grid(const cJSON *object, size_t most_nodes, pn_grid *grid) {
    grid->dimension = cJSON_GetArraySize(member(object, "cells"));
    if (grid->dimension != 2 && grid->dimension != 3) {
        return false;
    }
    double nodes = 1;
    for (int axis = 0; axis < grid->dimension; axis++) {
        double cells = number_at(object, "cells", axis);
        grid->min[axis] = number_at(object, "min", axis);
        grid->max[axis] = number_at(object, "max", axis);
        nodes *= cells + 1;
        if (!(cells >= 1 && nodes <= (double)most_nodes && grid->min[axis] < grid->max[axis])) {
            return false;
        }
        grid->cells[axis] = (int64_t)cells;
    }
    return true;
}

static bool read_arrays(const reader *self, const cJSON *table) {
    static const bool required[][PN_FIELD_COUNT] = {
        [PN_BASIS_SPLINE] = {[PN_FIELD_COEFFICIENTS] = true, [PN_FIELD_DILATATION] = true},
        [PN_BASIS_NODAL] = {[PN_FIELD_DISPLACEMENT] = true,
                            [PN_FIELD_DILATATION] = true,
                            [PN_FIELD_STRAIN] = true,
                            [PN_FIELD_STRESS] = true},
    };
    pn_frame *frame = &self->stored->frame;
    for (pn_field field = 0; field < PN_FIELD_COUNT; field++) {
        const cJSON *entry = member(table, pn_field_names[field]);
        if (!entry && !required[frame->basis][field]) {
            continue;
        }
        pn_box box = pn_frame_array_box(frame);
        size_t values = (size_t)pn_box_size(&box) * pn_field_components(field, box.dimension);
        size_t size = 0;
        frame->arrays[field] =
            (double *)(self->stored->mapping.bytes + find_part(self, entry, &size));
        if (size != values * sizeof(double)) {
            return false;
        }
    }
    return true;
}

static bool read_exact(pn_frame *frame, const cJSON *exact) {
    pn_parameter parameters[PN_LIMIT_PARAMETERS];
    pn_scope scope = {
        .variables = PN_OF_POSITION,
        .dimension = frame->grid.dimension,
        .h = number(exact, "h"),
        .delta = number(exact, "delta"),
        .lambda = frame->lame.lambda,
        .mu = frame->lame.mu,
        .parameters = parameters,
    };
    const cJSON *parameter = nullptr;
    cJSON_ArrayForEach(parameter, member(exact, "parameters")) {
        if (!parameter->string || scope.parameter_count == PN_LIMIT_PARAMETERS) {
            return false;
        }
        parameters[scope.parameter_count++] =
            (pn_parameter){parameter->string, cJSON_GetNumberValue(parameter)};
    }
    pn_expression formulas[3] = {};
    for (int axis = 0; axis < scope.dimension; axis++) {
        formulas[axis].text =
            cJSON_GetStringValue(cJSON_GetArrayItem(member(exact, "formulas"), axis));
    }
    pn_error error;
    return pn_exact_create(formulas, &scope, &frame->exact, &error) == PN_OK;
}

static bool read_solution(const reader *self, const cJSON *header) {
    pn_frame *frame = &self->stored->frame;
    const char *basis = cJSON_GetStringValue(member(header, "basis"));
    if (!basis || pn_mapping_open(&self->stored->mapping, self->file, self->size) != 0) {
        return false;
    }
    bool is_nodal = strcmp(basis, pn_basis_names[PN_BASIS_NODAL]) == 0;
    frame->basis = is_nodal ? PN_BASIS_NODAL : PN_BASIS_SPLINE;
    frame->lame = (pn_lame){number(header, "lambda"), number(header, "mu")};
    frame->plane_stress = cJSON_IsTrue(member(header, "plane_stress"));
    const cJSON *exact = member(header, "exact");
    return read_grid(member(header, "grid"), self->size, &frame->grid) &&
           read_arrays(self, member(header, "arrays")) && (!exact || read_exact(frame, exact));
}

/* A file is an index, a static job's outcome, or a frame of a series, which has no texts. */
static bool read_contents(const reader *self, const cJSON *header) {
    pn_stored *stored = self->stored;
    const cJSON *table = member(header, "texts");
    const cJSON *series = member(header, "series");
    if (!read_texts(self, table)) {
        return false;
    }
    stored->is_series = series;
    if (series) {
        return read_series(stored, series);
    }
    char *const *texts = stored->texts;
    if (table->child && !(texts[PN_STORED_TEXT_JOB] && texts[PN_STORED_TEXT_NAME] &&
                          (texts[PN_STORED_TEXT_RESULT] || texts[PN_STORED_TEXT_ERROR]))) {
        return false;
    }
    stored->has_solution = !texts[PN_STORED_TEXT_ERROR];
    return !stored->has_solution || read_solution(self, header);
}

static bool read_header(const reader *self) {
    const pn_stored_preamble *preamble = &self->preamble;
    if (preamble->file_size != self->size || preamble->data_offset > self->size ||
        preamble->data_offset <= sizeof *preamble ||
        preamble->data_offset % PN_STORED_ALIGNMENT != 0) {
        return false;
    }
    char *text = read_text(self, sizeof *preamble, preamble->data_offset - sizeof *preamble);
    cJSON *header = pn_json_parse(text);
    bool whole = read_contents(self, header);
    cJSON_Delete(header);
    free(text);
    return whole;
}

void pn_stored_refuse(pn_failure *failure) {
    if (errno == ENOMEM) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the stored result");
    } else {
        pn_failure_set(failure, PN_FAILURE_INTERNAL,
                       "the stored result is cut short or damaged; submit the job again");
    }
}

static bool read_file(reader *self, pn_failure *failure) {
    pn_stored_preamble *preamble = &self->preamble;
    struct stat status = {};
    bool is_ours = fstat(self->file, &status) == 0 &&
                   pn_read_at(self->file, preamble, sizeof *preamble, 0) == 0 &&
                   memcmp(preamble->magic, PN_STORED_MAGIC, sizeof preamble->magic) == 0;
    if (is_ours && preamble->version > PN_STORED_VERSION) {
        pn_failure_set(failure, PN_FAILURE_INTERNAL,
                       "the stored result has format %" PRIu64 ", from a newer perinav; this one "
                       "reads up to format %d",
                       preamble->version, PN_STORED_VERSION);
        return false;
    }
    self->size = (size_t)status.st_size;
    errno = 0;
    if (!is_ours || !read_header(self)) {
        pn_stored_refuse(failure);
        return false;
    }
    return true;
}

bool pn_stored_open(pn_stored *stored, const char *folder, const char *name, pn_failure *failure) {
    *stored = (pn_stored){};
    char path[PATH_MAX];
    bool fits = snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path;
    reader self = {.stored = stored, .file = fits ? open(path, O_RDONLY | O_CLOEXEC) : -1};
    if (self.file < 0) {
        int fault = fits ? errno : ENAMETOOLONG;
        char reason[128];
        pn_failure_set(failure, fault == ENOENT ? PN_FAILURE_NOT_FOUND : PN_FAILURE_UNAVAILABLE,
                       "the job's stored result cannot be opened: %s",
                       strerror_r(fault, reason, sizeof reason));
        return false;
    }
    bool whole = read_file(&self, failure);
    if (!stored->mapping.bytes) {
        close(self.file);
    }
    return whole;
}

void pn_stored_close(pn_stored *stored) {
    for (int i = 0; i < PN_STORED_TEXT_COUNT; i++) {
        free(stored->texts[i]);
    }
    pn_exact_free(stored->frame.exact);
    pn_mapping_close(&stored->mapping);
    *stored = (pn_stored){};
}

char *pn_stored_take(pn_stored *stored, pn_stored_text text) {
    char *taken = stored->texts[text];
    stored->texts[text] = nullptr;
    return taken;
}
