#include "solver/formula/translate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/spelling.h"

/* The whole formula, or what stands in one pair of brackets. */
typedef struct group {
    const char *start;
    const pn_function *function; /* whose arguments these are */
    int commas;
    int open_conditions; /* each ? that still lacks its : */
    bool compared;       /* since the last operator that binds more loosely than a comparison */
} group;

typedef struct translator {
    const pn_expression *expression;
    const pn_scope *scope;
    pn_translation *translation;
    pn_error *error;
    pn_token token;
    pn_token_kind previous;
    char *end; /* of the translation's text */
    group *groups;
    size_t depth;
} translator;

static pn_token peek(const pn_token *token) {
    return pn_token_read(token->start + token->length);
}

static void advance(translator *t) {
    t->previous = t->token.kind;
    t->token = peek(&t->token);
}

/* Writes the token in the given spelling, and moves past it. */
static bool emit(translator *t, const char *text) {
    t->end = stpcpy(t->end, text);
    advance(t);
    return true;
}

static bool refuse_at(translator *t, const pn_token *token, const char *what, const char *advice) {
    const char *text = t->expression->text;
    pn_excerpt formula = pn_excerpt_of(text, strlen(text), 120);
    if (token->kind == PN_TOKEN_END) {
        pn_error_set(t->error, PN_INVALID, t->expression->where,
                     "the formula \"%s\" ends too soon: %s", formula.text, advice);
    } else {
        pn_error_set(
            t->error, PN_INVALID, t->expression->where, "%s \"%s\" at character %zu of \"%s\": %s",
            what, pn_excerpt_of(token->start, token->length, 40).text,
            pn_character_count(text, (size_t)(token->start - text)) + 1, formula.text, advice);
    }
    return false;
}

static bool refuse(translator *t, const char *advice) {
    return refuse_at(t, &t->token, "unexpected", advice);
}

static const pn_alias *alias_of(translator *t) {
    static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    pn_translation *translation = t->translation;
    for (size_t i = 0; i < translation->alias_count; i++) {
        const pn_token *name = &translation->aliases[i].name;
        if (pn_token_equals(name, &t->token)) {
            return &translation->aliases[i];
        }
    }
    pn_alias alias = {.name = t->token};
    if (!pn_name_look_up(t->scope, &t->token, &alias.meaning)) {
        char advice[128];
        pn_name_advise(t->scope, &t->token, advice, sizeof advice);
        refuse_at(t, &t->token, "unknown name", advice);
        return NULL;
    }
    char *letter = alias.text;
    for (size_t rest = translation->alias_count + 1; rest > 0; rest /= sizeof letters - 1) {
        *letter++ = letters[rest % (sizeof letters - 1)];
    }
    translation->aliases[translation->alias_count] = alias;
    return &translation->aliases[translation->alias_count++];
}

static void open_group(translator *t, const pn_function *function) {
    t->groups[++t->depth] = (group){.start = t->token.start, .function = function};
    emit(t, "(");
}

/* muparser takes one prefix at most, so a run of signs becomes one. */
static bool read_prefix(translator *t) {
    if (t->token.kind == PN_TOKEN_NOT) {
        emit(t, "!");
        return (t->token.kind != PN_TOKEN_NOT && t->token.kind != PN_TOKEN_SIGN) ||
               refuse(t, "put brackets around what follows the !");
    }
    bool negative = false;
    for (; t->token.kind == PN_TOKEN_SIGN; advance(t)) {
        negative ^= t->token.meaning[0] == '-';
    }
    t->end = stpcpy(t->end, negative ? "-" : "");
    return true;
}

/* Reads prefixes and opening brackets, up to and including one number or named value. */
static bool read_operand(translator *t) {
    while (read_prefix(t)) {
        if (t->token.kind == PN_TOKEN_OPEN) {
            open_group(t, NULL);
            continue;
        }
        if (t->token.kind == PN_TOKEN_NUMBER) {
            t->end = mempcpy(t->end, t->token.start, t->token.length);
            return isfinite(t->token.value) ? emit(t, "") : refuse(t, "the number is too large");
        }
        if (t->token.kind != PN_TOKEN_NAME) {
            return refuse(t, t->token.kind == PN_TOKEN_MISTAKE ? t->token.meaning
                                                               : "a value is missing");
        }
        const pn_alias *alias = alias_of(t);
        if (!alias) {
            return false;
        }
        emit(t, alias->text);
        if (!alias->meaning.function) {
            return true;
        }
        if (t->token.kind != PN_TOKEN_OPEN) {
            return refuse(t, "a function needs its argument in brackets, as in sin(x)^2");
        }
        open_group(t, alias->meaning.function);
    }
    return false;
}

/* At a comma, a closing bracket or the end. */
static bool end_argument(translator *t) {
    group *inner = &t->groups[t->depth];
    inner->compared = false;
    return inner->open_conditions == 0 || refuse(t, "a ? lacks its :, as in x < 1 ? a : b");
}

static bool close_group(translator *t) {
    const group *inner = &t->groups[t->depth];
    if (t->depth == 0) {
        return refuse(t, "no bracket is open");
    }
    if (inner->function && inner->function->binary && inner->commas == 0) {
        return refuse(t, "the function takes two arguments");
    }
    if (!end_argument(t)) {
        return false;
    }
    t->depth--;
    return emit(t, ")");
}

static bool is_small_power(const translator *t) {
    if (t->token.kind != PN_TOKEN_POWER || t->previous != PN_TOKEN_CLOSE) {
        return false;
    }
    pn_token exponent = peek(&t->token);
    pn_token_kind next = peek(&exponent).kind;
    return exponent.kind == PN_TOKEN_NUMBER && (exponent.value == 2 || exponent.value == 3) &&
           next != PN_TOKEN_POWER && next != PN_TOKEN_SUPERSCRIPT;
}

/* Reads the closing brackets and the powers that may follow a value. */
static bool read_suffixes(translator *t) {
    for (;;) {
        if (t->token.kind == PN_TOKEN_CLOSE) {
            if (!close_group(t)) {
                return false;
            }
        } else if (t->token.kind == PN_TOKEN_SUPERSCRIPT && t->previous != PN_TOKEN_SUPERSCRIPT) {
            emit(t, t->token.meaning);
        } else if (is_small_power(t)) {
            advance(t);
            emit(t, t->token.value == 2 ? PN_SQUARED : PN_CUBED);
        } else {
            return true;
        }
    }
}

static bool read_comma(translator *t) {
    group *inner = &t->groups[t->depth];
    if (!inner->function) {
        return refuse(t, "a formula has one value, and decimals are written with a point");
    }
    if (inner->function->unary) {
        return refuse(t, "the function takes one argument, and decimals are written with a point");
    }
    if (inner->function->binary && inner->commas > 0) {
        return refuse(t, "the function takes two arguments");
    }
    inner->commas++;
    return end_argument(t) && emit(t, ",");
}

static bool refuse_juxtaposition(translator *t) {
    char advice[128] = "an operator is missing before it, such as * for a product";
    if (pn_token_is(&t->token, "and") || pn_token_is(&t->token, "or") ||
        pn_token_is(&t->token, "if")) {
        pn_name_advise(t->scope, &t->token, advice, sizeof advice);
    }
    return refuse(t, advice);
}

static bool read_operator(translator *t) {
    group *inner = &t->groups[t->depth];
    switch (t->token.kind) {
    case PN_TOKEN_SIGN:
    case PN_TOKEN_PRODUCT:
    case PN_TOKEN_POWER:
        break;
    case PN_TOKEN_COMPARISON:
        if (inner->compared) {
            return refuse(t, "comparisons do not chain; write a < x && x < b");
        }
        inner->compared = true;
        break;
    case PN_TOKEN_LOGIC:
    case PN_TOKEN_IF:
    case PN_TOKEN_ELSE:
        inner->compared = false;
        inner->open_conditions += (t->token.kind == PN_TOKEN_IF) - (t->token.kind == PN_TOKEN_ELSE);
        if (inner->open_conditions < 0) {
            return refuse(t, "no ? comes before it");
        }
        break;
    case PN_TOKEN_COMMA:
        return read_comma(t);
    case PN_TOKEN_MISTAKE:
        return refuse(t, t->token.meaning);
    default:
        return refuse_juxtaposition(t);
    }
    return emit(t, t->token.meaning);
}

static bool read_formula(translator *t) {
    while (read_operand(t) && read_suffixes(t)) {
        if (t->token.kind == PN_TOKEN_END && t->depth > 0) {
            pn_token bracket = pn_token_read(t->groups[t->depth].start);
            return refuse_at(t, &bracket, "unclosed", "a closing bracket is missing");
        }
        if (t->token.kind == PN_TOKEN_END) {
            return end_argument(t);
        }
        if (!read_operator(t)) {
            return false;
        }
    }
    return false;
}

pn_status pn_translate(const pn_expression *expression, const pn_scope *scope,
                       pn_translation *translation, pn_error *error) {
    *translation = (pn_translation){0};
    size_t length = strlen(expression->text);
    pn_token first = pn_token_read(expression->text);
    if (first.kind == PN_TOKEN_END) {
        return pn_fail(error, PN_INVALID, expression->where, "the formula is empty");
    }
    if (length > PN_LONGEST_FORMULA) {
        return pn_fail(error, PN_INVALID, expression->where,
                       "the formula has %zu characters, and the limit is %d", length,
                       PN_LONGEST_FORMULA);
    }
    /* No token grows to more than an alias, and no two names touch. */
    translation->text = malloc(length * sizeof translation->aliases->text + 1);
    translation->aliases = calloc(length / 2 + 1, sizeof *translation->aliases);
    group *groups = calloc(length + 1, sizeof *groups);
    pn_status status = PN_OK;
    if (!translation->text || !translation->aliases || !groups) {
        status = pn_fail_memory(error, "a formula");
    } else {
        translator t = {expression, scope,        translation,       error,
                        first,      PN_TOKEN_END, translation->text, groups,
                        0};
        status = read_formula(&t) ? PN_OK : PN_INVALID;
    }
    free(groups);
    return status;
}

void pn_translation_clear(pn_translation *translation) {
    free(translation->text);
    free(translation->aliases);
    *translation = (pn_translation){0};
}
