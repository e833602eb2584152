/* A tree of named values, written from first to last: what JSON is printed from, and what the
 * library looks numbers up in. A failed allocation marks the whole of it, so a writer needs no
 * checks and no value is lost unnoticed. */
#ifndef PN_BASE_DOCUMENT_H
#define PN_BASE_DOCUMENT_H

#include "solver/base/error.h"
#include "solver/base/list.h"

typedef enum pn_entry_kind {
    PN_ENTRY_OBJECT,
    PN_ENTRY_LIST,
    PN_ENTRY_NUMBER, /* NaN stands for a value that is not known */
    PN_ENTRY_FLAG,
    PN_ENTRY_TEXT,
} pn_entry_kind;

/* The members of an object or a list follow it in memory: the first is at `entry + 1`, and each
 * next one at `member + member->size`. */
typedef struct pn_entry {
    pn_entry_kind kind;
    const char *key;
    int64_t size;   /* in entries, of itself and all that it holds */
    int64_t parent; /* its index */
    double number;  /* a flag's 0 or 1, and the count of an object's or a list's members */
    char *text;
} pn_entry;

/* Starts zeroed. Its first entry is an object or a list, which holds the rest. */
typedef struct pn_document {
    pn_list entries;
    int64_t open;    /* the index of the object or list being written */
    bool incomplete; /* memory ran out */
} pn_document;

/* Each adds a value to the object or list being written. The key outlives the document, and is
 * nullptr in a list. Text is copied. An object or a list takes all that follows until its end. */
void pn_document_object(pn_document *document, const char *key);
void pn_document_list(pn_document *document, const char *key);
void pn_document_end(pn_document *document);
void pn_document_number(pn_document *document, const char *key, double value);
void pn_document_numbers(pn_document *document, const char *key, const double *values,
                         size_t count);
void pn_document_flag(pn_document *document, const char *key, bool value);
void pn_document_text(pn_document *document, const char *key, const char *text);

/* Adds the text of each note to the list being written. */
void pn_document_notes(pn_document *document, const pn_notes *notes);

/* The entry at a path such as "probes/0/at", or nullptr. The document is whole. */
const pn_entry *pn_document_find(const pn_document *document, const char *path);

void pn_document_clear(pn_document *document);

#endif
