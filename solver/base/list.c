#include "solver/base/list.h"

#include <stdlib.h>
#include <string.h>

void pn_list_append(pn_list *list, const void *items, int64_t count, size_t size) {
    if (count == 0 || list->incomplete) {
        return;
    }
    if (list->count + count > list->capacity) {
        int64_t capacity = list->count + count + list->count / 2 + 8;
        void *larger = reallocarray(list->items, (size_t)capacity, size);
        if (!larger) {
            list->incomplete = true;
            return;
        }
        list->items = larger;
        list->capacity = capacity;
    }
    memcpy((char *)list->items + (size_t)list->count * size, items, (size_t)count * size);
    list->count += count;
}

void pn_list_trim(pn_list *list, size_t size) {
    void *smaller =
        list->count > 0 ? reallocarray(list->items, (size_t)list->count, size) : nullptr;
    if (smaller) {
        list->items = smaller;
        list->capacity = list->count;
    }
}

void pn_list_clear(pn_list *list) {
    free(list->items);
    *list = (pn_list){};
}
