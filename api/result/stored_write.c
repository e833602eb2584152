#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "api/result/draft.h"
#include "api/result/stored.h"
#include "api/wire/json.h"
#include "solver/analysis/result.h"

const char *const pn_stored_text_names[PN_STORED_TEXT_COUNT] = {
#define X(name, key) key,
    PN_STORED_TEXTS(X)
#undef X
};

const char *const pn_basis_names[2] = {[PN_BASIS_SPLINE] = "spline", [PN_BASIS_NODAL] = "nodal"};

typedef struct part {
    const void *bytes;
    size_t size;
    size_t offset; /* in the data */
} part;

typedef struct layout {
    part parts[PN_STORED_TEXT_COUNT + PN_FIELD_COUNT];
    int count;
    size_t data_size;
    char *header;
} layout;

static size_t aligned(size_t size) {
    return (size + PN_STORED_ALIGNMENT - 1) / PN_STORED_ALIGNMENT * PN_STORED_ALIGNMENT;
}

/* Gives a part its place in the data, and says so in the object being written. */
static void place(layout *plan, pn_document *header, const void *bytes, size_t size) {
    size_t offset = aligned(plan->data_size);
    plan->parts[plan->count++] = (part){bytes, size, offset};
    plan->data_size = offset + size;
    pn_document_number(header, "offset", (double)offset);
    pn_document_number(header, "size", (double)size);
}

static void place_array(layout *plan, pn_document *header, const pn_frame *frame, pn_field field) {
    pn_box box = pn_frame_array_box(frame);
    int components = pn_field_components(field, box.dimension);
    double shape[4] = {(double)box.count[0], (double)box.count[1], (double)box.count[2]};
    shape[box.dimension] = components;
    size_t size = (size_t)pn_box_size(&box) * components * sizeof(double);
    pn_document_object(header, pn_field_names[field]);
    place(plan, header, frame->arrays[field], size);
    pn_document_numbers(header, "shape", shape, box.dimension + 1);
    pn_document_end(header);
}

static void describe_exact(pn_document *header, const pn_level *level) {
    pn_document_object(header, "exact");
    pn_document_list(header, "formulas");
    for (int axis = 0; axis < level->grid.dimension; axis++) {
        const char *text = level->problem->exact[axis].text;
        pn_document_text(header, nullptr, text ? text : "0");
    }
    pn_document_end(header);
    pn_document_number(header, "h", level->scope.h);
    pn_document_number(header, "delta", level->scope.delta);
    pn_document_object(header, "parameters");
    for (size_t i = 0; i < level->scope.parameter_count; i++) {
        const pn_parameter *parameter = &level->scope.parameters[i];
        pn_document_number(header, parameter->name, parameter->value);
    }
    pn_document_end(header);
    pn_document_end(header);
}

static void describe_frame(layout *plan, pn_document *header, const pn_stored_contents *contents) {
    const pn_frame *frame = contents->frame;
    pn_grid_describe(&frame->grid, header);
    pn_document_text(header, "basis", pn_basis_names[frame->basis]);
    pn_document_number(header, "lambda", frame->lame.lambda);
    pn_document_number(header, "mu", frame->lame.mu);
    pn_document_flag(header, "plane_stress", frame->plane_stress);
    if (frame->exact) {
        describe_exact(header, contents->level);
    }
    pn_document_object(header, "arrays");
    for (pn_field field = 0; field < PN_FIELD_COUNT; field++) {
        if (frame->arrays[field]) {
            place_array(plan, header, frame, field);
        }
    }
    pn_document_end(header);
}

static void describe_series(pn_document *header, const pn_series_extent *series) {
    pn_document_object(header, "series");
    pn_document_number(header, "frames", (double)series->frames);
    pn_document_number(header, "rows", (double)series->rows);
    pn_document_number(header, "columns", (double)series->columns);
    pn_document_number(header, "origin", (double)series->origin);
    pn_document_end(header);
}

static layout lay_out(const pn_stored_contents *contents) {
    layout plan = {};
    pn_document header = {};
    pn_document_object(&header, nullptr);
    pn_document_object(&header, "texts");
    for (int i = 0; i < PN_STORED_TEXT_COUNT; i++) {
        const char *text = contents->texts[i];
        if (text) {
            pn_document_object(&header, pn_stored_text_names[i]);
            place(&plan, &header, text, strlen(text) + 1);
            pn_document_end(&header);
        }
    }
    pn_document_end(&header);
    if (contents->series) {
        describe_series(&header, contents->series);
    }
    if (contents->frame) {
        describe_frame(&plan, &header, contents);
    }
    pn_document_end(&header);
    plan.header = pn_json_of_document(&header);
    return plan;
}

/* From here on, functions return 0 or an errno value. */

/* The gaps between the parts read as zeros. */
static int write_file(int file, const layout *plan) {
    size_t header_size = strlen(plan->header) + 1;
    pn_stored_preamble preamble = {.magic = PN_STORED_MAGIC, .version = PN_STORED_VERSION};
    preamble.data_offset = aligned(sizeof preamble + header_size);
    preamble.file_size = preamble.data_offset + plan->data_size;
    int fault = pn_write_at(file, &preamble, sizeof preamble, 0);
    if (!fault) {
        fault = pn_write_at(file, plan->header, header_size, sizeof preamble);
    }
    for (int i = 0; i < plan->count && !fault; i++) {
        const part *next = &plan->parts[i];
        fault = pn_write_at(file, next->bytes, next->size, preamble.data_offset + next->offset);
    }
    return fault;
}

static int put(int folder, const char *name, const layout *plan) {
    pn_draft draft;
    int fault = plan->header ? pn_draft_open(&draft, folder) : ENOMEM;
    return fault ? fault : pn_draft_close(&draft, name, write_file(draft.file, plan));
}

int pn_stored_put(int folder, const char *name, const pn_stored_contents *contents) {
    layout plan = lay_out(contents);
    int fault = put(folder, name, &plan);
    free(plan.header);
    return fault;
}

static int publish(int folder, const layout *plan) {
    pn_drafts_remove(folder);
    int fault = put(folder, PN_STORED_NAME, plan);
    if (fault) {
        return fault;
    }
    fault = pn_sync_folder(folder, ".");
    if (!fault) {
        fault = pn_sync_folder(folder, "..");
    }
    if (fault) {
        unlinkat(folder, PN_STORED_NAME, 0);
    }
    return fault;
}

static int store(const char *path, const layout *plan) {
    bool made = mkdir(path, 0777) == 0;
    if (!made && errno != EEXIST) {
        return errno;
    }
    int folder = pn_open_folder(path);
    int fault = errno;
    if (folder >= 0) {
        fault = publish(folder, plan);
        close(folder);
    }
    if (fault && made) {
        rmdir(path);
    }
    return fault;
}

bool pn_stored_write(const char *folder, const pn_stored_contents *contents, pn_failure *failure) {
    layout plan = lay_out(contents);
    int fault = store(folder, &plan);
    free(plan.header);
    if (fault) {
        char what[64];
        snprintf(what, sizeof what, "the result (%.3g MB)", (double)plan.data_size / 1e6);
        pn_refuse_storage(failure, what, fault);
    }
    return !fault;
}
