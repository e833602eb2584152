/* Unknown keys, and the pointers that a user gets back. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "api/job/read/values.h"
#include "solver/base/memory.h"
#include "solver/base/spelling.h"

/* What other programs and textbooks call our keys. */
static const char *const synonyms[][2] = {
    {"E", "young"},           {"nu", "poisson"},
    {"G", "shear"},           {"K", "bulk"},
    {"mesh", "grid"},         {"delta", "horizon"},
    {"delta", "length"},      {"m", "ratio"},
    {"beta", "exponent"},     {"title", "name"},
    {"description", "name"},  {"timeout", "time_limit"},
    {"params", "parameters"}, {"maxiter", "max_iterations"},
    {"load", "body_force"},
};

/* The keys that an object may have. `rows` are theirs in the table of keys, or nullptr. */
typedef struct known_keys {
    const char *const *names;
    size_t count;
    const pn_key *rows;
} known_keys;

/* The known spelling of a key in any letter case, or nullptr. */
static const char *find_key(const known_keys *known, const char *key) {
    for (size_t i = 0; i < known->count; i++) {
        if (strcasecmp(key, known->names[i]) == 0) {
            return known->names[i];
        }
    }
    return nullptr;
}

static const char *find_synonym(const known_keys *known, const char *key) {
    for (size_t i = 0; i < PN_COUNT(synonyms); i++) {
        if (strcasecmp(synonyms[i][0], key) == 0 && find_key(known, synonyms[i][1])) {
            return synonyms[i][1];
        }
    }
    return nullptr;
}

/* For a key that was put one level too high, the object that it belongs in. */
static const char *find_home(const known_keys *known, const char *key) {
    for (const pn_key *row = known->rows; row && row->name; row++) {
        for (const pn_key *inner = row->keys; inner && inner->name; inner++) {
            if (strcasecmp(inner->name, key) == 0) {
                return row->name;
            }
        }
    }
    return nullptr;
}

/* Makes a setting unknown without a word, so that its absence is not a second fault. */
static void excuse(const pn_item *item) {
    if (!item->json) {
        pn_excuse(item->faults, item->path.text);
    }
}

static void refuse_key(const pn_item *object, const char *key, const known_keys *known) {
    pn_path path = pn_path_member(object->path.text, key);
    pn_excerpt name = pn_excerpt_of(key, strlen(key), PN_LONGEST_QUOTE);
    const char *home = find_home(known, key);
    pn_guess guess = {key, find_synonym(known, key), 0};
    for (size_t i = 0; i < known->count; i++) {
        pn_guess_offer(&guess, known->names[i]);
    }
    if (home) {
        pn_fault(object->faults, path.text, "\"%s\" belongs inside \"%s\"", name.text, home);
    } else if (guess.best) {
        pn_fault(object->faults, path.text, "unknown key \"%s\"; did you mean \"%s\"?", name.text,
                 guess.best);
        pn_item meant = pn_item_member(object, guess.best);
        excuse(&meant);
    } else {
        pn_fault(object->faults, path.text, "unknown key \"%s\"; a key here is %s", name.text,
                 pn_alternatives(known->names, known->count).text);
    }
}

static bool read_object(const pn_item *item, const known_keys *known, const char *wanted) {
    if (!cJSON_IsObject(item->json)) {
        return pn_item_refuse(item, wanted);
    }
    for (const cJSON *member = item->json->child; member && item->faults->count < PN_MOST_FAULTS;
         member = member->next) {
        const char *name = find_key(known, member->string);
        const cJSON *first = name ? pn_body_member(item->json, name) : nullptr;
        if (!first) {
            refuse_key(item, member->string, known);
        } else if (first != member) {
            pn_fault(item->faults, pn_item_member(item, name).path.text,
                     "duplicate key: it is given as \"%s\" and as \"%s\", and letter case does not "
                     "count",
                     first->string, member->string);
        }
    }
    return true;
}

bool pn_read_object(const pn_item *item, const char *const *keys, size_t count,
                    const char *wanted) {
    return read_object(item, &(known_keys){keys, count}, wanted);
}

bool pn_read_keys(const pn_item *item, const pn_key *object) {
    const char *names[PN_MOST_KEYS];
    known_keys known = {names, 0, object->keys};
    for (const pn_key *key = object->keys; key->name; key++) {
        names[known.count++] = key->name;
    }
    return read_object(item, &known, pn_key_wanted(object).text);
}

/* Gives each key in the path the letter case that it has in the request. */
static void respell(char *path, const cJSON *json) {
    while (json && *path == '/') {
        char *key = path + 1;
        path = strchrnul(key, '/');
        char separator = *path;
        *path = '\0';
        if (cJSON_IsArray(json)) {
            json = cJSON_GetArrayItem(json, (int)strtol(key, nullptr, 10));
        } else {
            const cJSON *exact = cJSON_GetObjectItemCaseSensitive(json, key);
            json = exact ? exact : pn_body_member(json, key);
            if (json) {
                memcpy(key, json->string, (size_t)(path - key));
            }
        }
        *path = separator;
    }
}

void pn_summarise_faults(pn_failure *failure) {
    size_t count = failure->faults.count;
    const pn_note *first = failure->faults.items;
    char more[64] = "";
    if (count > 1) {
        snprintf(more, sizeof more, " (and %zu more in \"errors\")", count - 1);
    }
    pn_failure_set(failure, failure->kind, "%.200s%s%s%s", first->where, *first->where ? ": " : "",
                   first->text, more);
}

bool pn_publish_faults(pn_notes *faults, const cJSON *request, const char *root,
                       pn_failure *failure) {
    if (!pn_notes_any(faults)) {
        return false;
    }
    for (size_t i = 0; i < faults->count; i++) {
        pn_note *fault = &faults->items[i];
        respell(fault->where, request);
        if (*fault->text) {
            pn_notes_add(&failure->faults, pn_path_of("%s%s", root, fault->where).text, "%s",
                         fault->text);
        }
    }
    if (faults->incomplete || failure->faults.incomplete || failure->faults.count == 0) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory while reading the request");
    } else {
        failure->kind = PN_FAILURE_INVALID;
        pn_summarise_faults(failure);
    }
    pn_notes_clear(faults);
    return true;
}
