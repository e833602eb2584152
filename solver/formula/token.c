#include "solver/formula/token.h"

#include <string.h>

#include "solver/base/decimal.h"
#include "solver/base/memory.h"

static const char no_break_space[] = "\xC2\xA0";

/* The first match wins. Typographic signs come from formulas that were pasted from a paper. */
static const struct {
    const char *text;
    pn_token_kind kind;
    pn_operation operation;
    double value;
    const char *advice;
} operators[] = {
    {"(", PN_TOKEN_OPEN},
    {")", PN_TOKEN_CLOSE},
    {",", PN_TOKEN_COMMA},
    {"+", PN_TOKEN_SIGN, PN_OP_ADD},
    {"-", PN_TOKEN_SIGN, PN_OP_SUBTRACT},
    {"−", PN_TOKEN_SIGN, PN_OP_SUBTRACT},
    {"**", PN_TOKEN_POWER, PN_OP_POWER},
    {"^", PN_TOKEN_POWER, PN_OP_POWER},
    {"²", PN_TOKEN_SUPERSCRIPT, PN_OP_POWER, 2},
    {"³", PN_TOKEN_SUPERSCRIPT, PN_OP_POWER, 3},
    {"*", PN_TOKEN_PRODUCT, PN_OP_MULTIPLY},
    {"×", PN_TOKEN_PRODUCT, PN_OP_MULTIPLY},
    {"·", PN_TOKEN_PRODUCT, PN_OP_MULTIPLY},
    {"/", PN_TOKEN_PRODUCT, PN_OP_DIVIDE},
    {"=<", PN_TOKEN_MISTAKE, .advice = "write <="},
    {"=>", PN_TOKEN_MISTAKE, .advice = "write >="},
    {"<>", PN_TOKEN_MISTAKE, .advice = "write !="},
    {"<=", PN_TOKEN_COMPARISON, PN_OP_LESS_EQUAL},
    {"≤", PN_TOKEN_COMPARISON, PN_OP_LESS_EQUAL},
    {">=", PN_TOKEN_COMPARISON, PN_OP_GREATER_EQUAL},
    {"≥", PN_TOKEN_COMPARISON, PN_OP_GREATER_EQUAL},
    {"==", PN_TOKEN_COMPARISON, PN_OP_EQUAL},
    {"!=", PN_TOKEN_COMPARISON, PN_OP_UNEQUAL},
    {"<", PN_TOKEN_COMPARISON, PN_OP_LESS},
    {">", PN_TOKEN_COMPARISON, PN_OP_GREATER},
    {"&&", PN_TOKEN_LOGIC, PN_OP_AND},
    {"||", PN_TOKEN_LOGIC, PN_OP_OR},
    {"!", PN_TOKEN_NOT, PN_OP_NOT},
    {"?", PN_TOKEN_IF},
    {":", PN_TOKEN_ELSE},
    {"=", PN_TOKEN_MISTAKE, .advice = "a formula assigns nothing, and a comparison is written =="},
    {"&", PN_TOKEN_MISTAKE, .advice = "write &&"},
    {"|", PN_TOKEN_MISTAKE, .advice = "write || for \"or\", and abs(x) for a magnitude"},
    {"%", PN_TOKEN_MISTAKE, .advice = "write mod(a, b) for a remainder"},
    {"[", PN_TOKEN_MISTAKE, .advice = "use round brackets"},
    {"{", PN_TOKEN_MISTAKE, .advice = "use round brackets"},
    {".", PN_TOKEN_MISTAKE, .advice = "functions have no prefix, and operators no dot"},
};

static bool starts_with(const char *text, const char *start) {
    return *text == *start && strncmp(text, start, strlen(start)) == 0;
}

static bool read_operator(const char *text, pn_token *token) {
    for (size_t i = 0; i < PN_COUNT(operators); i++) {
        if (starts_with(text, operators[i].text)) {
            *token = (pn_token){operators[i].kind,         text,
                                strlen(operators[i].text), operators[i].operation,
                                operators[i].value,        operators[i].advice};
            return true;
        }
    }
    return false;
}

/* Names may be in any script, so every other character outside ASCII counts as a letter. */
static bool continues_name(const char *text) {
    unsigned char c = (unsigned char)*text;
    pn_token unused;
    if (c >= 0x80) {
        return !read_operator(text, &unused) && !starts_with(text, no_break_space);
    }
    return c == '_' || (c >= '0' && c <= '9') || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
}

pn_token pn_token_read(const char *text) {
    text += strspn(text, " \t\r\n");
    while (starts_with(text, no_break_space)) {
        text += strlen(no_break_space);
        text += strspn(text, " \t\r\n");
    }
    pn_token token = {.kind = *text ? PN_TOKEN_NUMBER : PN_TOKEN_END, .start = text};
    token.length = pn_decimal_scan(text, &token.value);
    if (!*text || token.length > 0 || read_operator(text, &token)) {
        return token;
    }
    token.kind = PN_TOKEN_NAME;
    while (continues_name(text + token.length)) {
        token.length++;
    }
    if (token.length == 0) {
        return (pn_token){PN_TOKEN_MISTAKE, text, 1, .advice = "it has no meaning in a formula"};
    }
    return token;
}

bool pn_token_is(const pn_token *token, const char *text) {
    return strncmp(token->start, text, token->length) == 0 && text[token->length] == '\0';
}
