/* An array that grows. */
#ifndef PN_BASE_LIST_H
#define PN_BASE_LIST_H

#include <stddef.h>
#include <stdint.h>

/* Starts zeroed. */
typedef struct pn_list {
    void *items;
    int64_t count;
    int64_t capacity;
    bool incomplete; /* memory ran out, and items were dropped */
} pn_list;

/* Copies `count` items of `size` bytes to the end. The items may move. */
void pn_list_append(pn_list *list, const void *items, int64_t count, size_t size);

/* Gives back the room beyond its items, which may move. */
void pn_list_trim(pn_list *list, size_t size);
void pn_list_clear(pn_list *list);

#define pn_list_push(list, item) pn_list_append(list, &(item), 1, sizeof(item))

#endif
