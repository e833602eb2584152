/* The downloads that there are, and finding one by its name. */
#include <stdio.h>
#include <string.h>

#include "api/export/source.h"
#include "solver/base/memory.h"

#define FIELDS "fields/"
#define CSV "text/csv; charset=utf-8"
#define TEXT "text/plain; charset=utf-8"
#define BINARY "application/octet-stream"

enum {
    TAKES_FIELD = PN_TAKES_STRIDE | PN_TAKES_PART
};

typedef struct format {
    const char *name; /* a file's name, or a field's extension */
    const char *content_type;
    pn_source_opener *open;
    unsigned takes;
    bool of_study; /* made from a study's levels; the others need a solution */
} format;

static const format field_formats[] = {
    {"json", "application/json", pn_open_json, TAKES_FIELD, false},
    {"npy", BINARY, pn_open_npy, TAKES_FIELD, false},
    {"bin", BINARY, pn_open_bin, TAKES_FIELD, false},
    {"csv", CSV, pn_open_csv, TAKES_FIELD, false},
    {"png", "image/png", pn_open_png, TAKES_FIELD | PN_TAKES_RANGE, false},
    {0},
};

static const format files[] = {
    {"solution.vti", BINARY, pn_open_vti, PN_TAKES_STRIDE, false},
    {"matrix.mtx", TEXT, pn_open_matrix, 0, false},
    {"rhs.mtx", TEXT, pn_open_rhs, 0, false},
    {"unknowns.csv", CSV, pn_open_unknowns, 0, false},
    {"convergence.csv", CSV, pn_open_convergence_csv, 0, true},
    {"convergence.svg", "image/svg+xml", pn_open_convergence_svg, 0, true},
    {0},
};

static void refuse(const char *what, const char *name, pn_buffer *known, pn_failure *failure) {
    pn_failure_set(failure, PN_FAILURE_NOT_FOUND, "this result has no %s \"%.100s\"; it has %.*s",
                   what, name, (int)known->size, known->size ? known->bytes : "");
    pn_buffer_clear(known);
}

static const format *find_format(const format *table, const char *what, const char *name,
                                 pn_failure *failure) {
    for (const format *row = table; row->name; row++) {
        if (strcmp(row->name, name) == 0) {
            return row;
        }
    }
    pn_buffer known = {0};
    for (const format *row = table; row->name; row++) {
        pn_buffer_print(&known, "%s%s", known.size ? ", " : "", row->name);
    }
    refuse(what, name, &known, failure);
    return NULL;
}

static pn_field find_field(const pn_frame *frame, const char *file, pn_failure *failure) {
    char name[128];
    snprintf(name, sizeof name, "%.*s", (int)(strrchr(file, '.') - file), file);
    pn_field field = pn_field_by_name(name);
    if (field < PN_FIELD_COUNT && pn_frame_has(frame, field)) {
        return field;
    }
    pn_buffer known = {0};
    for (field = 0; field < PN_FIELD_COUNT; field++) {
        if (pn_frame_has(frame, field)) {
            pn_buffer_print(&known, "%s%s", known.size ? ", " : "", pn_field_names[field]);
        }
    }
    refuse("field", name, &known, failure);
    return PN_FIELD_COUNT;
}

static bool is_available(const format *row, const pn_stored *stored, pn_failure *failure) {
    if (row->of_study ? stored->texts[PN_STORED_TEXT_LEVELS] != NULL : stored->has_solution) {
        return true;
    }
    if (stored->has_solution) {
        pn_failure_set(failure, PN_FAILURE_NOT_FOUND,
                       "the job has no `study`, so it has no %s; add \"study\": {\"levels\": 3}",
                       row->name);
    } else {
        pn_failure_set(failure, PN_FAILURE_NOT_READY, "the job failed, so it has no %s",
                       row->of_study ? "finished level" : "solution");
    }
    return false;
}

bool pn_source_open(pn_source *source, const pn_export_request *request, pn_failure *failure) {
    const char *name = request->name;
    bool is_field = strncmp(name, FIELDS, strlen(FIELDS)) == 0;
    const char *dot = strrchr(name, '.');
    const format *row = is_field ? find_format(field_formats, "format", dot ? dot + 1 : "", failure)
                                 : find_format(files, "file", name, failure);
    pn_stored *stored = &source->stored;
    if (!row || !pn_stored_open(stored, request->folder, failure) ||
        !is_available(row, stored, failure)) {
        return false;
    }
    pn_field field = PN_FIELD_DISPLACEMENT;
    if (is_field) {
        field = find_field(&stored->frame, name + strlen(FIELDS), failure);
    }
    source->info.content_type = row->content_type;
    source->files = request->files;
    source->system = request->system;
    return field < PN_FIELD_COUNT &&
           pn_selection_init(&source->selection, stored, field, request, row->takes, failure) &&
           row->open(source, failure);
}

bool pn_export_needs_system(const char *name) {
    const format *row = files;
    while (row->name && strcmp(row->name, name) != 0) {
        row++;
    }
    return row->open == pn_open_matrix || row->open == pn_open_rhs || row->open == pn_open_unknowns;
}

void pn_source_close(pn_source *source) {
    if (source->state) {
        source->free_state(source->state);
    }
    pn_selection_clear(&source->selection);
    pn_stored_close(&source->stored);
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
