/* The public way to describe a problem: one value at a time, by its path in the job format.
 *
 * A call follows its path twice. The dry run changes nothing, so a call that is refused leaves the
 * problem as it was; there, an entry that has yet to be added has a nullptr record. Throughout,
 * `rest` is what remains of the path, and nullptr at its end. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/problem/check/faults.h"
#include "solver/problem/keys/slot.h"

typedef struct call {
    const char *name;
    pn_path path; /* the name as a JSON pointer */
    pn_value value;
    bool is_dry_run;
    pn_error *error;
} call;

static pn_status set_slot(const call *c, pn_slot slot, const char *rest);

static const char *after_step(const char *rest) {
    const char *slash = strchr(rest, '/');
    return slash ? slash + 1 : nullptr;
}

static pn_path step_of(const char *rest) {
    return pn_path_of("%.*s", (int)strcspn(rest, "/"), rest);
}

/* The index that the next step is; SIZE_MAX if it is none. */
static size_t index_of(const char *rest) {
    size_t length = rest ? strcspn(rest, "/") : 0;
    if (length == 0 || strspn(rest, "0123456789") != length || (length > 1 && rest[0] == '0')) {
        return SIZE_MAX;
    }
    return strtoul(rest, nullptr, 10);
}

static pn_status refuse_name(const call *c) {
    return pn_fail(c->error, PN_INVALID, c->path.text, "there is no setting \"%s\"", c->name);
}

static pn_status refuse_key(const call *c, const pn_key *keys, const char *rest) {
    pn_path step = step_of(rest);
    pn_guess guess = {.word = step.text};
    for (const pn_key *key = keys; key->name; key++) {
        pn_guess_offer(&guess, key->name);
    }
    if (!guess.best) {
        return refuse_name(c);
    }
    return pn_fail(c->error, PN_INVALID, c->path.text,
                   "there is no setting \"%s\"; did you mean \"%.*s%s%s\"?", c->name,
                   (int)(rest - c->name), c->name, guess.best, rest + strcspn(rest, "/"));
}

static pn_status refuse_whole(const call *c, const char *part) {
    return pn_fail(c->error, PN_INVALID, c->path.text, "\"%s\" is set in parts, such as \"%s/%s\"",
                   c->name, c->name, part);
}

/* An index may name an entry that is there, or the next. */
static pn_status check_index(const call *c, size_t index, size_t count, size_t limit) {
    if (index > count) {
        return pn_fail(c->error, PN_INVALID, c->path.text,
                       "a list's entries count from 0 and are added in order; the next is %zu",
                       count);
    }
    if (index >= limit) {
        return pn_fail(c->error, PN_INVALID, c->path.text, "the list has its limit of %zu entries",
                       limit);
    }
    return PN_OK;
}

static pn_status set_in_object(const call *c, const pn_slot *object, const char *rest) {
    const pn_key *keys = object->form->keys;
    if (!rest && object->form->has_short_form) {
        return set_slot(c, pn_slot_of_key(object, keys), nullptr);
    }
    if (!rest) {
        return refuse_whole(c, keys->name);
    }
    const pn_key *key = pn_key_named(keys, step_of(rest).text);
    if (!key) {
        return refuse_key(c, keys, rest);
    }
    return set_slot(c, pn_slot_of_key(object, key), after_step(rest));
}

/* Adds the entry if it is nullptr. */
static pn_status set_in_entry(const call *c, const pn_slot *list, void *entry, const char *name,
                              const char *rest) {
    if (!entry && !c->is_dry_run) {
        entry = pn_key_add_entry(list->form, list->record, name);
        if (!entry) {
            return pn_fail_memory(c->error, "an entry of a list");
        }
    }
    return set_slot(c, pn_slot_of_entry(list, entry), rest);
}

static pn_status set_in_list(const call *c, const pn_slot *list, const char *rest) {
    if (!rest) {
        return refuse_whole(c, "0");
    }
    size_t index = index_of(rest);
    size_t count = list->record ? pn_key_entry_count(list->form, list->record) : 0;
    pn_status status = check_index(c, index, count, list->form->limit);
    if (status != PN_OK) {
        return status;
    }
    void *entry = index < count ? pn_key_entry(list->form, list->record, index) : nullptr;
    return set_in_entry(c, list, entry, nullptr, after_step(rest));
}

/* A map's limit guards the server, and does not bind a program. */
static pn_status set_in_map(const call *c, const pn_slot *map, const char *rest) {
    if (!rest) {
        return refuse_whole(c, "NAME");
    }
    bool has_parts = map->form->entry->type == PN_TYPE_OBJECT;
    char *name = strndup(rest, has_parts ? strcspn(rest, "/") : strlen(rest));
    if (!name) {
        return pn_fail_memory(c->error, "a name");
    }
    void *entry = map->record ? pn_key_find_entry(map->form, map->record, name) : nullptr;
    pn_status status = set_in_entry(c, map, entry, name, has_parts ? after_step(rest) : nullptr);
    free(name);
    return status;
}

/* "on" is one name and replaces all, and "on/1" is an entry of a list of names. */
static pn_status set_surfaces(const call *c, const pn_slot *slot, const char *rest) {
    unsigned *listed = slot->record ? pn_member_in(slot->form->listed, slot->record) : nullptr;
    size_t limit = slot->form->listed.size / sizeof *listed;
    size_t count = 0;
    while (listed && count < limit && listed[count]) {
        count++;
    }
    size_t index = rest ? index_of(rest) : 0;
    pn_value value = c->value;
    pn_status status =
        rest && after_step(rest) ? refuse_name(c) : check_index(c, index, count, limit);
    if (status == PN_OK) {
        status = pn_slot_convert(slot, &value, c->path.text, c->error);
    }
    if (status != PN_OK || c->is_dry_run || !listed) {
        return status;
    }
    if (!rest) {
        memset(listed, 0, slot->form->listed.size);
    }
    listed[index] = (unsigned)value.number;
    unsigned surfaces = 0;
    for (size_t i = 0; i < limit; i++) {
        surfaces |= listed[i];
    }
    pn_member_set(slot->form->member, slot->record, surfaces);
    return PN_OK;
}

/* A new choice drops the keys that belonged to the old one, such as a power kernel's exponent. */
static void drop_dependants(const pn_slot *slot) {
    for (const pn_key *key = slot->siblings; key && key->name; key++) {
        if (key->needs.choice && strcmp(key->needs.key, slot->key->name) == 0 &&
            pn_key_need_is_met(slot->siblings, key, slot->record)) {
            pn_key_reset(key, slot->record);
        }
    }
}

/* Gives the formula 0 to each component that has none. `path` is that of the vector or matrix. */
static pn_status fill_with_zeros(const pn_slot *slot, const char *path, pn_error *error) {
    pn_expression *formulas = pn_member_in(slot->form->member, slot->record);
    int dimension = slot->problem->grid.dimension;
    bool is_matrix = slot->form->rank == PN_RANK_MATRIX;
    pn_status status = PN_OK;
    for (int i = 0; i < pn_key_component_count(slot->form) && status == PN_OK; i++) {
        int row = i / PN_MOST_AXES;
        int column = i % PN_MOST_AXES;
        if (row < dimension && column < dimension && !formulas[i].text) {
            pn_path where = is_matrix ? pn_path_of("%s/%d/%d", path, row, column)
                                      : pn_path_of("%s/%d", path, column);
            status = pn_expression_set(&formulas[i], where.text, "0", error);
        }
    }
    return status;
}

static pn_status find_component(const call *c, const pn_slot *slot, const char *rest,
                                int *component) {
    size_t dimension = (size_t)slot->problem->grid.dimension;
    for (int i = 0; i < (int)slot->form->rank; i++, rest = after_step(rest)) {
        if (!rest) {
            return refuse_whole(c, "0");
        }
        if (index_of(rest) >= dimension) {
            return pn_fail(c->error, PN_INVALID, c->path.text, "the components run from 0 to %zu",
                           dimension - 1);
        }
        *component = PN_MOST_AXES * *component + (int)index_of(rest);
    }
    return rest ? refuse_name(c) : PN_OK;
}

static pn_status set_component(const call *c, const pn_slot *slot, const char *rest) {
    const pn_key *form = slot->form;
    int component = 0;
    pn_value value = c->value;
    pn_status status = find_component(c, slot, rest, &component);
    if (status == PN_OK) {
        status = pn_slot_convert(slot, &value, c->path.text, c->error);
    }
    if (status != PN_OK || c->is_dry_run) {
        return status;
    }
    if (form->type == PN_TYPE_CHOICE && value.number != pn_key_get_number(form, slot->record, 0)) {
        drop_dependants(slot);
    }
    status = pn_slot_store(slot, component, &value, c->path.text, c->error);
    if (status != PN_OK || form->type != PN_TYPE_FORMULA || !rest || form->may_be_open) {
        return status;
    }
    pn_path whole = pn_path_of("/%.*s", (int)(rest - c->name) - 1, c->name);
    return fill_with_zeros(slot, whole.text, c->error);
}

/* What the slot's value would be in JSON, as far as the path tells. */
static pn_value implied_value(const call *c, const char *rest) {
    if (!rest) {
        return c->value;
    }
    return (pn_value){index_of(rest) == SIZE_MAX ? PN_VALUE_OBJECT : PN_VALUE_LIST};
}

static pn_status set_slot(const call *c, pn_slot slot, const char *rest) {
    pn_value value = implied_value(c, rest);
    pn_status status =
        pn_slot_choose_form(&slot, &value, slot.problem->grid.dimension, c->path.text, c->error);
    if (status != PN_OK) {
        return status;
    }
    if (!c->is_dry_run) {
        pn_slot_select(&slot);
    }
    switch (slot.form->type) {
    case PN_TYPE_OBJECT:
        return set_in_object(c, &slot, rest);
    case PN_TYPE_LIST:
        return set_in_list(c, &slot, rest);
    case PN_TYPE_MAP:
        return set_in_map(c, &slot, rest);
    case PN_TYPE_SURFACES:
        return set_surfaces(c, &slot, rest);
    default:
        return set_component(c, &slot, rest);
    }
}

static pn_status set(pn_problem *problem, const char *name, pn_value value, pn_error *error) {
    call c = {name, pn_path_of("/%s", name), value, .is_dry_run = true, .error = error};
    if (!isfinite(value.number)) {
        return pn_fail(error, PN_INVALID, c.path.text, "%s must be finite", name);
    }
    pn_status status = set_slot(&c, pn_slot_of_job(problem), name);
    if (status != PN_OK) {
        return status;
    }
    c.is_dry_run = false;
    return set_slot(&c, pn_slot_of_job(problem), name);
}

pn_status pn_problem_set_number(pn_problem *problem, const char *name, double value,
                                pn_error *error) {
    if (!problem || !name) {
        return pn_fail(error, PN_INVALID, "", "the problem or the setting's name is NULL");
    }
    return set(problem, name, (pn_value){PN_VALUE_NUMBER, value}, error);
}

pn_status pn_problem_set_text(pn_problem *problem, const char *name, const char *value,
                              pn_error *error) {
    if (!problem || !name || !value) {
        return pn_fail(error, PN_INVALID, "",
                       "the problem, the setting's name or its text is NULL");
    }
    return set(problem, name, (pn_value){PN_VALUE_TEXT, .text = value}, error);
}
