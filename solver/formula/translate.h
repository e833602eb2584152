/* Checks a user's formula and rewrites it for muparser.
 *
 * muparser takes assignments, lists and chains of comparisons without a word, knows ASCII names
 * only, and cannot safely report a long token. So every fault is found here, and muparser sees a
 * valid formula in which each name is a short alias. */
#ifndef PN_FORMULA_TRANSLATE_H
#define PN_FORMULA_TRANSLATE_H

#include "solver/formula/vocabulary.h"

/* Postfix operators that stand for ^2 and ^3 after a bracket, where muparser would call pow. */
#define PN_SQUARED "#"
#define PN_CUBED "$"

typedef struct pn_alias {
    char text[4];
    pn_token name;
    pn_meaning meaning;
} pn_alias;

typedef struct pn_translation {
    char *text;
    pn_alias *aliases;
    size_t alias_count;
} pn_translation;

/* The translation must be cleared, also after a failure. */
pn_status pn_translate(const pn_expression *expression, const pn_scope *scope,
                       pn_translation *translation, pn_error *error);
void pn_translation_clear(pn_translation *translation);

#endif
