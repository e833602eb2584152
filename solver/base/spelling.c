#include "solver/base/spelling.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    LONGEST_WORD = 40
};

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

static bool same(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* The insertions, deletions, replacements and swaps of neighbours that turn a into b. */
static size_t edit_distance(const char *a, size_t m, const char *b, size_t n) {
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1];
    for (size_t i = 0; i <= m; i++) {
        for (size_t j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                               cost[i - 1][j - 1] + !same(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1])) {
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[m][n];
}

void pn_guess_offer(pn_guess *guess, const char *name) {
    size_t m = strnlen(guess->word, LONGEST_WORD + 1);
    size_t n = strnlen(name, LONGEST_WORD + 1);
    if (m > LONGEST_WORD || n > LONGEST_WORD) {
        return;
    }
    size_t distance = edit_distance(guess->word, m, name, n);
    bool is_typo = 3 * distance <= (m > n ? m : n);
    bool is_part =
        least(m, n) >= 3 && (strcasestr(guess->word, name) || strcasestr(name, guess->word));
    if ((is_typo || is_part) && (!guess->best || distance < guess->distance)) {
        guess->best = name;
        guess->distance = distance;
    }
}

static bool continues_character(char byte) {
    return ((unsigned char)byte & 0xC0) == 0x80;
}

pn_excerpt pn_excerpt_of(const char *text, size_t length, size_t most) {
    pn_excerpt excerpt;
    size_t kept = least(length, least(most, sizeof excerpt.text - sizeof "..."));
    while (kept > 0 && kept < length && continues_character(text[kept])) {
        kept--;
    }
    snprintf(excerpt.text, sizeof excerpt.text, "%.*s%s", (int)kept, text,
             kept < length ? "..." : "");
    return excerpt;
}

pn_phrase pn_alternatives(const char *const *names, size_t count) {
    pn_phrase phrase = {""};
    for (size_t i = 0; i < count; i++) {
        size_t length = strlen(phrase.text);
        const char *separator = length == 0 ? "" : i + 1 < count ? ", " : " or ";
        if (names[i]) {
            snprintf(phrase.text + length, sizeof phrase.text - length, "%s\"%s\"", separator,
                     names[i]);
        }
    }
    return phrase;
}

size_t pn_character_count(const char *text, size_t length) {
    size_t count = 0;
    for (size_t i = 0; i < length; i++) {
        count += !continues_character(text[i]);
    }
    return count;
}
