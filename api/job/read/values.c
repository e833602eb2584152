#include "api/job/read/values.h"

#include <stdio.h>
#include <string.h>

#include "solver/base/memory.h"

pn_item pn_item_member(const pn_item *object, const char *key) {
    return (pn_item){pn_body_member(object->json, key), pn_path_member(object->path.text, key),
                     object->faults};
}

pn_item pn_item_entry(const pn_item *map, const cJSON *entry) {
    return (pn_item){entry, pn_path_member(map->path.text, entry->string), map->faults};
}

pn_item pn_item_element(const pn_item *list, const cJSON *element, size_t index) {
    return (pn_item){element, pn_path_of("%s/%zu", list->path.text, index), list->faults};
}

pn_value pn_item_value(const pn_item *item) {
    const cJSON *json = item->json;
    if (cJSON_IsString(json)) {
        return (pn_value){PN_VALUE_TEXT, .text = json->valuestring};
    }
    if (cJSON_IsNumber(json)) {
        return (pn_value){PN_VALUE_NUMBER, json->valuedouble};
    }
    if (cJSON_IsBool(json)) {
        return (pn_value){PN_VALUE_BOOLEAN, cJSON_IsTrue(json)};
    }
    if (cJSON_IsArray(json)) {
        return (pn_value){PN_VALUE_LIST, cJSON_GetArraySize(json)};
    }
    return (pn_value){cJSON_IsObject(json) ? PN_VALUE_OBJECT : PN_VALUE_NULL};
}

bool pn_item_accept(const pn_item *item, pn_status status, const pn_error *error) {
    if (status != PN_OK && item->json) {
        pn_fault(item->faults, item->path.text, "%s", error->message);
    }
    return status == PN_OK;
}

bool pn_item_refuse(const pn_item *item, const char *wanted) {
    pn_value value = pn_item_value(item);
    pn_error error;
    pn_item_accept(item, pn_value_refuse(&value, wanted, "", &error), &error);
    return false;
}

bool pn_item_require(const pn_item *item, const char *wanted) {
    if (!item->json) {
        pn_fault(item->faults, item->path.text, "is missing; it must be %s", wanted);
    }
    return item->json != nullptr;
}

bool pn_item_fits(const pn_item *item, size_t limit) {
    size_t size = (size_t)cJSON_GetArraySize(item->json);
    if (size > limit) {
        pn_fault(item->faults, item->path.text, "has %zu entries, and the limit is %zu", size,
                 limit);
    }
    return size <= limit;
}

void *pn_read_list(const pn_item *item, size_t limit, size_t entry_size, size_t *count,
                   const char *wanted) {
    if (!cJSON_IsArray(item->json)) {
        pn_item_refuse(item, wanted);
        return nullptr;
    }
    if (!pn_item_fits(item, limit)) {
        return nullptr;
    }
    int size = cJSON_GetArraySize(item->json);
    void *entries = pn_allocate(size, entry_size);
    item->faults->incomplete |= !entries;
    *count = entries ? (size_t)size : 0;
    return entries;
}

char *pn_read_name(const pn_item *item) {
    pn_value value = pn_item_value(item);
    pn_error error;
    pn_status status = pn_value_check_text(&value, PN_LIMIT_NAME_LENGTH, "", &error);
    char *name = strdup(pn_item_accept(item, status, &error) && value.text ? value.text : "");
    item->faults->incomplete |= !name;
    return name;
}

bool pn_read_axes(const pn_item *item, int dimension, const char *entries) {
    int size = cJSON_IsArray(item->json) ? cJSON_GetArraySize(item->json) : 0;
    if (dimension ? size == dimension : size == 2 || size == 3) {
        return true;
    }
    static const char *const lengths[] = {[0] = "2 or 3", [2] = "2", [3] = "3"};
    pn_phrase wanted;
    snprintf(wanted.text, sizeof wanted.text, "a list of %s %s, one for each axis of the grid",
             lengths[dimension], entries);
    return pn_item_refuse(item, wanted.text);
}

bool pn_read_point(const pn_item *item, int dimension, double point[3]) {
    if (!pn_read_axes(item, dimension, "numbers")) {
        return false;
    }
    bool stored = true;
    size_t axis = 0;
    for (const cJSON *json = item->json->child; json; json = json->next, axis++) {
        pn_item entry = pn_item_element(item, json, axis);
        pn_value value = pn_item_value(&entry);
        pn_error error;
        if (pn_item_accept(&entry, pn_value_to_number(&value, "", &error), &error)) {
            point[axis] = value.number;
        } else {
            stored = false;
        }
    }
    return stored;
}
