/* Failures, and lists of faults or warnings. */
#ifndef PN_BASE_ERROR_H
#define PN_BASE_ERROR_H

#include <stddef.h>

#include "perinav.h"

#define PN_PRINTF(format_index, first) __attribute__((format(printf, format_index, first)))

void pn_error_set(pn_error *error, pn_status status, const char *where, const char *format, ...)
    PN_PRINTF(4, 5);

/* Fills in the error and yields the status. A macro, so that analysers see which status it is. */
#define pn_fail(error, status, ...) (pn_error_set(error, status, __VA_ARGS__), status)
#define pn_fail_memory(error, what) pn_fail(error, PN_NO_MEMORY, "", "out of memory for %s", what)

typedef struct pn_note {
    char *where; /* a setting's path, which is also its JSON pointer in a job; may be empty */
    char *text;
} pn_note;

/* Starts zeroed. */
typedef struct pn_notes {
    pn_note *items;
    size_t count;
    bool incomplete; /* memory ran out, and a note was dropped */
} pn_notes;

/* Adds a note, unless the same one is there already. */
void pn_notes_add(pn_notes *notes, const char *where, const char *format, ...) PN_PRINTF(3, 4);
void pn_notes_add_error(pn_notes *notes, const pn_error *error);

/* Removes each note whose text has these words in it. */
void pn_notes_remove(pn_notes *notes, const char *words);

bool pn_notes_any(const pn_notes *notes);
void pn_notes_clear(pn_notes *notes);

#endif
