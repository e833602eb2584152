/* A walk over the table of keys. A function that makes JSON returns nullptr if memory runs out. */
#include "api/job/describe.h"

#include "api/wire/builder.h"
#include "solver/base/decimal.h"
#include "solver/problem/keys/key.h"

typedef struct writer {
    pn_builder json;
    const pn_problem *problem;
} writer;

static cJSON *describe(writer *w, const pn_key *form, const void *record);

static cJSON *describe_formula(const pn_key *form, const char *text) {
    double value = 0;
    if (!text && form->may_be_open) {
        return cJSON_CreateNull();
    }
    if (!text || pn_decimal_parse(text, &value)) {
        return cJSON_CreateNumber(value);
    }
    return cJSON_CreateString(text);
}

static cJSON *describe_surfaces(writer *w, unsigned surfaces) {
    const char *names[PN_SURFACE_COUNT];
    int count = 0;
    unsigned all = pn_all_surfaces(w->problem->grid.dimension);
    if ((surfaces & all) == all) {
        names[count++] = pn_surface_names[PN_SURFACE_ALL];
        surfaces &= ~all;
    }
    for (int surface = 0; surface < PN_SURFACE_COUNT; surface++) {
        if (surfaces & 1U << surface) {
            names[count++] = pn_surface_names[surface];
        }
    }
    return count == 1 ? cJSON_CreateString(names[0]) : cJSON_CreateStringArray(names, count);
}

static cJSON *describe_component(writer *w, const pn_key *form, const void *record, int component) {
    const void *member = pn_member_in(form->member, record);
    switch (form->type) {
    case PN_TYPE_TEXT:
        return cJSON_CreateString(*(char *const *)member);
    case PN_TYPE_FORMULA:
        return describe_formula(form, ((const pn_expression *)member)[component].text);
    case PN_TYPE_BOOLEAN:
        return cJSON_CreateBool(*(const bool *)member);
    case PN_TYPE_CHOICE:
        return cJSON_CreateString(form->names[pn_member_get(form->member, record)]);
    case PN_TYPE_SURFACES:
        return describe_surfaces(w, *(const unsigned *)member);
    default:
        return cJSON_CreateNumber(pn_key_get_number(form, record, component));
    }
}

/* The part that has `rank` indices left, where those before them make up `component`. */
static cJSON *describe_axes(writer *w, const pn_key *form, const void *record, int rank,
                            int component) {
    if (rank == 0) {
        return describe_component(w, form, record, component);
    }
    cJSON *list = cJSON_CreateArray();
    for (int axis = 0; axis < w->problem->grid.dimension; axis++) {
        pn_add_item(&w->json, list, nullptr,
                    describe_axes(w, form, record, rank - 1, PN_MOST_AXES * component + axis));
    }
    return list;
}

/* The row that holds the key's value, given or by default; nullptr if the key is left out. */
static const pn_key *row_to_describe(const writer *w, const pn_key *siblings, const pn_key *key,
                                     const void *record) {
    const pn_key *form = pn_key_given_form(key, record);
    if (form) {
        return key->is_redundant ? nullptr : form;
    }
    if (!pn_key_suits_scheme(key, w->problem->scheme) || pn_key_excluder(siblings, key, record) ||
        (key->defaults_to_part && w->problem->domain_file.is_given) ||
        (key->dimension && key->dimension != w->problem->grid.dimension)) {
        return nullptr;
    }
    if (key->defaults_to) {
        form = pn_key_given_form(pn_key_named(siblings, key->defaults_to), record);
    }
    for (const pn_key *other = key; other && !form; other = other->otherwise) {
        form = other->has_default ? other : nullptr;
    }
    return form;
}

static cJSON *describe_object(writer *w, const pn_key *form, const void *record) {
    cJSON *object = cJSON_CreateObject();
    for (const pn_key *key = form->keys; key->name; key++) {
        const pn_key *row = row_to_describe(w, form->keys, key, record);
        if (row) {
            pn_add_item(&w->json, object, key->name, describe(w, row, record));
        }
    }
    if (form->has_short_form && cJSON_GetArraySize(object) == 1) {
        cJSON *first = cJSON_DetachItemViaPointer(object, object->child);
        cJSON_Delete(object);
        return first;
    }
    return object;
}

static cJSON *describe_entries(writer *w, const pn_key *form, const void *record) {
    bool is_map = form->type == PN_TYPE_MAP;
    cJSON *entries = is_map ? cJSON_CreateObject() : cJSON_CreateArray();
    for (size_t i = 0; i < pn_key_entry_count(form, record); i++) {
        const void *entry = pn_key_entry(form, record, i);
        pn_add_item(&w->json, entries, is_map ? pn_key_entry_name(entry) : nullptr,
                    describe(w, form->entry, entry));
    }
    return entries;
}

static cJSON *describe(writer *w, const pn_key *form, const void *record) {
    if (form->type == PN_TYPE_OBJECT) {
        return describe_object(w, form, pn_member_in(form->member, record));
    }
    if (form->entry) {
        return describe_entries(w, form, record);
    }
    return describe_axes(w, form, record, (int)form->rank, 0);
}

char *pn_job_describe(const pn_problem *problem) {
    writer w = {.problem = problem};
    cJSON *job = describe(&w, &pn_job_key, problem);
    return pn_builder_finish(&w.json, job, false);
}
