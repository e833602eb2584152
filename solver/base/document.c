#include "solver/base/document.h"

#include <stdlib.h>
#include <string.h>

static pn_entry *entry_at(const pn_document *document, int64_t index) {
    return (pn_entry *)document->entries.items + index;
}

/* The new entry, or nullptr if the document is incomplete. */
static pn_entry *add(pn_document *document, pn_entry_kind kind, const char *key, double number) {
    if (document->incomplete) {
        return nullptr;
    }
    pn_entry entry = {kind, key, .size = 1, .parent = document->open, .number = number};
    pn_list_push(&document->entries, entry);
    if (document->entries.incomplete) {
        document->incomplete = true;
        return nullptr;
    }
    int64_t index = document->entries.count - 1;
    if (index > 0) {
        entry_at(document, document->open)->number++;
    }
    return entry_at(document, index);
}

static void begin(pn_document *document, pn_entry_kind kind, const char *key) {
    if (add(document, kind, key, 0)) {
        document->open = document->entries.count - 1;
    }
}

void pn_document_object(pn_document *document, const char *key) {
    begin(document, PN_ENTRY_OBJECT, key);
}

void pn_document_list(pn_document *document, const char *key) {
    begin(document, PN_ENTRY_LIST, key);
}

void pn_document_end(pn_document *document) {
    if (!document->incomplete) {
        pn_entry *open = entry_at(document, document->open);
        open->size = document->entries.count - document->open;
        document->open = open->parent;
    }
}

void pn_document_number(pn_document *document, const char *key, double value) {
    add(document, PN_ENTRY_NUMBER, key, value);
}

void pn_document_numbers(pn_document *document, const char *key, const double *values,
                         size_t count) {
    pn_document_list(document, key);
    for (size_t i = 0; i < count; i++) {
        pn_document_number(document, nullptr, values[i]);
    }
    pn_document_end(document);
}

void pn_document_flag(pn_document *document, const char *key, bool value) {
    add(document, PN_ENTRY_FLAG, key, value);
}

void pn_document_text(pn_document *document, const char *key, const char *text) {
    pn_entry *entry = add(document, PN_ENTRY_TEXT, key, 0);
    if (entry) {
        entry->text = strdup(text);
        document->incomplete = !entry->text;
    }
}

void pn_document_notes(pn_document *document, const pn_notes *notes) {
    document->incomplete = document->incomplete || notes->incomplete;
    for (size_t i = 0; i < notes->count; i++) {
        pn_document_text(document, nullptr, notes->items[i].text);
    }
}

/* The member that `length` bytes of a path name: by its key in an object, by its index in a list.
 */
static const pn_entry *find_member(const pn_entry *parent, const char *name, size_t length) {
    bool is_index = length > 0 && strspn(name, "0123456789") == length;
    long long wanted = is_index && parent->kind == PN_ENTRY_LIST ? strtoll(name, nullptr, 10) : -1;
    long long index = 0;
    for (const pn_entry *member = parent + 1; member < parent + parent->size;
         member += member->size, index++) {
        bool has_name =
            member->key && strncmp(member->key, name, length) == 0 && !member->key[length];
        if (has_name || index == wanted) {
            return member;
        }
    }
    return nullptr;
}

const pn_entry *pn_document_find(const pn_document *document, const char *path) {
    const pn_entry *entry = entry_at(document, 0);
    for (const char *name = path; entry; name++) {
        size_t length = strcspn(name, "/");
        entry = find_member(entry, name, length);
        name += length;
        if (!*name) {
            break;
        }
    }
    return entry;
}

void pn_document_clear(pn_document *document) {
    for (int64_t index = 0; index < document->entries.count; index++) {
        free(entry_at(document, index)->text);
    }
    pn_list_clear(&document->entries);
    *document = (pn_document){};
}
