/* A walk over a job's JSON beside the table of keys. */
#include "api/job/read/problem.h"

#include <stdio.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/problem/check/topics.h"
#include "solver/problem/keys/slot.h"
#include "solver/shape/files/attach.h"

/* `dimension` is 0 throughout if the job does not tell it. The problem is 3D then. */
static void read_slot(const pn_item *item, pn_slot slot, int dimension);

static bool convert(const pn_item *item, const pn_slot *slot, pn_value *value) {
    pn_error error;
    *value = pn_item_value(item);
    return pn_item_accept(item, pn_slot_convert(slot, value, "", &error), &error);
}

static void read_component(const pn_item *item, const pn_slot *slot, int component) {
    pn_value value;
    bool is_open = slot->form->may_be_open && cJSON_IsNull(item->json);
    if (!is_open && convert(item, slot, &value) &&
        pn_slot_store(slot, component, &value, item->path.text, nullptr) != PN_OK) {
        item->faults->incomplete = true;
    }
}

static const char *entries_of(const pn_key *form, int rank) {
    if (rank == PN_RANK_MATRIX) {
        return "rows";
    }
    if (form->type == PN_TYPE_FORMULA) {
        return "numbers or formulas";
    }
    return form->type == PN_TYPE_WHOLE ? "whole numbers" : "numbers";
}

/* The part that has `rank` indices left, where those before them make up `component`. */
static void read_axes(const pn_item *item, const pn_slot *slot, int dimension, int rank,
                      int component) {
    if (rank == 0) {
        read_component(item, slot, component);
        return;
    }
    if (!pn_read_axes(item, dimension, entries_of(slot->form, rank))) {
        return;
    }
    int axis = 0;
    bool is_all_null = true;
    for (const cJSON *json = item->json->child; json; json = json->next, axis++) {
        pn_item part = pn_item_element(item, json, (size_t)axis);
        read_axes(&part, slot, dimension, rank - 1, PN_MOST_AXES * component + axis);
        is_all_null &= cJSON_IsNull(json);
    }
    if (is_all_null && slot->form->may_be_open) {
        pn_fault(item->faults, item->path.text, "every component is null, so nothing is set");
    }
}

static void read_surfaces(const pn_item *item, const pn_slot *slot) {
    if (!cJSON_IsArray(item->json) || !item->json->child) {
        read_component(item, slot, 0);
        return;
    }
    unsigned surfaces = 0;
    size_t index = 0;
    for (const cJSON *json = item->json->child; json; json = json->next) {
        pn_item name = pn_item_element(item, json, index++);
        pn_value value;
        surfaces |= convert(&name, slot, &value) ? (unsigned)value.number : 0;
    }
    pn_member_set(slot->form->member, slot->record, surfaces);
}

static void read_entries(const pn_item *item, const pn_slot *slot, int dimension) {
    const pn_key *form = slot->form;
    bool is_map = form->type == PN_TYPE_MAP;
    if (is_map ? !cJSON_IsObject(item->json) : !cJSON_IsArray(item->json)) {
        pn_item_refuse(item, pn_key_wanted(form).text);
        return;
    }
    if (!pn_item_fits(item, form->limit)) {
        return;
    }
    size_t index = 0;
    for (const cJSON *json = item->json->child; json; json = json->next) {
        pn_item part = is_map ? pn_item_entry(item, json) : pn_item_element(item, json, index++);
        if (is_map && pn_key_find_entry(form, slot->record, json->string)) {
            pn_fault(item->faults, part.path.text, "duplicate key");
            continue;
        }
        void *entry = pn_key_add_entry(form, slot->record, json->string);
        if (!entry) {
            item->faults->incomplete = true;
            return;
        }
        read_slot(&part, pn_slot_of_entry(slot, entry), dimension);
    }
}

static int count_given(const pn_item *object, const pn_key *keys, const pn_key *member) {
    int count = 0;
    for (const pn_key *key = keys; key->name; key++) {
        count += key->one_of == member->one_of && key->option == member->option &&
                 pn_body_member(object->json, key->name);
    }
    return count;
}

/* A key of the option of which most is given, or of the first such option. */
static const pn_key *likeliest_option(const pn_item *object, const pn_key *keys,
                                      const pn_one_of *one_of) {
    const pn_key *best = nullptr;
    int most = 0;
    for (const pn_key *key = keys; key->name; key++) {
        int count = key->one_of == one_of ? count_given(object, keys, key) : 0;
        if (count > most) {
            most = count;
            best = key;
        }
    }
    return best;
}

/* Refuses a key that is given beside another option than its own. */
static bool is_excluded(const pn_item *object, const pn_key *keys, const pn_key *key) {
    const pn_key *chosen = key->one_of ? likeliest_option(object, keys, key->one_of) : nullptr;
    if (!chosen || chosen->option == key->option) {
        return false;
    }
    pn_phrase rivals = {""};
    for (const pn_key *rival = chosen; rival->name; rival++) {
        size_t length = strlen(rivals.text);
        if (rival->one_of == chosen->one_of && rival->option == chosen->option) {
            snprintf(rivals.text + length, sizeof rivals.text - length, "%s\"%s\"",
                     length ? " and " : "", rival->name);
        }
    }
    pn_item blamed = key->one_of->blames_object ? *object : pn_item_member(object, key->name);
    pn_fault(object->faults, blamed.path.text, "\"%s\" does not go with %s; %s", key->name,
             rivals.text, key->one_of->if_several);
    return true;
}

/* pn_problem_check misses the others too, and can say more about them. */
static bool must_be_written(const pn_key *key) {
    return key->is_required && !key->needs.key && (key->type != PN_TYPE_OBJECT || key->has_default);
}

static void read_object(const pn_item *item, const pn_slot *slot, int dimension) {
    const pn_key *keys = slot->form->keys;
    if (slot->form->has_short_form && !cJSON_IsObject(item->json)) {
        read_slot(item, pn_slot_of_key(slot, keys), dimension);
        return;
    }
    if (!pn_read_keys(item, slot->form)) {
        return;
    }
    for (const pn_key *key = keys; key->name; key++) {
        pn_item member = pn_item_member(item, key->name);
        if (member.json && !is_excluded(item, keys, key)) {
            read_slot(&member, pn_slot_of_key(slot, key), dimension);
        } else if (!member.json && must_be_written(key)) {
            pn_fault_missing(item->faults, member.path.text, key);
        }
    }
}

static void read_slot(const pn_item *item, pn_slot slot, int dimension) {
    pn_value value = pn_item_value(item);
    pn_error error;
    if (!pn_item_accept(item, pn_slot_choose_form(&slot, &value, dimension, "", &error), &error)) {
        return;
    }
    pn_slot_select(&slot);
    if (slot.form->type == PN_TYPE_OBJECT) {
        read_object(item, &slot, dimension);
    } else if (slot.form->entry) {
        read_entries(item, &slot, dimension);
    } else if (slot.form->type == PN_TYPE_SURFACES) {
        read_surfaces(item, &slot);
    } else {
        read_axes(item, &slot, dimension, (int)slot.form->rank, 0);
    }
}

static int axes_of(const cJSON *vector) {
    int axes = cJSON_IsArray(vector) ? cJSON_GetArraySize(vector) : 0;
    return axes == 2 || axes == 3 ? axes : 0;
}

static int dimension_of_file(const cJSON *object, pn_files *files) {
    const char *name = cJSON_GetStringValue(pn_body_member(object, "file"));
    return name && *name ? pn_files_dimension(files, name) : 0;
}

/* The cells tell it. With a spacing, the domain's file does, or else the box or an array. */
static int dimension_of(const cJSON *job, pn_files *files) {
    const cJSON *grid = pn_body_member(job, "grid");
    const cJSON *cells = pn_body_member(grid, "cells");
    if (cells || !pn_body_member(grid, "spacing")) {
        return axes_of(cells);
    }
    const cJSON *arrays = pn_body_member(job, "arrays");
    int found[] = {
        dimension_of_file(pn_body_member(job, "domain"), files),
        axes_of(pn_body_member(grid, "max")),
        axes_of(pn_body_member(grid, "min")),
        dimension_of_file(cJSON_IsObject(arrays) ? arrays->child : nullptr, files),
    };
    for (size_t i = 0; i < PN_COUNT(found); i++) {
        if (found[i]) {
            return found[i];
        }
    }
    return 0;
}

/* If something should have told the dimension, that has a fault of its own. */
static void refuse_bare_spacing(const pn_problem *problem, pn_notes *faults) {
    if (!problem->domain_file.is_given && problem->array_count == 0 && !problem->has_min &&
        !problem->has_max && pn_is_sound(faults, "/grid")) {
        pn_fault(faults, "/grid/max",
                 "is missing; with a \"spacing\" and no file, the box tells whether the job is 2D "
                 "or 3D");
    }
    pn_excuse(faults, "/grid/cells");
}

pn_problem *pn_read_problem(const pn_item *job, pn_files *files) {
    static const int64_t stand_in_cells[] = {2, 2, 2}; /* for those that cannot be read */
    int dimension = dimension_of(job->json, files);
    pn_problem *problem = nullptr;
    if (pn_problem_create(dimension ? dimension : 3, stand_in_cells, nullptr, nullptr, &problem,
                          nullptr) != PN_OK) {
        job->faults->incomplete = true;
        return nullptr;
    }
    problem->has_cells = false;
    if (pn_item_require(job, pn_job_key.wanted)) {
        read_slot(job, pn_slot_of_job(problem), dimension);
    }
    if (dimension == 0 && problem->spacing > 0) {
        refuse_bare_spacing(problem, job->faults);
    }
    return problem;
}
