/* The arrays, as the variables that formulas see. */
#include <math.h>

#include "solver/base/memory.h"
#include "solver/formula/token.h"
#include "solver/problem/keys/key.h"
#include "solver/shape/files/steps.h"

constexpr double MOST_STRETCH = 1.5; /* of a voxel: its longest side over its shortest */

/* A 2D job also takes an array whose third axis has one sample, and a 3D job needs all three. */
static bool check_content(const pn_attaching *work, const pn_input *input, const char *path) {
    const pn_array *array = &input->array;
    int dimension = work->problem->grid.dimension;
    pn_path where = pn_path_member(path, "file");
    if (input->kind != PN_INPUT_ARRAY) {
        pn_fault(work->faults, where.text,
                 "the file holds a shape, not an array; name it as the \"domain\", or as a "
                 "region's \"where\"");
        return false;
    }
    if (array->rank < dimension || (dimension == 2 && array->shape[2] > 1)) {
        if (pn_is_unknown(work->faults, "/grid/cells")) {
            pn_excuse(work->faults, path);
        }
        pn_fault(work->faults, where.text, "the array is %dD, and the grid is %dD%s", array->rank,
                 dimension,
                 array->rank < dimension
                     ? "; to keep it constant along an axis, give it that axis, of length 1"
                     : "");
        return false;
    }
    return true;
}

/* A stored job spells out its defaults, so the box itself must tell. */
static bool is_unit_box(const pn_grid *grid) {
    bool is_unit = true;
    for (int axis = 0; axis < grid->dimension; axis++) {
        is_unit &= grid->min[axis] == 0 && grid->max[axis] == 1;
    }
    return is_unit;
}

/* A job that gives no size at all gets the unit box, whatever the proportions of its scan. An array
 * with a sample at each node is a field of such a job. */
static void check_stretch(const pn_attaching *work, const pn_lookup *lookup, const char *path) {
    const pn_grid *grid = &work->problem->grid;
    double shortest = INFINITY;
    double longest = 0;
    bool is_field = lookup->at_nodes;
    for (int axis = 0; axis < grid->dimension; axis++) {
        int64_t samples = lookup->array->shape[axis];
        is_field &= samples == grid->cells[axis] + 1;
        if (samples > 1) {
            double steps = (double)(samples - lookup->at_nodes);
            shortest = fmin(shortest, (lookup->max[axis] - lookup->min[axis]) / steps);
            longest = fmax(longest, (lookup->max[axis] - lookup->min[axis]) / steps);
        }
    }
    if (!is_field && longest > MOST_STRETCH * shortest) {
        pn_notes_add(&work->problem->attached.warnings, path,
                     "the array %s is stretched to fill the default box, so its voxels are %.3g "
                     "times as long as they are wide. Give its true size as the grid's \"max\", "
                     "or as its own",
                     lookup->name, longest / shortest);
    }
}

static bool place(const pn_attaching *work, const pn_array_file *given, const char *path,
                  pn_lookup *lookup) {
    const pn_grid *grid = &work->problem->grid;
    for (int axis = 0; axis < 3; axis++) {
        lookup->min[axis] = given->has_min ? given->min[axis] : grid->min[axis];
        lookup->max[axis] = given->has_max ? given->max[axis] : grid->max[axis];
        if (axis >= grid->dimension) {
            lookup->max[axis] = lookup->min[axis] + 1;
        } else if (!(lookup->max[axis] > lookup->min[axis]) && pn_attach_has_box(work)) {
            pn_fault(work->faults, pn_path_member(path, given->has_max ? "max" : "min").text,
                     "max must exceed min, but %c runs from %.15g to %.15g", 'x' + axis,
                     lookup->min[axis], lookup->max[axis]);
            return false;
        }
    }
    pn_attach_compare_size(work, "the array", lookup->min, lookup->max, path);
    if (!given->has_max && is_unit_box(grid) && !work->problem->domain_file.is_given) {
        check_stretch(work, lookup, path);
    }
    return pn_attach_meets_box(work, "the array", lookup->min, lookup->max, path);
}

typedef struct search {
    const char *name;
    bool is_found;
} search;

static void look_for_name(const pn_key *, const pn_expression *formula, void *data) {
    search *wanted = data;
    for (pn_token token = pn_token_read(formula->text);
         token.kind != PN_TOKEN_END && !wanted->is_found;
         token = pn_token_read(token.start + token.length)) {
        wanted->is_found = pn_token_is(&token, wanted->name);
    }
}

static bool has_nan(const pn_array *array) {
    int64_t count = array->shape[0] * array->shape[1] * array->shape[2];
    for (int64_t i = 0; i < count && array->type >= PN_SAMPLE_F16; i++) {
        if (isnan(pn_array_sample(array, i))) {
            return true;
        }
    }
    return false;
}

/* At nodes the finite samples reach into the gaps, so NaN cannot mark what is outside a domain. */
static void check_gaps(const pn_attaching *work, const pn_lookup *lookup, const char *path) {
    search use = {lookup->name};
    if (lookup->at_nodes && work->problem->domain.text) {
        look_for_name(nullptr, &work->problem->domain, &use);
    }
    if (use.is_found && has_nan(lookup->array)) {
        pn_notes_add(&work->problem->attached.warnings, path,
                     "the array %s shapes the domain and holds NaN, which its nearest values "
                     "replace, so the body may be two samples too large. Put a number in place of "
                     "NaN, as numpy.nan_to_num does",
                     lookup->name);
    }
}

static bool attach_array(const pn_attaching *work, const pn_array_file *given, pn_lookup *lookup) {
    pn_path path = pn_path_member("/arrays", given->name);
    const pn_file *file = pn_attach_file(work, given->file, path.text);
    if (!file || !check_content(work, file->input, path.text)) {
        return false;
    }
    search use = {given->name};
    pn_key_visit_formulas(&pn_job_key, work->problem, look_for_name, &use);
    if (!use.is_found) {
        pn_notes_add(&work->problem->attached.warnings, path.text,
                     "no formula names the array %s, so it has no effect", given->name);
    }
    *lookup = (pn_lookup){given->name, &file->input->array, given->at_nodes};
    check_gaps(work, lookup, path.text);
    return place(work, given, path.text, lookup);
}

void pn_attach_arrays(const pn_attaching *work) {
    pn_problem *problem = work->problem;
    pn_attachments *attached = &problem->attached;
    if (problem->array_count == 0) {
        return;
    }
    attached->arrays = pn_allocate((int64_t)problem->array_count, sizeof *attached->arrays);
    if (!attached->arrays) {
        work->faults->incomplete = true;
        return;
    }
    bool has_all = true;
    for (size_t i = 0; i < problem->array_count; i++) {
        has_all &= attach_array(work, &problem->arrays[i], &attached->arrays[i]);
    }
    attached->array_count = has_all ? problem->array_count : 0;
}
