#include "solver/shape/files/attach.h"

#include <math.h>
#include <stdio.h>

#include "solver/shape/files/steps.h"

void pn_files_attach(pn_files *files, pn_problem *problem, pn_notes *faults) {
    pn_attaching work = {files, problem, faults};
    pn_attachments *attached = &problem->attached;
    pn_attach_domain(&work);
    pn_attach_grid(&work);
    pn_attach_regions(&work);
    pn_attach_picks(&work);
    pn_attach_arrays(&work);
    pn_files_add_cost(files, &attached->bytes, &attached->seconds);
    faults->incomplete |= attached->warnings.incomplete;
}

int pn_files_dimension(pn_files *files, const char *name) {
    pn_file *file = nullptr;
    pn_error error;
    if (pn_files_read(files, name, &file, &error) != PN_OK) {
        return 0;
    }
    const pn_array *array = &file->input->array;
    if (file->input->kind != PN_INPUT_ARRAY) {
        return file->input->dimension;
    }
    return array->shape[2] > 1 ? 3 : 2;
}

void pn_attach_fault(const pn_attaching *work, const char *path, const char *key,
                     const pn_error *error) {
    if (error->status == PN_NO_MEMORY) {
        work->faults->incomplete = true;
    } else {
        pn_fault(work->faults, pn_path_member(path, key).text, "%s", error->message);
    }
}

void pn_attach_warnings(const pn_attaching *work, const pn_notes *warnings, const char *path) {
    for (size_t i = 0; i < warnings->count; i++) {
        pn_notes_add(&work->problem->attached.warnings, path, "in the file of %s: %s", path,
                     warnings->items[i].text);
    }
}

pn_file *pn_attach_file(const pn_attaching *work, const char *name, const char *path) {
    if (!pn_is_sound(work->faults, path)) {
        return nullptr;
    }
    if (!name || !*name) {
        pn_fault(work->faults, pn_path_member(path, "file").text,
                 "is missing; it must be a file's id or path, in quotes");
        return nullptr;
    }
    pn_file *file = nullptr;
    pn_error error;
    if (pn_files_read(work->files, name, &file, &error) != PN_OK) {
        pn_attach_fault(work, path, "file", &error);
        return nullptr;
    }
    pn_attach_warnings(work, &file->input->warnings, path);
    return file;
}

bool pn_attach_has_box(const pn_attaching *work) {
    const pn_grid *grid = &work->problem->grid;
    bool is_known = pn_is_sound(work->faults, "/grid");
    for (int axis = 0; axis < grid->dimension; axis++) {
        is_known &= grid->max[axis] > grid->min[axis];
    }
    return is_known;
}

pn_phrase pn_box_text(int dimension, const double low[3], const double high[3]) {
    pn_phrase phrase;
    snprintf(phrase.text, sizeof phrase.text, "from %s to %s", pn_point_text(dimension, low).text,
             pn_point_text(dimension, high).text);
    return phrase;
}

bool pn_attach_meets_box(const pn_attaching *work, const char *what, const double low[3],
                         const double high[3], const char *path) {
    const pn_grid *grid = &work->problem->grid;
    double slack = work->problem->attached.slack;
    for (int axis = 0; axis < grid->dimension && pn_attach_has_box(work); axis++) {
        if (high[axis] <= grid->min[axis] + slack || low[axis] >= grid->max[axis] - slack) {
            pn_fault(work->faults, path,
                     "%s lies outside the box: it runs %s, and the box %s. Check its units and "
                     "its place",
                     what, pn_box_text(grid->dimension, low, high).text,
                     pn_box_text(grid->dimension, grid->min, grid->max).text);
            return false;
        }
    }
    return true;
}

void pn_attach_compare_size(const pn_attaching *work, const char *what, const double low[3],
                            const double high[3], const char *path) {
    const pn_grid *grid = &work->problem->grid;
    double size = 0;
    double box_size = 0;
    for (int axis = 0; axis < grid->dimension; axis++) {
        size = fmax(size, high[axis] - low[axis]);
        box_size = fmax(box_size, grid->max[axis] - grid->min[axis]);
    }
    if (pn_attach_has_box(work) && fmin(size, box_size) < PN_SMALLEST_BOX * fmax(size, box_size)) {
        pn_notes_add(&work->problem->attached.warnings, path,
                     "%s at %s is far %s than the box: it runs %s, and the box %s. Check its units",
                     what, path, size > box_size ? "larger" : "smaller",
                     pn_box_text(grid->dimension, low, high).text,
                     pn_box_text(grid->dimension, grid->min, grid->max).text);
    }
}
