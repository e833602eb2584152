#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "api/result/stored.h"
#include "api/wire/json.h"
#include "solver/analysis/result.h"

#define DRAFT_PREFIX PN_STORED_NAME ".draft-"

enum {
    /* The disk is set to work on each slice while the next is copied. */
    WRITE_BACK_SLICE = 2 << 20
};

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
        pn_document_text(header, NULL, text ? text : "0");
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

static layout lay_out(const pn_stored_contents *contents) {
    layout plan = {0};
    pn_document header = {0};
    pn_document_object(&header, NULL);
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
    if (contents->frame) {
        describe_frame(&plan, &header, contents);
    }
    pn_document_end(&header);
    plan.header = pn_json_of_document(&header);
    return plan;
}

/* From here on, functions return 0 or an errno value. */
static int write_at(int file, const void *bytes, size_t size, size_t offset) {
    for (size_t done = 0; done < size;) {
        size_t at = offset + done;
        size_t room = WRITE_BACK_SLICE - at % WRITE_BACK_SLICE;
        size_t count = size - done < room ? size - done : room;
        ssize_t written = pwrite(file, (const char *)bytes + done, count, (off_t)at);
        if (written < 0 && errno != EINTR) {
            return errno;
        }
        if (written == (ssize_t)room) {
            off_t slice = (off_t)(at + room - WRITE_BACK_SLICE);
            sync_file_range(file, slice, WRITE_BACK_SLICE, SYNC_FILE_RANGE_WRITE);
        }
        done += written > 0 ? (size_t)written : 0;
    }
    return 0;
}

/* The gaps between the parts read as zeros. */
static int write_file(int file, const layout *plan) {
    size_t header_size = strlen(plan->header) + 1;
    pn_stored_preamble preamble = {.magic = PN_STORED_MAGIC, .version = PN_STORED_VERSION};
    preamble.data_offset = aligned(sizeof preamble + header_size);
    preamble.file_size = preamble.data_offset + plan->data_size;
    int fault = write_at(file, &preamble, sizeof preamble, 0);
    if (!fault) {
        fault = write_at(file, plan->header, header_size, sizeof preamble);
    }
    for (int i = 0; i < plan->count && !fault; i++) {
        const part *next = &plan->parts[i];
        fault = write_at(file, next->bytes, next->size, preamble.data_offset + next->offset);
    }
    return fault || fdatasync(file) == 0 ? fault : errno;
}

static int sync_folder(int base, const char *path) {
    int folder = openat(base, path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0) {
        return errno == EACCES ? 0 : errno; /* a parent that can be entered but not read */
    }
    int fault = fsync(folder) == 0 || errno == EINVAL ? 0 : errno;
    close(folder);
    return fault;
}

static int publish(int folder, const layout *plan) {
    char draft[64];
    snprintf(draft, sizeof draft, DRAFT_PREFIX "%ld", (long)gettid());
    int file = openat(folder, draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0) {
        return errno;
    }
    int fault = write_file(file, plan);
    if (close(file) != 0 && !fault) {
        fault = errno;
    }
    if (!fault && renameat(folder, draft, folder, PN_STORED_NAME) != 0) {
        fault = errno;
    }
    if (fault) {
        unlinkat(folder, draft, 0);
        return fault;
    }
    fault = sync_folder(folder, ".");
    if (!fault) {
        fault = sync_folder(folder, "..");
    }
    if (fault) {
        unlinkat(folder, PN_STORED_NAME, 0);
    }
    return fault;
}

/* A run that was killed may have left one. */
static void remove_drafts(DIR *folder) {
    for (struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
        if (strncmp(entry->d_name, DRAFT_PREFIX, strlen(DRAFT_PREFIX)) == 0) {
            unlinkat(dirfd(folder), entry->d_name, 0);
        }
    }
}

static int store(const char *path, const layout *plan) {
    bool made = mkdir(path, 0777) == 0;
    if (!made && errno != EEXIST) {
        return errno;
    }
    DIR *folder = opendir(path);
    int fault = errno;
    if (folder) {
        remove_drafts(folder);
        fault = publish(dirfd(folder), plan);
        closedir(folder);
    }
    if (fault && made) {
        rmdir(path);
    }
    return fault;
}

bool pn_stored_write(const char *folder, const pn_stored_contents *contents, pn_failure *failure) {
    layout plan = lay_out(contents);
    int fault = plan.header ? store(folder, &plan) : ENOMEM;
    free(plan.header);
    if (fault == ENOMEM) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for storing the result");
    } else if (fault) {
        char reason[128];
        bool full = fault == ENOSPC || fault == EDQUOT;
        pn_failure_set(
            failure, PN_FAILURE_STORAGE, "the result (%.3g MB) could not be stored: %s%s",
            (double)plan.data_size / 1e6, strerror_r(fault, reason, sizeof reason),
            full ? ". The disk is full: delete old jobs, and submit this one again" : "");
    }
    return !fault;
}
