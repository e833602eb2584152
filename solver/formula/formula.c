#include "solver/formula/formula.h"

#include <math.h>
#include <muParserDLL.h>
#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/decimal.h"
#include "solver/base/spelling.h"
#include "solver/formula/translate.h"

/* Aligned so that two threads' formulas, whose points change at every call, share no cache line. */
struct pn_formula {
    alignas(64) double point[3];
    muParserHandle_t parser; /* NULL for a constant */
    double constant;
    pn_variables variables;
    int dimension;
    char where[sizeof((pn_expression){0}.where)];
    pn_excerpt source;
};

pn_status pn_expression_set(pn_expression *expression, const char *where, const char *text,
                            pn_error *error) {
    pn_expression made = {.text = strdup(text)};
    if (!made.text) {
        return pn_fail_memory(error, "a formula");
    }
    snprintf(made.where, sizeof made.where, "%s", where);
    free(expression->text);
    *expression = made;
    return PN_OK;
}

static double squared(double x) {
    return x * x;
}

static double cubed(double x) {
    return x * x * x;
}

static double negation(double x) {
    return x == 0;
}

/* muparser's own && and || truncate constant operands to integers. */
static double both(double a, double b) {
    return a != 0 && b != 0;
}

static double either(double a, double b) {
    return a != 0 || b != 0;
}

static void define_operators(muParserHandle_t parser) {
    enum {
        OR_PRECEDENCE = 1,
        AND_PRECEDENCE = 2
    };
    mupDefineOprtChars(parser, "&|" PN_SQUARED PN_CUBED);
    mupDefineOprt(parser, "|", either, OR_PRECEDENCE, muOPRT_ASCT_LEFT, true);
    mupDefineOprt(parser, "&", both, AND_PRECEDENCE, muOPRT_ASCT_LEFT, true);
    mupDefineInfixOprt(parser, "!", negation, true);
    mupDefinePostfixOprt(parser, PN_SQUARED, squared, true);
    mupDefinePostfixOprt(parser, PN_CUBED, cubed, true);
}

static void define_alias(pn_formula *formula, const pn_alias *alias) {
    const pn_function *function = alias->meaning.function;
    if (alias->meaning.axis >= 0) {
        mupDefineVar(formula->parser, alias->text, &formula->point[alias->meaning.axis]);
    } else if (!function) {
        mupDefineConst(formula->parser, alias->text, alias->meaning.value);
    } else if (function->unary) {
        mupDefineFun1(formula->parser, alias->text, function->unary, true);
    } else if (function->binary) {
        mupDefineFun2(formula->parser, alias->text, function->binary, true);
    } else {
        mupDefineMultFun(formula->parser, alias->text, function->variadic, true);
    }
}

static pn_status load(pn_formula *formula, const pn_translation *translation, pn_error *error) {
    formula->parser = mupCreate(muBASETYPE_FLOAT);
    if (!formula->parser) {
        return pn_fail_memory(error, "a formula");
    }
    mupClearFun(formula->parser);
    define_operators(formula->parser);
    bool varies = false;
    for (size_t i = 0; i < translation->alias_count; i++) {
        define_alias(formula, &translation->aliases[i]);
        varies |= translation->aliases[i].meaning.axis >= 0;
    }
    mupSetExpr(formula->parser, translation->text);
    formula->constant = mupEval(formula->parser); /* the first evaluation compiles */
    if (mupError(formula->parser)) {
        return pn_fail(error, PN_INVALID, formula->where,
                       "the formula \"%s\" is too long or too involved (muparser's error %d)",
                       formula->source.text, mupGetErrorCode(formula->parser));
    }
    if (!varies) {
        mupRelease(formula->parser);
        formula->parser = NULL;
    }
    return PN_OK;
}

pn_status pn_formula_compile(const pn_expression *expression, const pn_scope *scope,
                             pn_formula **formula, pn_error *error) {
    *formula = NULL;
    pn_formula *made = aligned_alloc(alignof(pn_formula), sizeof *made);
    if (!made) {
        return pn_fail_memory(error, "a formula");
    }
    *made = (pn_formula){.variables = scope->variables, .dimension = scope->dimension};
    pn_status status = PN_OK;
    const char *text = expression->text;
    if (text && !pn_decimal_parse(text, &made->constant)) {
        memcpy(made->where, expression->where, sizeof made->where);
        made->source = pn_excerpt_of(text, strlen(text), sizeof made->source.text);
        pn_translation translation;
        status = pn_translate(expression, scope, &translation, error);
        if (status == PN_OK) {
            status = load(made, &translation, error);
        }
        pn_translation_clear(&translation);
    }
    if (status != PN_OK) {
        pn_formula_free(made);
        return status;
    }
    *formula = made;
    return PN_OK;
}

void pn_formula_free(pn_formula *formula) {
    if (formula && formula->parser) {
        mupRelease(formula->parser);
    }
    free(formula);
}

bool pn_formula_is_constant(const pn_formula *formula) {
    return !formula->parser;
}

double pn_formula_value(pn_formula *formula, const double point[3]) {
    if (!formula->parser) {
        return formula->constant;
    }
    for (int axis = 0; axis < 3; axis++) {
        formula->point[axis] = point[axis];
    }
    return mupEval(formula->parser);
}

static pn_status refuse_value(const pn_formula *formula, const double point[3], double value,
                              pn_error *error) {
    char place[128] = "";
    if (formula->variables == PN_OF_RADIUS) {
        snprintf(place, sizeof place, " at r = %.9g", point[0]);
    } else if (formula->variables == PN_OF_POSITION && formula->dimension == 2) {
        snprintf(place, sizeof place, " at (x, y) = (%.9g, %.9g)", point[0], point[1]);
    } else if (formula->variables == PN_OF_POSITION) {
        snprintf(place, sizeof place, " at (x, y, z) = (%.9g, %.9g, %.9g)", point[0], point[1],
                 point[2]);
    }
    return pn_fail(error, PN_INVALID, formula->where,
                   "the formula \"%s\" is not finite%s: it is %s", formula->source.text, place,
                   isnan(value) ? "undefined" : "infinite");
}

pn_status pn_formula_evaluate(pn_formula *formula, const double point[3], double *value,
                              pn_error *error) {
    *value = pn_formula_value(formula, point);
    return isfinite(*value) ? PN_OK : refuse_value(formula, point, *value, error);
}
