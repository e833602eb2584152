#include "solver/formula/vocabulary.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/base/spelling.h"

static double sign(double x) {
    return x > 0 ? 1 : x < 0 ? -1 : x;
}

/* With the sign of the divisor, so that a pattern repeats across zero. */
static double modulo(double x, double period) {
    double rest = fmod(x, period);
    return rest != 0 && (rest < 0) != (period < 0) ? rest + period : rest;
}

/* Unlike fmin and fmax, these do not hide a NaN. */
static double minimum(const double *values, int count) {
    double least = values[0];
    for (int i = 1; i < count; i++) {
        least = values[i] < least || isnan(values[i]) ? values[i] : least;
    }
    return least;
}

static double maximum(const double *values, int count) {
    double most = values[0];
    for (int i = 1; i < count; i++) {
        most = values[i] > most || isnan(values[i]) ? values[i] : most;
    }
    return most;
}

static double sum(const double *values, int count) {
    double total = 0;
    for (int i = 0; i < count; i++) {
        total += values[i];
    }
    return total;
}

static double average(const double *values, int count) {
    return sum(values, count) / count;
}

static const pn_function functions[] = {
    {"sin", .unary = sin},      {"cos", .unary = cos},        {"tan", .unary = tan},
    {"asin", .unary = asin},    {"acos", .unary = acos},      {"atan", .unary = atan},
    {"sinh", .unary = sinh},    {"cosh", .unary = cosh},      {"tanh", .unary = tanh},
    {"asinh", .unary = asinh},  {"acosh", .unary = acosh},    {"atanh", .unary = atanh},
    {"exp", .unary = exp},      {"log", .unary = log},        {"ln", .unary = log},
    {"log2", .unary = log2},    {"log10", .unary = log10},    {"sqrt", .unary = sqrt},
    {"cbrt", .unary = cbrt},    {"abs", .unary = fabs},       {"sign", .unary = sign},
    {"floor", .unary = floor},  {"ceil", .unary = ceil},      {"round", .unary = round},
    {"rint", .unary = rint},    {"erf", .unary = erf},        {"erfc", .unary = erfc},
    {"atan2", .binary = atan2}, {"pow", .binary = pow},       {"hypot", .binary = hypot},
    {"mod", .binary = modulo},  {"min", .variadic = minimum}, {"max", .variadic = maximum},
    {"sum", .variadic = sum},   {"avg", .variadic = average},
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
        {true, {.axis = -1, .value = scope->lambda}},
        {true, {.axis = -1, .value = scope->mu}},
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
