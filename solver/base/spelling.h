/* Help for messages about what a user typed. */
#ifndef PN_BASE_SPELLING_H
#define PN_BASE_SPELLING_H

#include <stddef.h>

/* The search for the name that a misspelt word was meant to be. Start with the word alone. */
typedef struct pn_guess {
    const char *word;
    const char *best; /* nullptr while no name has come close */
    size_t distance;
} pn_guess;

void pn_guess_offer(pn_guess *guess, const char *name);

typedef struct pn_excerpt {
    char text[256];
} pn_excerpt;

/* The first `length` bytes of UTF-8 text; if they exceed `most`, their start and "...". */
pn_excerpt pn_excerpt_of(const char *text, size_t length, size_t most);

typedef struct pn_phrase {
    char text[384];
} pn_phrase;

/* "a", "b" or "c", with the quotes. Null names are left out. */
pn_phrase pn_alternatives(const char *const *names, size_t count);

/* The characters in `length` bytes of UTF-8. */
size_t pn_character_count(const char *text, size_t length);

#endif
