/* The members of a record, reached through their rows. */
#include "solver/problem/keys/key.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void *pn_member_in(pn_member member, const void *record) {
    return (char *)record + member.offset;
}

int64_t pn_member_get(pn_member member, const void *record) {
    const void *place = pn_member_in(member, record);
    switch (member.size) {
    case sizeof(bool):
        return *(const bool *)place;
    case sizeof(int32_t):
        return *(const int32_t *)place;
    case sizeof(int64_t):
        return *(const int64_t *)place;
    default:
        return 0;
    }
}

void pn_member_set(pn_member member, void *record, int64_t value) {
    void *place = pn_member_in(member, record);
    if (member.size == sizeof(bool)) {
        *(bool *)place = value;
    } else if (member.size == sizeof(int32_t)) {
        *(int32_t *)place = (int32_t)value;
    } else if (member.size == sizeof(int64_t)) {
        *(int64_t *)place = value;
    }
}

const pn_key *pn_key_named(const pn_key *keys, const char *name) {
    for (const pn_key *key = keys; key->name; key++) {
        if (strcmp(key->name, name) == 0) {
            return key;
        }
    }
    return nullptr;
}

bool pn_key_starts_one_of(const pn_key *keys, const pn_key *key) {
    while (keys->one_of != key->one_of) {
        keys++;
    }
    return key->one_of && keys == key;
}

bool pn_key_suits_scheme(const pn_key *form, pn_scheme_kind scheme) {
    return form->schemes == 0 || (form->schemes & 1U << scheme) != 0;
}

int pn_key_component_count(const pn_key *form) {
    static const int counts[] = {1, PN_MOST_AXES, PN_MOST_AXES * PN_MOST_AXES};
    return counts[form->rank];
}

static pn_member component_of(const pn_key *form, int component) {
    size_t size = form->member.size / (size_t)pn_key_component_count(form);
    return (pn_member){form->member.offset + (size_t)component * size, size};
}

double pn_key_get_number(const pn_key *form, const void *record, int component) {
    pn_member member = component_of(form, component);
    if (form->type == PN_TYPE_NUMBER) {
        return *(const double *)pn_member_in(member, record);
    }
    return (double)pn_member_get(member, record);
}

void pn_key_set_number(const pn_key *form, void *record, int component, double value) {
    pn_member member = component_of(form, component);
    if (form->type == PN_TYPE_NUMBER) {
        *(double *)pn_member_in(member, record) = value;
    } else {
        pn_member_set(member, record, (int64_t)value);
    }
}

/* Each list's pointer has a type of its own, so it is copied as bytes. */
static char *get_entries(const pn_key *list, const void *record) {
    char *entries = nullptr;
    memcpy(&entries, pn_member_in(list->member, record), sizeof entries);
    return entries;
}

static void set_entries(const pn_key *list, void *record, char *entries) {
    memcpy(pn_member_in(list->member, record), &entries, sizeof entries);
}

size_t pn_key_entry_count(const pn_key *list, const void *record) {
    return (size_t)pn_member_get(list->count, record);
}

void *pn_key_entry(const pn_key *list, const void *record, size_t index) {
    return get_entries(list, record) + index * list->entry_size;
}

const char *pn_key_entry_name(const void *entry) {
    return *(char *const *)entry;
}

void *pn_key_find_entry(const pn_key *map, const void *record, const char *name) {
    for (size_t i = 0; i < pn_key_entry_count(map, record); i++) {
        void *entry = pn_key_entry(map, record, i);
        if (strcmp(pn_key_entry_name(entry), name) == 0) {
            return entry;
        }
    }
    return nullptr;
}

/* The room doubles whenever the count is a power of two, so no capacity has to be kept. */
static bool make_room(const pn_key *list, void *record, size_t count) {
    if (count & (count - 1)) {
        return true;
    }
    char *entries = realloc(get_entries(list, record), (count ? 2 * count : 1) * list->entry_size);
    if (entries) {
        set_entries(list, record, entries);
    }
    return entries != nullptr;
}

void *pn_key_add_entry(const pn_key *list, void *record, const char *name) {
    size_t count = pn_key_entry_count(list, record);
    if (!make_room(list, record, count)) {
        return nullptr;
    }
    void *entry = memset(pn_key_entry(list, record, count), 0, list->entry_size);
    if (list->type == PN_TYPE_MAP) {
        char *copy = strdup(name);
        if (!copy) {
            return nullptr;
        }
        *(char **)entry = copy;
    }
    pn_key_reset(list->entry, entry);
    pn_member_set(list->count, record, (int64_t)count + 1);
    return entry;
}

static bool has_given_key(const pn_key *keys, const void *record) {
    for (const pn_key *key = keys; key->name; key++) {
        if (pn_key_given_form(key, record)) {
            return true;
        }
    }
    return false;
}

static bool component_is_given(const pn_key *form, const void *record, int component) {
    if (form->type == PN_TYPE_FORMULA) {
        const pn_expression *formulas = pn_member_in(form->member, record);
        return formulas[component].text != nullptr;
    }
    double value = pn_key_get_number(form, record, component);
    return value != form->initial && !isnan(value);
}

static bool form_is_given(const pn_key *form, const void *record) {
    const void *value = pn_member_in(form->member, record);
    if (form->flag.size) {
        return pn_member_get(form->flag, record);
    }
    if (form->type == PN_TYPE_OBJECT) {
        return has_given_key(form->keys, value);
    }
    if (form->entry) {
        return pn_key_entry_count(form, record) > 0;
    }
    if (form->type == PN_TYPE_TEXT) {
        const char *text = *(char *const *)value;
        return text && *text;
    }
    bool is_given = false;
    for (int i = 0; i < pn_key_component_count(form); i++) {
        is_given |= component_is_given(form, record, i);
    }
    return is_given;
}

bool pn_key_is_selected(const pn_key *key, const void *record) {
    return key->tag.size == 0 || pn_member_get(key->tag, record) == key->option;
}

const pn_key *pn_key_given_form(const pn_key *key, const void *record) {
    const pn_key *form = pn_key_is_selected(key, record) ? key : nullptr;
    while (form && !form_is_given(form, record)) {
        form = form->otherwise;
    }
    return form;
}

bool pn_key_need_is_met(const pn_key *siblings, const pn_key *key, const void *record) {
    if (!key->needs.key) {
        return true;
    }
    const pn_key *needed = pn_key_named(siblings, key->needs.key);
    if (!key->needs.choice) {
        return pn_key_given_form(needed, record) != nullptr;
    }
    return strcmp(needed->names[pn_member_get(needed->member, record)], key->needs.choice) == 0;
}

const char *pn_key_excluder(const pn_key *siblings, const pn_key *key, const void *record) {
    for (int i = 0; i < 2 && key->excluded_by[i]; i++) {
        bool is_of_job = key->excluded_by[i][0] == '/';
        const char *name = key->excluded_by[i] + is_of_job;
        if (pn_key_given_form(pn_key_named(is_of_job ? pn_job_key.keys : siblings, name), record)) {
            return name;
        }
    }
    return nullptr;
}

static void free_entries(const pn_key *list, void *record) {
    for (size_t i = 0; i < pn_key_entry_count(list, record); i++) {
        void *entry = pn_key_entry(list, record, i);
        pn_key_reset(list->entry, entry);
        if (list->type == PN_TYPE_MAP) {
            free(*(char **)entry);
        }
    }
    free(get_entries(list, record));
    set_entries(list, record, nullptr);
    pn_member_set(list->count, record, 0);
}

static void reset_component(const pn_key *form, void *record, int component) {
    if (form->type == PN_TYPE_FORMULA) {
        pn_expression *formulas = pn_member_in(form->member, record);
        free(formulas[component].text);
        formulas[component] = (pn_expression){};
    } else if (form->type == PN_TYPE_TEXT) {
        char **text = pn_member_in(form->member, record);
        free(*text);
        *text = nullptr;
    } else {
        pn_key_set_number(form, record, component, form->initial);
    }
}

void pn_key_reset_form(const pn_key *form, void *record) {
    if (form->type == PN_TYPE_OBJECT) {
        for (const pn_key *key = form->keys; key->name; key++) {
            pn_key_reset(key, pn_member_in(form->member, record));
        }
    } else if (form->entry) {
        free_entries(form, record);
    } else {
        for (int i = 0; i < pn_key_component_count(form); i++) {
            reset_component(form, record, i);
        }
    }
    pn_member_set(form->flag, record, false);
    memset(pn_member_in(form->listed, record), 0, form->listed.size);
}

void pn_key_reset(const pn_key *key, void *record) {
    for (const pn_key *form = key; form; form = form->otherwise) {
        pn_key_reset_form(form, record);
    }
}

void pn_key_visit_formulas(const pn_key *key, const void *record, pn_formula_visitor *visit,
                           void *context) {
    const pn_key *form = pn_key_given_form(key, record);
    if (!form) {
        return;
    }
    if (form->type == PN_TYPE_OBJECT) {
        for (const pn_key *inner = form->keys; inner->name; inner++) {
            pn_key_visit_formulas(inner, pn_member_in(form->member, record), visit, context);
        }
    } else if (form->entry) {
        for (size_t i = 0; i < pn_key_entry_count(form, record); i++) {
            pn_key_visit_formulas(form->entry, pn_key_entry(form, record, i), visit, context);
        }
    } else if (form->type == PN_TYPE_FORMULA) {
        const pn_expression *formulas = pn_member_in(form->member, record);
        for (int i = 0; i < pn_key_component_count(form); i++) {
            if (formulas[i].text) {
                visit(form, &formulas[i], context);
            }
        }
    }
}
