#include "solver/formula/vocabulary.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/base/spelling.h"

static double sign(double x) {
    return x > 0 ? 1 : x < 0 ? -1 : x;
}

static const pn_function functions[] = {
    {"sin", PN_OP_CALL, sin},
    {"cos", PN_OP_CALL, cos},
    {"tan", PN_OP_CALL, tan},
    {"asin", PN_OP_CALL, asin},
    {"acos", PN_OP_CALL, acos},
    {"atan", PN_OP_CALL, atan},
    {"sinh", PN_OP_CALL, sinh},
    {"cosh", PN_OP_CALL, cosh},
    {"tanh", PN_OP_CALL, tanh},
    {"asinh", PN_OP_CALL, asinh},
    {"acosh", PN_OP_CALL, acosh},
    {"atanh", PN_OP_CALL, atanh},
    {"exp", PN_OP_CALL, exp},
    {"log", PN_OP_CALL, log},
    {"ln", PN_OP_CALL, log},
    {"log2", PN_OP_CALL, log2},
    {"log10", PN_OP_CALL, log10},
    {"sqrt", PN_OP_SQRT},
    {"cbrt", PN_OP_CALL, cbrt},
    {"abs", PN_OP_ABS},
    {"sign", PN_OP_CALL, sign},
    {"floor", PN_OP_CALL, floor},
    {"ceil", PN_OP_CALL, ceil},
    {"round", PN_OP_CALL, round},
    {"rint", PN_OP_CALL, rint},
    {"erf", PN_OP_CALL, erf},
    {"erfc", PN_OP_CALL, erfc},
    {"atan2", PN_OP_ATAN2, .arity = PN_TWO_ARGUMENTS},
    {"pow", PN_OP_POWER, .arity = PN_TWO_ARGUMENTS},
    {"hypot", PN_OP_HYPOT, .arity = PN_TWO_ARGUMENTS},
    {"mod", PN_OP_MODULO, .arity = PN_TWO_ARGUMENTS},
    {"min", PN_OP_MINIMUM, .arity = PN_ANY_ARGUMENTS},
    {"max", PN_OP_MAXIMUM, .arity = PN_ANY_ARGUMENTS},
    {"sum", PN_OP_ADD, .arity = PN_ANY_ARGUMENTS},
    {"avg", PN_OP_ADD, .arity = PN_ANY_ARGUMENTS, .is_mean = true},
};

static const struct {
    const char *name;
    double value;
} constants[] = {{"pi", M_PI}, {"π", M_PI}, {"e", M_E}};

static const char *const reserved[] = {"x", "y", "z", "r", "h", "delta", "lambda", "mu"};

static const struct {
    const char *name;
    const char *advice;
} foreign_words[] = {
    {"and", "write &&"},
    {"or", "write ||"},
    {"not", "write !(...)"},
    {"if", "write condition ? a : b"},
    {"true", "write 1"},
    {"false", "write 0"},
    {"t",
     "it is the time in the loads of \"dynamics\"; elsewhere give it a value in \"parameters\""},
    {"np", "functions have no prefix"},
    {"math", "functions have no prefix"},
    {"λ", "write lambda"},
    {"μ", "write mu"},
    {"δ", "write delta"},
};

/* The reserved name with this index, if the scope has it. */
static bool look_up_reserved(const pn_scope *scope, size_t index, pn_meaning *meaning) {
    bool of_position = scope->variables == PN_OF_POSITION;
    const struct {
        bool known;
        pn_meaning meaning;
    } rows[PN_COUNT(reserved)] = {
        {of_position, {.axis = 0}},
        {of_position, {.axis = 1}},
        {of_position && scope->dimension == 3, {.axis = 2}},
        {scope->variables == PN_OF_RADIUS, {.axis = 0}},
        {true, {.axis = -1, .value = scope->h}},
        {scope->variables != PN_OF_SPACING, {.axis = -1, .value = scope->delta}},
        {!scope->is_graded, {.axis = -1, .value = scope->lambda}},
        {!scope->is_graded, {.axis = -1, .value = scope->mu}},
    };
    *meaning = rows[index].meaning;
    return rows[index].known;
}

bool pn_name_look_up(const pn_scope *scope, const pn_token *name, pn_meaning *meaning) {
    *meaning = (pn_meaning){.axis = -1};
    for (size_t i = 0; i < PN_COUNT(reserved); i++) {
        if (pn_token_is(name, reserved[i]) && look_up_reserved(scope, i, meaning)) {
            return true;
        }
    }
    for (size_t i = 0; i < scope->parameter_count; i++) {
        if (pn_token_is(name, scope->parameters[i].name)) {
            *meaning = (pn_meaning){.axis = -1, .value = scope->parameters[i].value};
            return true;
        }
    }
    for (size_t i = 0; scope->variables == PN_OF_POSITION && i < scope->array_count; i++) {
        if (pn_token_is(name, scope->arrays[i].name)) {
            *meaning = (pn_meaning){.axis = -1, .array = &scope->arrays[i]};
            return true;
        }
    }
    if (scope->has_time && pn_token_is(name, "t")) {
        *meaning = (pn_meaning){.axis = -1, .value = scope->time, .is_time = true};
        return true;
    }
    for (size_t i = 0; i < PN_COUNT(constants); i++) {
        if (pn_token_is(name, constants[i].name)) {
            meaning->value = constants[i].value;
            return true;
        }
    }
    for (size_t i = 0; i < PN_COUNT(functions); i++) {
        if (pn_token_is(name, functions[i].name)) {
            meaning->function = &functions[i];
            return true;
        }
    }
    return false;
}

bool pn_name_is_reserved(const char *name) {
    for (size_t i = 0; i < PN_COUNT(reserved); i++) {
        if (strcmp(name, reserved[i]) == 0) {
            return true;
        }
    }
    return false;
}

static const char *why_out_of_scope(const pn_scope *scope, const char *name) {
    if (strcmp(name, "lambda") == 0 || strcmp(name, "mu") == 0) {
        return "the material varies with the position, so it has no one lambda or mu";
    }
    if (scope->variables == PN_OF_RADIUS) {
        return "a kernel is a formula in r = |s|/delta, and cannot depend on the position";
    }
    if (scope->variables == PN_OF_SPACING) {
        return "a horizon is a formula in h, the same at every point";
    }
    return strcmp(name, "z") == 0 ? "the grid is 2D, with the coordinates x and y"
                                  : "r belongs to kernels; a radius is written hypot(x, y)";
}

static const char *guess_name(const pn_scope *scope, const char *word) {
    pn_guess guess = {.word = word};
    pn_meaning unused;
    for (size_t i = 0; i < scope->parameter_count; i++) {
        pn_guess_offer(&guess, scope->parameters[i].name);
    }
    for (size_t i = 0; scope->variables == PN_OF_POSITION && i < scope->array_count; i++) {
        pn_guess_offer(&guess, scope->arrays[i].name);
    }
    for (size_t i = 0; i < PN_COUNT(reserved); i++) {
        if (look_up_reserved(scope, i, &unused)) {
            pn_guess_offer(&guess, reserved[i]);
        }
    }
    pn_guess_offer(&guess, "pi");
    for (size_t i = 0; i < PN_COUNT(functions); i++) {
        pn_guess_offer(&guess, functions[i].name);
    }
    return guess.best;
}

void pn_name_advise(const pn_scope *scope, const pn_token *name, char *advice, size_t size) {
    pn_excerpt word = pn_excerpt_of(name->start, name->length, sizeof word.text);
    if (pn_name_is_reserved(word.text)) {
        snprintf(advice, size, "%s", why_out_of_scope(scope, word.text));
        return;
    }
    for (size_t i = 0; i < scope->array_count; i++) {
        if (pn_token_is(name, scope->arrays[i].name)) {
            snprintf(advice, size, "an array is a variable only in formulas of position");
            return;
        }
    }
    for (size_t i = 0; i < PN_COUNT(foreign_words); i++) {
        if (pn_token_is(name, foreign_words[i].name)) {
            snprintf(advice, size, "%s", foreign_words[i].advice);
            return;
        }
    }
    const char *meant = guess_name(scope, word.text);
    if (meant) {
        snprintf(advice, size, "did you mean \"%s\"?", meant);
    } else if (pn_token_read(name->start + name->length).kind == PN_TOKEN_OPEN) {
        snprintf(advice, size, "there is no such function");
    } else {
        snprintf(advice, size, "give it a value in \"parameters\"");
    }
}
