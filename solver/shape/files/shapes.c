/* The domain and the regions that come from files. */
#include "solver/base/memory.h"
#include "solver/shape/files/steps.h"
#include "solver/shape/part.h"

static bool has_text(const char *text) {
    return text && *text;
}

static bool check_content(const pn_attaching *work, const pn_input *input, const char *path) {
    int dimension = work->problem->grid.dimension;
    if (input->kind != PN_INPUT_ARRAY && input->dimension != dimension) {
        /* Without its cells, the grid's dimension may be a mere stand-in. */
        if (pn_is_unknown(work->faults, "/grid/cells")) {
            pn_excuse(work->faults, path);
        }
        pn_fault(work->faults, pn_path_member(path, "file").text,
                 "the file's part is %dD, and the grid is %dD", input->dimension, dimension);
        return false;
    }
    return true;
}

static bool check_scale(const pn_attaching *work, const pn_facets_options *options,
                        const char *path) {
    for (int axis = 0; axis < 3; axis++) {
        if (options->scale[axis] == 0) {
            pn_fault(work->faults, pn_path_member(path, "scale").text, "the scale must not be 0");
            return false;
        }
    }
    return true;
}

/* The solid of the file's `set`, or of all of it. nullptr with a fault. */
static const pn_facets *build(const pn_attaching *work, pn_file *file, const pn_shape_file *placed,
                              const char *set, const char *path) {
    pn_facets_options options = {.set = set};
    for (int axis = 0; axis < 3; axis++) {
        options.scale[axis] = placed->scale * placed->scales[axis];
        options.shift[axis] = placed->shift[axis];
    }
    if (!check_content(work, file->input, path) || !check_scale(work, &options, path)) {
        return nullptr;
    }
    const pn_file_solid *solid = nullptr;
    pn_error error;
    if (pn_file_build(file, &options, &solid, &error) != PN_OK) {
        pn_attach_fault(work, path, set ? "set" : "file", &error);
        return nullptr;
    }
    pn_attach_warnings(work, &solid->warnings, path);
    return solid->facets;
}

static const pn_facets *attach_shape(const pn_attaching *work, const pn_shape_file *shape,
                                     const char *path) {
    pn_file *file = pn_attach_file(work, shape->file, path);
    return file ? build(work, file, shape, has_text(shape->set) ? shape->set : nullptr, path)
                : nullptr;
}

void pn_attach_domain(const pn_attaching *work) {
    pn_attachments *attached = &work->problem->attached;
    if (work->problem->domain_file.is_given) {
        attached->domain = attach_shape(work, &work->problem->domain_file, "/domain");
        attached->slack = attached->domain ? pn_part_slack(attached->domain) : 0;
    }
}

static const pn_facets *attach_set(const pn_attaching *work, const char *set, const char *path) {
    const pn_shape_file *domain = &work->problem->domain_file;
    if (!pn_is_sound(work->faults, path) || !pn_is_sound(work->faults, "/domain")) {
        return nullptr;
    }
    if (!has_text(set)) {
        pn_fault(work->faults, path, "a region's shape needs a \"set\" or a \"file\"");
        return nullptr;
    }
    if (!domain->is_given) {
        pn_fault(work->faults, pn_path_member(path, "set").text,
                 "a set belongs to a file, and the job's \"domain\" is none; name the \"file\" "
                 "beside the set");
        return nullptr;
    }
    pn_file *file = pn_attach_file(work, domain->file, "/domain");
    return file ? build(work, file, domain, set, path) : nullptr;
}

void pn_attach_regions(const pn_attaching *work) {
    pn_problem *problem = work->problem;
    pn_attachments *attached = &problem->attached;
    for (size_t i = 0; i < problem->region_count; i++) {
        const pn_shape_file *shape = &problem->regions[i].where_file;
        if (!shape->is_given) {
            continue;
        }
        if (!attached->regions) {
            attached->regions = pn_allocate((int64_t)problem->region_count, sizeof(pn_facets *));
        }
        if (!attached->regions) {
            work->faults->incomplete = true;
            return;
        }
        pn_path path = pn_path_of("/regions/%zu/where", i);
        attached->regions[i] = shape->file ? attach_shape(work, shape, path.text)
                                           : attach_set(work, shape->set, path.text);
        if (attached->regions[i] && shape->file) {
            double low[3];
            double high[3];
            pn_facets_bounds(attached->regions[i], low, high);
            pn_attach_meets_box(work, "the region", low, high, path.text);
            pn_attach_compare_size(work, "the region", low, high, path.text);
        }
    }
}
