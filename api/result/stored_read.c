/* Nothing in the file is trusted until it has been held against the file's size. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "api/job/job.h"
#include "api/result/stored.h"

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

/* The bytes that an entry of the header points to, or NULL if they are not in the file. */
static char *find_part(const pn_stored *stored, const cJSON *entry, size_t *size) {
    const pn_stored_preamble *preamble = (const pn_stored_preamble *)stored->bytes;
    double offset = number(entry, "offset");
    double length = number(entry, "size");
    double room = (double)(stored->size - preamble->data_offset);
    if (!(offset >= 0 && length >= 1 && offset + length <= room) ||
        fmod(offset, PN_STORED_ALIGNMENT) != 0) {
        return NULL;
    }
    *size = (size_t)length;
    return stored->bytes + preamble->data_offset + (size_t)offset;
}

static bool read_texts(pn_stored *stored, const cJSON *table) {
    for (int i = 0; i < PN_STORED_TEXT_COUNT; i++) {
        const cJSON *entry = member(table, pn_stored_text_names[i]);
        size_t size = 0;
        stored->texts[i] = find_part(stored, entry, &size);
        if (entry && (!stored->texts[i] || stored->texts[i][size - 1] != 0)) {
            return false;
        }
    }
    return stored->texts[PN_STORED_TEXT_JOB] && stored->texts[PN_STORED_TEXT_NAME] &&
           (stored->texts[PN_STORED_TEXT_RESULT] || stored->texts[PN_STORED_TEXT_ERROR]);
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

static bool read_arrays(pn_stored *stored, const cJSON *table) {
    static const bool required[][PN_FIELD_COUNT] = {
        [PN_BASIS_SPLINE] = {[PN_FIELD_COEFFICIENTS] = true, [PN_FIELD_DILATATION] = true},
        [PN_BASIS_NODAL] = {[PN_FIELD_DISPLACEMENT] = true,
                            [PN_FIELD_DILATATION] = true,
                            [PN_FIELD_STRAIN] = true,
                            [PN_FIELD_STRESS] = true},
    };
    pn_frame *frame = &stored->frame;
    for (pn_field field = 0; field < PN_FIELD_COUNT; field++) {
        const cJSON *entry = member(table, pn_field_names[field]);
        if (!entry && !required[frame->basis][field]) {
            continue;
        }
        pn_box box = pn_frame_array_box(frame);
        size_t values = (size_t)pn_box_size(&box) * pn_field_components(field, box.dimension);
        size_t size = 0;
        frame->arrays[field] = (double *)find_part(stored, entry, &size);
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
    const cJSON *parameter = NULL;
    cJSON_ArrayForEach(parameter, member(exact, "parameters")) {
        if (!parameter->string || scope.parameter_count == PN_LIMIT_PARAMETERS) {
            return false;
        }
        parameters[scope.parameter_count++] =
            (pn_parameter){parameter->string, cJSON_GetNumberValue(parameter)};
    }
    pn_expression formulas[3] = {0};
    for (int axis = 0; axis < scope.dimension; axis++) {
        formulas[axis].text =
            cJSON_GetStringValue(cJSON_GetArrayItem(member(exact, "formulas"), axis));
    }
    pn_error error;
    return pn_exact_create(formulas, &scope, &frame->exact, &error) == PN_OK;
}

static bool read_solution(pn_stored *stored, const cJSON *header) {
    pn_frame *frame = &stored->frame;
    const char *basis = cJSON_GetStringValue(member(header, "basis"));
    if (!basis) {
        return false;
    }
    bool is_nodal = strcmp(basis, pn_basis_names[PN_BASIS_NODAL]) == 0;
    frame->basis = is_nodal ? PN_BASIS_NODAL : PN_BASIS_SPLINE;
    frame->lame = (pn_lame){number(header, "lambda"), number(header, "mu")};
    frame->plane_stress = cJSON_IsTrue(member(header, "plane_stress"));
    const cJSON *exact = member(header, "exact");
    return read_grid(member(header, "grid"), stored->size, &frame->grid) &&
           read_arrays(stored, member(header, "arrays")) && (!exact || read_exact(frame, exact));
}

static bool read_header(pn_stored *stored) {
    const pn_stored_preamble *preamble = (const pn_stored_preamble *)stored->bytes;
    if (preamble->file_size != stored->size || preamble->data_offset > stored->size ||
        preamble->data_offset <= sizeof *preamble ||
        preamble->data_offset % PN_STORED_ALIGNMENT != 0 ||
        stored->bytes[preamble->data_offset - 1] != 0) {
        return false;
    }
    cJSON *header = pn_json_parse(stored->bytes + sizeof *preamble);
    bool whole = read_texts(stored, member(header, "texts"));
    stored->has_solution = !stored->texts[PN_STORED_TEXT_ERROR];
    whole = whole && (!stored->has_solution || read_solution(stored, header));
    cJSON_Delete(header);
    return whole;
}

/* Returns 0 or an errno value. A file too short for a preamble is not mapped. */
static int map_file(pn_stored *stored, const char *folder) {
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/" PN_STORED_NAME, folder) >= (int)sizeof path) {
        return ENAMETOOLONG;
    }
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        return errno;
    }
    struct stat status;
    int fault = fstat(file, &status) == 0 ? 0 : errno;
    if (!fault && status.st_size >= (off_t)sizeof(pn_stored_preamble)) {
        char *bytes = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_SHARED, file, 0);
        if (bytes == MAP_FAILED) {
            fault = errno;
        } else {
            stored->bytes = bytes;
            stored->size = (size_t)status.st_size;
        }
    }
    close(file);
    return fault;
}

void pn_stored_refuse(pn_failure *failure) {
    if (errno == ENOMEM) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the stored result");
    } else {
        pn_failure_set(failure, PN_FAILURE_INTERNAL,
                       "the stored result is cut short or damaged; submit the job again");
    }
}

bool pn_stored_open(pn_stored *stored, const char *folder, pn_failure *failure) {
    *stored = (pn_stored){0};
    int fault = map_file(stored, folder);
    if (fault) {
        char reason[128];
        pn_failure_set(failure, fault == ENOENT ? PN_FAILURE_NOT_FOUND : PN_FAILURE_UNAVAILABLE,
                       "the job's stored result cannot be opened: %s",
                       strerror_r(fault, reason, sizeof reason));
        return false;
    }
    const pn_stored_preamble *preamble = (const pn_stored_preamble *)stored->bytes;
    bool is_ours =
        preamble && memcmp(preamble->magic, PN_STORED_MAGIC, sizeof preamble->magic) == 0;
    if (is_ours && preamble->version > PN_STORED_VERSION) {
        pn_failure_set(failure, PN_FAILURE_INTERNAL,
                       "the stored result has format %" PRIu64 ", from a newer perinav; this one "
                       "reads up to format %d",
                       preamble->version, PN_STORED_VERSION);
        return false;
    }
    errno = 0;
    if (!is_ours || !read_header(stored)) {
        pn_stored_refuse(failure);
        return false;
    }
    return true;
}

void pn_stored_close(pn_stored *stored) {
    pn_exact_free(stored->frame.exact);
    if (stored->bytes) {
        munmap(stored->bytes, stored->size);
    }
    *stored = (pn_stored){0};
}

void pn_stored_release(const pn_stored *stored) {
    madvise(stored->bytes, stored->size, MADV_DONTNEED);
}
