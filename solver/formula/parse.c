/* The parser alternates between operands and operators, and checks each token before the stack
 * sees it. It does not recurse, so brackets may nest to any depth. */
#include "solver/formula/parse.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/spelling.h"
#include "solver/formula/stack.h"

/* The whole formula, or what stands in one pair of brackets. */
typedef struct group {
    const char *start;
    const pn_function *function; /* whose arguments these are */
    int commas;
    int open_conditions; /* each ? that still lacks its : */
    bool compared;       /* since the last operator that binds more loosely than a comparison */
} group;

typedef struct parser {
    const pn_expression *expression;
    const pn_scope *scope;
    pn_error *error;
    pn_token token;
    pn_token_kind previous;
    pn_stack stack;
    group *groups;
    size_t depth;
} parser;

static void advance(parser *p) {
    p->previous = p->token.kind;
    p->token = pn_token_read(p->token.start + p->token.length);
}

static bool refuse_at(parser *p, const pn_token *token, const char *what, const char *advice) {
    const char *text = p->expression->text;
    pn_excerpt formula = pn_excerpt_of(text, strlen(text), 120);
    if (token->kind == PN_TOKEN_END) {
        pn_error_set(p->error, PN_INVALID, p->expression->where,
                     "the formula \"%s\" ends too soon: %s", formula.text, advice);
    } else {
        pn_error_set(
            p->error, PN_INVALID, p->expression->where, "%s \"%s\" at character %zu of \"%s\": %s",
            what, pn_excerpt_of(token->start, token->length, 40).text,
            pn_character_count(text, (size_t)(token->start - text)) + 1, formula.text, advice);
    }
    return false;
}

static bool refuse(parser *p, const char *advice) {
    return refuse_at(p, &p->token, "unexpected", advice);
}

static bool read_name(parser *p, pn_meaning *meaning) {
    if (!pn_name_look_up(p->scope, &p->token, meaning)) {
        char advice[128];
        pn_name_advise(p->scope, &p->token, advice, sizeof advice);
        return refuse_at(p, &p->token, "unknown name", advice);
    }
    p->stack.graph->names_time |= meaning->is_time;
    advance(p);
    return true;
}

static void push_constant(parser *p, double value) {
    pn_stack_value(&p->stack, pn_graph_constant(p->stack.graph, value));
}

static bool read_number(parser *p) {
    if (!isfinite(p->token.value)) {
        return refuse(p, "the number is too large");
    }
    push_constant(p, p->token.value);
    advance(p);
    return true;
}

static void open_group(parser *p, const pn_function *function) {
    p->groups[++p->depth] = (group){.start = p->token.start, .function = function};
    pn_stack_open(&p->stack);
    advance(p);
}

/* One !, or any run of signs. */
static bool read_prefix(parser *p) {
    if (p->token.kind == PN_TOKEN_NOT) {
        pn_stack_prefix(&p->stack, PN_OP_NOT);
        advance(p);
        return (p->token.kind != PN_TOKEN_NOT && p->token.kind != PN_TOKEN_SIGN) ||
               refuse(p, "put brackets around what follows the !");
    }
    for (; p->token.kind == PN_TOKEN_SIGN; advance(p)) {
        if (p->token.operation == PN_OP_SUBTRACT) {
            pn_stack_prefix(&p->stack, PN_OP_NEGATE);
        }
    }
    return true;
}

/* Reads prefixes and opening brackets, up to and including one number or named value. */
static bool read_operand(parser *p) {
    while (read_prefix(p)) {
        if (p->token.kind == PN_TOKEN_OPEN) {
            open_group(p, nullptr);
            continue;
        }
        if (p->token.kind == PN_TOKEN_NUMBER) {
            return read_number(p);
        }
        if (p->token.kind != PN_TOKEN_NAME) {
            return refuse(p, p->token.kind == PN_TOKEN_MISTAKE ? p->token.advice
                                                               : "a value is missing");
        }
        pn_meaning meaning;
        if (!read_name(p, &meaning)) {
            return false;
        }
        if (meaning.axis >= 0) {
            pn_stack_value(&p->stack, pn_graph_variable(p->stack.graph, meaning.axis));
            return true;
        }
        if (meaning.array) {
            pn_stack_value(&p->stack,
                           pn_graph_lookup(p->stack.graph, meaning.array, p->scope->dimension));
            return true;
        }
        if (!meaning.function) {
            push_constant(p, meaning.value);
            return true;
        }
        if (p->token.kind != PN_TOKEN_OPEN) {
            return refuse(p, "a function needs its argument in brackets, as in sin(x)^2");
        }
        open_group(p, meaning.function);
    }
    return false;
}

/* At a comma, a closing bracket or the end. */
static bool end_argument(parser *p) {
    group *inner = &p->groups[p->depth];
    inner->compared = false;
    return inner->open_conditions == 0 || refuse(p, "a ? lacks its :, as in x < 1 ? a : b");
}

static bool close_group(parser *p) {
    const group *inner = &p->groups[p->depth];
    if (p->depth == 0) {
        return refuse(p, "no bracket is open");
    }
    if (inner->function && inner->function->arity == PN_TWO_ARGUMENTS && inner->commas == 0) {
        return refuse(p, "the function takes two arguments");
    }
    if (!end_argument(p)) {
        return false;
    }
    pn_stack_close(&p->stack, inner->function, inner->commas);
    p->depth--;
    advance(p);
    return true;
}

/* Reads the closing brackets and the superscripts that may follow a value. */
static bool read_suffixes(parser *p) {
    for (;;) {
        if (p->token.kind == PN_TOKEN_CLOSE) {
            if (!close_group(p)) {
                return false;
            }
        } else if (p->token.kind == PN_TOKEN_SUPERSCRIPT && p->previous != PN_TOKEN_SUPERSCRIPT) {
            pn_stack_infix(&p->stack, &p->token);
            push_constant(p, p->token.value);
            advance(p);
        } else {
            return true;
        }
    }
}

static bool read_comma(parser *p) {
    group *inner = &p->groups[p->depth];
    if (!inner->function) {
        return refuse(p, "a formula has one value, and decimals are written with a point");
    }
    if (inner->function->arity == PN_ONE_ARGUMENT) {
        return refuse(p, "the function takes one argument, and decimals are written with a point");
    }
    if (inner->function->arity == PN_TWO_ARGUMENTS && inner->commas > 0) {
        return refuse(p, "the function takes two arguments");
    }
    if (!end_argument(p)) {
        return false;
    }
    pn_stack_end_argument(&p->stack, inner->function, inner->commas++);
    advance(p);
    return true;
}

static bool refuse_juxtaposition(parser *p) {
    char advice[128] = "an operator is missing before it, such as * for a product";
    if (pn_token_is(&p->token, "and") || pn_token_is(&p->token, "or") ||
        pn_token_is(&p->token, "if")) {
        pn_name_advise(p->scope, &p->token, advice, sizeof advice);
    }
    return refuse(p, advice);
}

static bool read_operator(parser *p) {
    group *inner = &p->groups[p->depth];
    switch (p->token.kind) {
    case PN_TOKEN_SIGN:
    case PN_TOKEN_PRODUCT:
    case PN_TOKEN_POWER:
        break;
    case PN_TOKEN_COMPARISON:
        if (inner->compared) {
            return refuse(p, "comparisons do not chain; write a < x && x < b");
        }
        inner->compared = true;
        break;
    case PN_TOKEN_LOGIC:
    case PN_TOKEN_IF:
    case PN_TOKEN_ELSE:
        inner->compared = false;
        inner->open_conditions += (p->token.kind == PN_TOKEN_IF) - (p->token.kind == PN_TOKEN_ELSE);
        if (inner->open_conditions < 0) {
            return refuse(p, "no ? comes before it");
        }
        break;
    case PN_TOKEN_COMMA:
        return read_comma(p);
    case PN_TOKEN_MISTAKE:
        return refuse(p, p->token.advice);
    default:
        return refuse_juxtaposition(p);
    }
    pn_stack_infix(&p->stack, &p->token);
    advance(p);
    return true;
}

static bool read_formula(parser *p) {
    while (read_operand(p) && read_suffixes(p)) {
        if (p->token.kind == PN_TOKEN_END && p->depth > 0) {
            pn_token bracket = pn_token_read(p->groups[p->depth].start);
            return refuse_at(p, &bracket, "unclosed", "a closing bracket is missing");
        }
        if (p->token.kind == PN_TOKEN_END) {
            return end_argument(p);
        }
        if (!read_operator(p)) {
            return false;
        }
    }
    return false;
}

pn_status pn_formula_parse(const pn_expression *expression, const pn_scope *scope, pn_graph *graph,
                           pn_error *error) {
    *graph = (pn_graph){};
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
    parser p = {expression, scope, error, first, .groups = calloc(length + 1, sizeof(group))};
    pn_status status = PN_OK;
    if (!p.groups || !pn_graph_init(graph, length) || !pn_stack_init(&p.stack, graph, length)) {
        status = pn_fail_memory(error, "a formula");
    } else if (read_formula(&p)) {
        pn_stack_finish(&p.stack);
    } else {
        status = PN_INVALID;
    }
    pn_stack_clear(&p.stack);
    free(p.groups);
    return status;
}
