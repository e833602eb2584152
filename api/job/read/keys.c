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

/* Keys that people put one level too high, and where they belong. */
static const char *const homes[][2] = {
    {"cells", "grid"},      {"min", "grid"},
    {"max", "grid"},        {"ratio", "horizon"},
    {"young", "material"},  {"poisson", "material"},
    {"lambda", "material"}, {"mu", "material"},
    {"plane", "material"},  {"exponent", "kernel"},
    {"method", "solver"},   {"tolerance", "solver"},
    {"levels", "study"},    {"max_iterations", "solver"},
};

static size_t find_key(const char *key, const char *const *keys, size_t count) {
    size_t index = 0;
    while (index < count && strcasecmp(key, keys[index]) != 0) {
        index++;
    }
    return index;
}

/* The second name of the row whose first is `key`, if it is one of the keys. */
static const char *look_up(const char *const (*table)[2], size_t rows, const char *key,
                           const char *const *keys, size_t count) {
    for (size_t i = 0; i < rows; i++) {
        if (strcasecmp(table[i][0], key) == 0 && find_key(table[i][1], keys, count) < count) {
            return table[i][1];
        }
    }
    return NULL;
}

/* Makes a setting unknown without a word, so that its absence is not a second fault. */
static void excuse(const pn_item *item) {
    if (!item->json) {
        pn_fault(item->faults, item->path.text, "%s", "");
    }
}

static void refuse_key(const pn_item *object, const char *key, const char *const *keys,
                       size_t count) {
    pn_path path = pn_path_member(object->path.text, key);
    pn_excerpt name = pn_excerpt_of(key, strlen(key), 60);
    const char *home = look_up(homes, PN_COUNT(homes), key, keys, count);
    pn_guess guess = {key, look_up(synonyms, PN_COUNT(synonyms), key, keys, count), 0};
    for (size_t i = 0; i < count; i++) {
        pn_guess_offer(&guess, keys[i]);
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
                 pn_alternatives(keys, count).text);
    }
}

bool pn_read_object(const pn_item *item, const char *const *keys, size_t count,
                    const char *wanted) {
    if (!cJSON_IsObject(item->json)) {
        return pn_item_refuse(item, wanted);
    }
    for (const cJSON *member = item->json->child; member && item->faults->count < PN_MOST_FAULTS;
         member = member->next) {
        size_t index = find_key(member->string, keys, count);
        const cJSON *first = index < count ? pn_body_member(item->json, keys[index]) : NULL;
        if (!first) {
            refuse_key(item, member->string, keys, count);
        } else if (first != member) {
            pn_fault(item->faults, pn_item_member(item, keys[index]).path.text,
                     "duplicate key: it is given as \"%s\" and as \"%s\", and letter case does not "
                     "count",
                     first->string, member->string);
        }
    }
    return true;
}

/* Gives each key in the path the letter case that it has in the request. */
static void respell(char *path, const cJSON *json) {
    while (json && *path == '/') {
        char *key = path + 1;
        path = strchrnul(key, '/');
        char separator = *path;
        *path = '\0';
        if (cJSON_IsArray(json)) {
            json = cJSON_GetArrayItem(json, (int)strtol(key, NULL, 10));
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
    if (faults->incomplete || failure->faults.count == 0) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory while reading the request");
    } else {
        failure->kind = PN_FAILURE_INVALID;
        pn_summarise_faults(failure);
    }
    pn_notes_clear(faults);
    return true;
}
