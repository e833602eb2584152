/* The words of a formula. */
#ifndef PN_FORMULA_TOKEN_H
#define PN_FORMULA_TOKEN_H

#include <stddef.h>

#include "solver/formula/operation.h"

typedef enum pn_token_kind {
    PN_TOKEN_END,
    PN_TOKEN_NUMBER,
    PN_TOKEN_NAME,
    PN_TOKEN_SIGN,
    PN_TOKEN_NOT,
    PN_TOKEN_PRODUCT,
    PN_TOKEN_POWER,
    PN_TOKEN_SUPERSCRIPT,
    PN_TOKEN_COMPARISON,
    PN_TOKEN_LOGIC,
    PN_TOKEN_IF,
    PN_TOKEN_ELSE,
    PN_TOKEN_OPEN,
    PN_TOKEN_CLOSE,
    PN_TOKEN_COMMA,
    PN_TOKEN_MISTAKE,
} pn_token_kind;

typedef struct pn_token {
    pn_token_kind kind;
    const char *start;
    size_t length;
    pn_operation operation; /* of an operator; of a sign, the one between two values */
    double value;           /* of a number or a superscript */
    const char *advice;     /* of a mistake */
} pn_token;

/* The first token of the text, after any blanks. */
pn_token pn_token_read(const char *text);

bool pn_token_is(const pn_token *token, const char *text);

#endif
