#include "api/job/read/values.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "solver/base/decimal.h"
#include "solver/base/memory.h"
#include "solver/base/spelling.h"

pn_item pn_item_member(const pn_item *object, const char *key) {
    return (pn_item){pn_body_member(object->json, key), pn_path_member(object->path.text, key),
                     object->faults};
}

pn_item pn_item_element(const pn_item *list, const cJSON *element, size_t index) {
    return (pn_item){element, pn_path_of("%s/%zu", list->path.text, index), list->faults};
}

static pn_phrase describe(const cJSON *json) {
    pn_phrase phrase = {"null"};
    if (cJSON_IsString(json)) {
        snprintf(phrase.text, sizeof phrase.text, "\"%s\"",
                 pn_excerpt_of(json->valuestring, strlen(json->valuestring), 60).text);
    } else if (cJSON_IsNumber(json)) {
        snprintf(phrase.text, sizeof phrase.text, "%s", pn_decimal_of(json->valuedouble).text);
    } else if (cJSON_IsArray(json)) {
        snprintf(phrase.text, sizeof phrase.text, "a list of %d", cJSON_GetArraySize(json));
    } else if (!cJSON_IsNull(json)) {
        snprintf(phrase.text, sizeof phrase.text, "%s",
                 cJSON_IsObject(json) ? "an object"
                 : cJSON_IsTrue(json) ? "true"
                                      : "false");
    }
    return phrase;
}

bool pn_item_refuse(const pn_item *item, const char *wanted) {
    if (item->json) {
        pn_fault(item->faults, item->path.text, "must be %s, not %s", wanted,
                 describe(item->json).text);
    }
    return false;
}

bool pn_item_require(const pn_item *item, const char *wanted) {
    if (!item->json) {
        pn_fault(item->faults, item->path.text, "is missing; it must be %s", wanted);
    }
    return item->json != NULL;
}

void *pn_read_list(const pn_item *item, size_t limit, size_t entry_size, size_t *count,
                   const char *wanted) {
    if (!cJSON_IsArray(item->json)) {
        pn_item_refuse(item, wanted);
        return NULL;
    }
    size_t size = (size_t)cJSON_GetArraySize(item->json);
    if (size > limit) {
        pn_fault(item->faults, item->path.text, "has %zu entries, and the limit is %zu", size,
                 limit);
        return NULL;
    }
    void *entries = pn_allocate((int64_t)size, entry_size);
    item->faults->incomplete |= !entries;
    *count = entries ? size : 0;
    return entries;
}

bool pn_read_number(const pn_item *item, double *value) {
    if (cJSON_IsNumber(item->json) && isfinite(item->json->valuedouble)) {
        *value = item->json->valuedouble;
        return true;
    }
    const char *text = cJSON_GetStringValue(item->json);
    if (text && pn_decimal_parse(text, value)) {
        return true;
    }
    return pn_item_refuse(item, text && strchr(text, ',')
                                    ? "a number with a decimal point and no comma"
                                    : "a number");
}

bool pn_read_whole_number(const pn_item *item, int64_t *value) {
    double number = 0;
    if (!pn_read_number(item, &number)) {
        return false;
    }
    if (number != floor(number)) {
        return pn_item_refuse(item, "a whole number");
    }
    if (fabs(number) > 0x1p53) {
        return pn_item_refuse(item, "a whole number within the limit of 9e15");
    }
    *value = (int64_t)number;
    return true;
}

static bool spells(const char *text, const char *name) {
    text += strspn(text, " \t");
    size_t length = strlen(name);
    return strncasecmp(text, name, length) == 0 && !text[length + strspn(text + length, " \t")];
}

bool pn_read_choice(const pn_item *item, const char *const *names, int count, int *choice) {
    pn_guess guess = {.word = cJSON_GetStringValue(item->json)};
    for (int i = 0; i < count && guess.word; i++) {
        if (names[i] && spells(guess.word, names[i])) {
            *choice = i;
            return true;
        }
        if (names[i]) {
            pn_guess_offer(&guess, names[i]);
        }
    }
    if (guess.best) {
        pn_fault(item->faults, item->path.text, "%s is unknown; did you mean \"%s\"?",
                 describe(item->json).text, guess.best);
    }
    return item->json && pn_item_refuse(item, pn_alternatives(names, (size_t)count).text);
}

bool pn_read_formula(const pn_item *item, pn_expression *expression) {
    const char *text = cJSON_GetStringValue(item->json);
    if (!text && !cJSON_IsNumber(item->json)) {
        return pn_item_refuse(item, "a number or a formula in quotes");
    }
    char number[PN_NUMBER_SIZE];
    double value = 0;
    if (text ? pn_decimal_parse(text, &value) : pn_read_number(item, &value)) {
        pn_number_format(value, number);
        text = number;
    }
    bool stored = text && pn_expression_set(expression, item->path.text, text, NULL) == PN_OK;
    item->faults->incomplete |= text && !stored;
    return stored;
}

char *pn_read_name(const pn_item *item) {
    const char *text = cJSON_GetStringValue(item->json);
    size_t length = text ? pn_character_count(text, strlen(text)) : 0;
    if (!text) {
        pn_item_refuse(item, "text in quotes");
    } else if (length > PN_LIMIT_NAME_LENGTH) {
        pn_fault(item->faults, item->path.text, "has %zu characters, and the limit is %d", length,
                 PN_LIMIT_NAME_LENGTH);
    }
    char *name = strdup(text && length <= PN_LIMIT_NAME_LENGTH ? text : "");
    item->faults->incomplete |= !name;
    return name;
}

bool pn_read_axes(const pn_item *item, int dimension, const char *entries) {
    int size = cJSON_IsArray(item->json) ? cJSON_GetArraySize(item->json) : 0;
    if (dimension ? size == dimension : size == 2 || size == 3) {
        return true;
    }
    char wanted[128];
    snprintf(wanted, sizeof wanted, "a list of %s %s, one for each axis of the grid",
             (const char *[]){"2 or 3", "", "2", "3"}[dimension], entries);
    return pn_item_refuse(item, wanted);
}

bool pn_read_point(const pn_item *item, int dimension, double point[3]) {
    if (!pn_read_axes(item, dimension, "numbers")) {
        return false;
    }
    bool stored = true;
    size_t axis = 0;
    for (const cJSON *json = item->json->child; json; json = json->next, axis++) {
        pn_item entry = pn_item_element(item, json, axis);
        stored &= pn_read_number(&entry, &point[axis]);
    }
    return stored;
}

bool pn_read_vector(const pn_item *item, int dimension, bool may_be_open, pn_expression vector[3]) {
    if (!pn_read_axes(item, dimension, "numbers or formulas")) {
        return false;
    }
    bool stored = true;
    size_t axis = 0;
    for (const cJSON *json = item->json->child; json; json = json->next, axis++) {
        pn_item entry = pn_item_element(item, json, axis);
        stored &= (may_be_open && cJSON_IsNull(json)) || pn_read_formula(&entry, &vector[axis]);
    }
    return stored;
}
