#include "solver/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Removes the part of a UTF-8 character that truncation left at the end. */
static void trim_partial_character(char *text) {
    size_t end = strlen(text);
    size_t start = end;
    while (start > 0 && ((unsigned char)text[start - 1] & 0xC0) == 0x80) {
        start--;
    }
    unsigned char lead = start > 0 ? (unsigned char)text[start - 1] : 0;
    size_t followers = (size_t)(lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
    if (end - start < followers) {
        text[start - 1] = '\0';
    }
}

void pn_error_set(pn_error *error, pn_status status, const char *where, const char *format, ...) {
    if (!error) {
        return;
    }
    /* Built aside, since the arguments may point into *error. */
    pn_error made = {.status = status};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(made.message, sizeof made.message, format, arguments);
    va_end(arguments);
    snprintf(made.where, sizeof made.where, "%s", where ? where : "");
    trim_partial_character(made.message);
    trim_partial_character(made.where);
    *error = made;
}

static bool holds(const pn_notes *notes, const pn_note *note) {
    for (size_t i = 0; i < notes->count; i++) {
        const pn_note *other = &notes->items[i];
        if (strcmp(other->where, note->where) == 0 && strcmp(other->text, note->text) == 0) {
            return true;
        }
    }
    return false;
}

void pn_notes_add(pn_notes *notes, const char *where, const char *format, ...) {
    pn_note note = {.where = strdup(where ? where : "")};
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&note.text, format, arguments) < 0) {
        note.text = nullptr;
    }
    va_end(arguments);

    pn_note *items = realloc(notes->items, (notes->count + 1) * sizeof *items);
    if (items) {
        notes->items = items;
    }
    if (!items || !note.where || !note.text) {
        notes->incomplete = true;
    } else if (!holds(notes, &note)) {
        items[notes->count++] = note;
        return;
    }
    free(note.where);
    free(note.text);
}

void pn_notes_add_error(pn_notes *notes, const pn_error *error) {
    pn_notes_add(notes, error->where, "%s", error->message);
}

void pn_notes_remove(pn_notes *notes, const char *words) {
    size_t kept = 0;
    for (size_t i = 0; i < notes->count; i++) {
        pn_note note = notes->items[i];
        if (strstr(note.text, words)) {
            free(note.where);
            free(note.text);
        } else {
            notes->items[kept++] = note;
        }
    }
    notes->count = kept;
}

bool pn_notes_any(const pn_notes *notes) {
    return notes->count > 0 || notes->incomplete;
}

void pn_notes_clear(pn_notes *notes) {
    for (size_t i = 0; i < notes->count; i++) {
        free(notes->items[i].where);
        free(notes->items[i].text);
    }
    free(notes->items);
    *notes = (pn_notes){};
}
