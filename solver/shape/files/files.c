#include "solver/shape/files/files.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/rates.h"
#include "solver/input/vec.h"

enum {
    LONGEST_NAME_SHOWN = 100
};

constexpr double MOST_IDLE_BYTES = 128e6;

static pn_file *file_at(const pn_files *files, int64_t index) {
    return ((pn_file **)files->entries.items)[index];
}

static pn_excerpt title_of(const char *name, const pn_file_place *place) {
    const char *title = place->title[0] ? place->title : name;
    return pn_excerpt_of(title, strlen(title), LONGEST_NAME_SHOWN);
}

static pn_status blame(const char *title, pn_error *error) {
    pn_error_set(error, error->status, "", "%s: %s", title, error->message);
    return error->status;
}

static void clear_solid(pn_file_solid *solid) {
    free((char *)solid->options.set);
    pn_facets_free(solid->facets);
    pn_notes_clear(&solid->warnings);
}

static void free_file(pn_file *file) {
    for (int64_t i = 0; i < file->solids.count; i++) {
        clear_solid((pn_file_solid *)file->solids.items + i);
    }
    pn_list_clear(&file->solids);
    pn_input_free(file->input);
    free(file->name);
    free(file);
}

/* A file that is refused is kept too, with the reason. nullptr if memory runs out. */
static pn_file *add_file(pn_files *files, const char *name, pn_file_place *place) {
    pn_file *file = calloc(1, sizeof *file);
    if (!file) {
        return nullptr;
    }
    int64_t count = files->entries.count;
    file->title = title_of(name, place);
    file->name = strdup(name);
    if (file->name) {
        pn_list_append(&files->entries, (const void *)&file, 1, sizeof(pn_file *));
    }
    if (files->entries.count == count) {
        free_file(file);
        return nullptr;
    }
    if (pn_file_map(place, &file->refusal) == PN_OK) {
        size_t limit = files->memory_limit ? files->memory_limit : SIZE_MAX;
        file->size = place->size;
        pn_input_parse(place->bytes, place->size, limit, &file->input, &file->refusal);
        pn_file_unmap(place);
    }
    return file;
}

pn_status pn_files_read(pn_files *files, const char *name, pn_file **file, pn_error *error) {
    pn_file_place place = {};
    *file = nullptr;
    if (files->find(files->data, name, &place, error) != PN_OK) {
        return blame(title_of(name, &place).text, error);
    }
    pn_file *found = nullptr;
    for (int64_t i = 0; i < files->entries.count && !found; i++) {
        found = strcmp(file_at(files, i)->name, name) == 0 ? file_at(files, i) : nullptr;
    }
    found = found ? found : add_file(files, name, &place);
    if (!found) {
        return pn_fail_memory(error, "a file");
    }
    if (!found->input) {
        *error = found->refusal;
        return blame(found->title.text, error);
    }
    found->is_used = true;
    *file = found;
    return PN_OK;
}

static bool are_equal(const pn_facets_options *a, const pn_facets_options *b) {
    bool equal = a->set && b->set ? strcmp(a->set, b->set) == 0 : a->set == b->set;
    for (int axis = 0; axis < 3; axis++) {
        equal &= a->scale[axis] == b->scale[axis] && a->shift[axis] == b->shift[axis];
    }
    return equal;
}

static pn_status add_solid(pn_file *file, pn_file_solid *solid, const char *set, pn_error *error) {
    solid->options.set = set ? strdup(set) : nullptr;
    if (set && !solid->options.set) {
        return pn_fail_memory(error, "a set's name");
    }
    if (pn_facets_build(file->input, &solid->options, &solid->warnings, &solid->facets, error) !=
        PN_OK) {
        return blame(file->title.text, error);
    }
    int64_t count = file->solids.count;
    if (!solid->warnings.incomplete) {
        pn_list_push(&file->solids, *solid);
    }
    return file->solids.count > count ? PN_OK : pn_fail_memory(error, "the part's surface");
}

pn_status pn_file_build(pn_file *file, const pn_facets_options *options,
                        const pn_file_solid **solid, pn_error *error) {
    int64_t index = 0;
    while (index < file->solids.count &&
           !are_equal(&((pn_file_solid *)file->solids.items)[index].options, options)) {
        index++;
    }
    if (index == file->solids.count) {
        pn_file_solid fresh = {*options};
        pn_status status = add_solid(file, &fresh, options->set, error);
        if (status != PN_OK) {
            clear_solid(&fresh);
            return status;
        }
    }
    pn_file_solid *found = (pn_file_solid *)file->solids.items + index;
    found->is_used = true;
    *solid = found;
    return PN_OK;
}

static double array_bytes(const pn_array *array) {
    double count = (double)array->shape[0] * (double)array->shape[1] * (double)array->shape[2];
    return array->samples ? count * (double)pn_sample_size(array->type) : 0;
}

static double input_bytes(const pn_input *input) {
    const pn_mesh *mesh = &input->mesh;
    int64_t members = mesh->connectivity.count;
    for (int64_t i = 0; i < mesh->sets.count; i++) {
        for (int kind = 0; kind < PN_MEMBER_KINDS; kind++) {
            members += ((const pn_mesh_set *)mesh->sets.items)[i].members[kind].count;
        }
    }
    return array_bytes(&input->array) +
           (double)(mesh->nodes.count * sizeof(pn_vec) + mesh->elements.count * sizeof(pn_element) +
                    members * sizeof(int32_t) + input->cells.keys.count * sizeof(uint64_t));
}

/* What a file and its solids keep adds up. What reading takes besides counts only once. */
typedef struct cost {
    double kept;
    double passing;
    double seconds;
} cost;

/* A job may have very many files, so here the rounding to huge pages adds up. */
static double rounding_of(double bytes, double blocks) {
    return PN_BLOCK_ROUNDING_BYTES * fmin(blocks, floor(bytes / PN_LEAST_ROUNDED_BYTES));
}

static void add_cost(const pn_file *file, bool only_used, cost *sum) {
    const pn_input *input = file->input;
    if (!input || (only_used && !file->is_used)) {
        return;
    }
    double elements = (double)(input->mesh.elements.count + input->cells.keys.count);
    sum->kept += input_bytes(input) + rounding_of(array_bytes(&input->array), 1);
    sum->passing = fmax(sum->passing, (double)file->size + input_bytes(input));
    sum->seconds += PN_PARSE_BYTE_SECONDS * (double)file->size +
                    PN_ARRAY_BYTE_SECONDS * array_bytes(&input->array);
    for (int64_t i = 0; i < file->solids.count; i++) {
        const pn_file_solid *solid = (const pn_file_solid *)file->solids.items + i;
        if (only_used && !solid->is_used) {
            continue;
        }
        double facets = pn_facets_count(solid->facets);
        double bytes = pn_facets_bytes(solid->facets);
        sum->kept += bytes + rounding_of(bytes, PN_BLOCKS_OF_A_SOLID);
        sum->passing =
            fmax(sum->passing, PN_ELEMENT_RATE.bytes * elements + PN_FACET_RATE.bytes * facets);
        sum->seconds += PN_ELEMENT_RATE.seconds * elements +
                        fmax(PN_FACET_RATE.seconds * facets, PN_SOLID_BYTE_SECONDS * bytes);
    }
}

static cost cost_of(const pn_files *files, bool only_used) {
    cost sum = {};
    for (int64_t i = 0; i < files->entries.count; i++) {
        add_cost(file_at(files, i), only_used, &sum);
    }
    return sum;
}

void pn_files_add_cost(const pn_files *files, double *bytes, double *seconds) {
    cost sum = cost_of(files, true);
    *bytes += PN_LIST_MARGIN * sum.kept + sum.passing;
    *seconds += sum.seconds;
}

static void recycle_solids(pn_file *file, bool drops) {
    pn_file_solid *solids = file->solids.items;
    int64_t kept = 0;
    for (int64_t i = 0; i < file->solids.count; i++) {
        if (drops && !solids[i].is_used) {
            clear_solid(&solids[i]);
            continue;
        }
        solids[kept] = solids[i];
        solids[kept++].is_used = false;
    }
    file->solids.count = kept;
}

void pn_files_recycle(pn_files *files) {
    bool drops = cost_of(files, false).kept > MOST_IDLE_BYTES;
    int64_t kept = 0;
    for (int64_t i = 0; i < files->entries.count; i++) {
        pn_file *file = file_at(files, i);
        if (drops && !file->is_used) {
            free_file(file);
            continue;
        }
        recycle_solids(file, drops);
        file->is_used = false;
        ((pn_file **)files->entries.items)[kept++] = file;
    }
    files->entries.count = kept;
}

void pn_files_clear(pn_files *files) {
    for (int64_t i = 0; i < files->entries.count; i++) {
        free_file(file_at(files, i));
    }
    pn_list_clear(&files->entries);
}
