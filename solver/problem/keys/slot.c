#include "solver/problem/keys/slot.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/decimal.h"

pn_slot pn_slot_of_job(pn_problem *problem) {
    return (pn_slot){problem, problem, nullptr, &pn_job_key, &pn_job_key};
}

pn_slot pn_slot_of_key(const pn_slot *object, const pn_key *key) {
    void *record = object->record ? pn_member_in(object->form->member, object->record) : nullptr;
    return (pn_slot){object->problem, record, object->form->keys, key, key};
}

pn_slot pn_slot_of_entry(const pn_slot *list, void *entry) {
    return (pn_slot){list->problem, entry, nullptr, list->form->entry, list->form->entry};
}

pn_status pn_slot_choose_form(pn_slot *slot, const pn_value *value, int dimension,
                              const char *where, pn_error *error) {
    const pn_key *chosen = nullptr;
    for (const pn_key *form = slot->key; form; form = form->otherwise) {
        bool is_possible = !form->dimension || !dimension || form->dimension == dimension;
        if (is_possible &&
            (!chosen || (!pn_key_takes(chosen, value) && pn_key_takes(form, value)))) {
            chosen = form;
        }
    }
    if (!chosen) {
        return pn_fail(error, PN_INVALID, where, "only a %dD job has a %s, and the grid is %dD",
                       slot->form->dimension, slot->form->name, dimension);
    }
    slot->form = chosen;
    return PN_OK;
}

/* A count has to fit its member, and a number must not look as if it had never been given. */
static bool relies_on_range(const pn_key *form) {
    bool is_told_by_value = !form->has_default && !form->flag.size && !isnan(form->initial);
    return form->rank == PN_RANK_SCALAR && (form->type == PN_TYPE_WHOLE || is_told_by_value);
}

pn_status pn_slot_convert(const pn_slot *slot, pn_value *value, const char *where,
                          pn_error *error) {
    pn_status status =
        pn_value_convert(value, slot->form, slot->problem->grid.dimension, where, error);
    if (status != PN_OK || !relies_on_range(slot->form)) {
        return status;
    }
    return pn_key_check_range(slot->form, slot->key->name, value->number, where, error);
}

static void drop_other_options(const pn_slot *slot) {
    for (const pn_key *other = slot->siblings; other->name; other++) {
        if (other->one_of == slot->key->one_of && other->option != slot->key->option &&
            pn_key_is_selected(other, slot->record)) {
            pn_key_reset(other, slot->record);
        }
    }
    pn_member_set(slot->key->tag, slot->record, slot->key->option);
}

void pn_slot_select(const pn_slot *slot) {
    if (slot->key->one_of) {
        drop_other_options(slot);
    }
    for (const pn_key *other = slot->key; other; other = other->otherwise) {
        if (other != slot->form) {
            pn_key_reset_form(other, slot->record);
        }
    }
    pn_member_set(slot->form->flag, slot->record, true);
    pn_member_set(slot->form->implies.member, slot->record, slot->form->implies.value);
    if (slot->form->implies_meshfree && !slot->problem->has_scheme) {
        slot->problem->scheme = PN_SCHEME_MESHFREE;
    }
}

static pn_status store_text(char **text, const char *value, pn_error *error) {
    char *copy = strdup(value);
    if (!copy) {
        return pn_fail_memory(error, "a text");
    }
    free(*text);
    *text = copy;
    return PN_OK;
}

pn_status pn_slot_store(const pn_slot *slot, int component, const pn_value *value,
                        const char *where, pn_error *error) {
    void *member = pn_member_in(slot->form->member, slot->record);
    if (slot->form->type == PN_TYPE_TEXT) {
        return store_text(member, value->text ? value->text : pn_decimal_of(value->number).text,
                          error);
    }
    if (slot->form->type == PN_TYPE_FORMULA) {
        pn_decimal number = pn_decimal_of(value->number);
        return pn_expression_set((pn_expression *)member + component, where,
                                 value->text ? value->text : number.text, error);
    }
    pn_key_set_number(slot->form, slot->record, component, value->number);
    return PN_OK;
}
