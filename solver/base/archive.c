#include "solver/base/archive.h"

#include "solver/base/memory.h"

void pn_archive_bytes(pn_archive *archive, void *bytes, size_t size) {
    if (!archive->failed && size > 0) {
        archive->failed = !archive->transfer(archive->data, bytes, size);
    }
}

void pn_archive_list(pn_archive *archive, pn_list *list, size_t size) {
    int64_t count = list->count;
    PN_TRANSFER(archive, count);
    if (archive->is_reading && !archive->failed) {
        pn_list_clear(list);
        list->items = pn_allocate(count, size);
        list->count = list->capacity = list->items ? count : 0;
        archive->failed = !list->items;
    }
    pn_archive_bytes(archive, list->items, (size_t)list->count * size);
}
