/* What the table of keys demands: that a key is there, belongs there, and lies in its range. */
#include "solver/problem/check/topics.h"
#include "solver/problem/keys/value.h"

/* An object of the job whose keys are being checked. */
typedef struct object {
    const pn_checker *checker;
    const char *name;
    const pn_key *keys;
    const void *record;
    const char *path;
} object;

static void check_value(const pn_checker *checker, const char *name, const pn_key *form,
                        const void *record, const char *path);

static pn_path path_of(const object *in, const pn_key *key) {
    return pn_path_member(in->path, key->name);
}

static const char *before_advice(const pn_key *key) {
    return key->advice ? "; " : "";
}

static const char *advice(const pn_key *key) {
    return key->advice ? key->advice : "";
}

void pn_fault_missing(pn_notes *faults, const char *path, const pn_key *key) {
    pn_fault(faults, path, "is missing; it must be %s%s%s", pn_key_wanted(key).text,
             before_advice(key), advice(key));
}

/* A key with a fault counts as present, though it holds no value. */
static bool is_present(const object *in, const pn_key *key) {
    return pn_key_given_form(key, in->record) ||
           (pn_key_is_selected(key, in->record) &&
            !pn_is_sound(in->checker->faults, path_of(in, key).text));
}

/* `may_be_misspelt` is true if the object has a fault that could be why it lacks an option. */
static void check_one_of(const object *in, const pn_key *first, bool may_be_misspelt) {
    pn_notes *faults = in->checker->faults;
    const pn_one_of *one_of = first->one_of;
    const pn_key *chosen = first;
    while (chosen->name && !(chosen->one_of == one_of && is_present(in, chosen))) {
        chosen++;
    }
    if (chosen->name) {
        for (const pn_key *key = first; key->name; key++) {
            if (key->one_of == one_of && key->option == chosen->option && !is_present(in, key)) {
                pn_fault(faults, path_of(in, key).text, "\"%s\" is needed with \"%s\"", key->name,
                         chosen->name);
            }
        }
    } else if (one_of->is_required && !one_of->if_none) {
        pn_fault_missing(faults, path_of(in, first).text, first);
    } else if (one_of->is_required && !may_be_misspelt) {
        pn_fault(faults, in->path, "%s", one_of->if_none);
    }
}

static void refuse_unmet_need(const object *in, const pn_key *key) {
    pn_notes *faults = in->checker->faults;
    const pn_key *needed = pn_key_named(in->keys, key->needs.key);
    if (!pn_is_sound(faults, path_of(in, needed).text)) {
        return;
    }
    if (key->needs.choice) {
        pn_fault(faults, path_of(in, key).text,
                 "only the %s \"%s\" takes \"%s\", and this %s is \"%s\"", needed->name,
                 key->needs.choice, key->name, in->name,
                 needed->names[pn_member_get(needed->member, in->record)]);
    } else {
        pn_fault(faults, path_of(in, key).text, "\"%s\" needs \"%s\"%s%s", key->name, needed->name,
                 before_advice(key), advice(key));
    }
}

/* Refuses what the scheme would ignore. The schemes of a key's first form bind all its forms. */
static void check_scheme(const object *in, const pn_key *key, const pn_key *form) {
    pn_scheme_kind scheme = in->checker->problem->scheme;
    const pn_key *bound = form->schemes ? form : key;
    if (pn_key_suits_scheme(bound, scheme) || pn_is_unknown(in->checker->faults, "/scheme")) {
        return;
    }
    const char *names[PN_SCHEME_COUNT];
    size_t count = 0;
    for (int other = 0; other < PN_SCHEME_COUNT; other++) {
        if (pn_key_suits_scheme(bound, other)) {
            names[count++] = pn_scheme_names[other];
        }
    }
    pn_fault(in->checker->faults, path_of(in, key).text,
             "only the scheme %s takes \"%s\"%s, and this job's scheme is \"%s\"%s%s",
             pn_alternatives(names, count).text, key->name, bound == key ? "" : " in this form",
             pn_scheme_names[scheme], before_advice(bound), advice(bound));
}

/* A required object is judged by its keys, and a list by the check of its length. */
static void check_absent(const object *in, const pn_key *key) {
    if (!key->is_required || key->has_default || !pn_key_need_is_met(in->keys, key, in->record)) {
        return;
    }
    if (key->type == PN_TYPE_OBJECT) {
        check_value(in->checker, key->name, key, in->record, path_of(in, key).text);
    } else if (key->type != PN_TYPE_LIST && !is_present(in, key)) {
        pn_fault_missing(in->checker->faults, path_of(in, key).text, key);
    }
}

static void check_object(const object *in) {
    bool may_be_misspelt = !pn_is_sound(in->checker->faults, in->path);
    for (const pn_key *key = in->keys; key->name; key++) {
        if (pn_key_starts_one_of(in->keys, key)) {
            check_one_of(in, key, may_be_misspelt);
        }
        const pn_key *form = pn_key_given_form(key, in->record);
        if (!form) {
            check_absent(in, key);
            continue;
        }
        check_scheme(in, key, form);
        if (!pn_key_need_is_met(in->keys, key, in->record)) {
            refuse_unmet_need(in, key);
        }
        const char *excluder = pn_key_excluder(in->keys, key, in->record);
        if (excluder) {
            pn_fault(in->checker->faults, path_of(in, key).text,
                     "\"%s\" has no meaning beside \"%s\"%s%s", key->name, excluder,
                     before_advice(key), advice(key));
        }
        check_value(in->checker, key->name, form, in->record, path_of(in, key).text);
    }
}

static void check_range(const pn_checker *checker, const char *name, const pn_key *form,
                        const void *record, const char *path) {
    bool is_vector = form->rank == PN_RANK_VECTOR;
    for (int i = 0; i < (is_vector ? checker->problem->grid.dimension : 1); i++) {
        pn_path where = is_vector ? pn_path_of("%s/%d", path, i) : pn_path_of("%s", path);
        double number = pn_key_get_number(form, record, i);
        pn_error error;
        if (pn_key_check_range(form, name, number, where.text, &error) != PN_OK) {
            pn_fault_from_error(checker->faults, &error);
        }
    }
}

static void check_value(const pn_checker *checker, const char *name, const pn_key *form,
                        const void *record, const char *path) {
    if (form->type == PN_TYPE_OBJECT) {
        check_object(
            &(object){checker, name, form->keys, pn_member_in(form->member, record), path});
    } else if (form->range) {
        check_range(checker, name, form, record, path);
    } else if (form->entry && (form->entry->type == PN_TYPE_OBJECT || form->entry->range)) {
        for (size_t i = 0; i < pn_key_entry_count(form, record); i++) {
            const void *entry = pn_key_entry(form, record, i);
            pn_path where = form->type == PN_TYPE_MAP
                                ? pn_path_member(path, pn_key_entry_name(entry))
                                : pn_path_of("%s/%zu", path, i);
            check_value(checker, name, form->entry, entry, where.text);
        }
    }
}

void pn_check_keys(const pn_checker *checker) {
    check_value(checker, pn_job_key.name, &pn_job_key, checker->problem, "");
}
