#include "solver/formula/formula.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/decimal.h"
#include "solver/base/spelling.h"
#include "solver/formula/machine.h"
#include "solver/formula/parse.h"

static_assert(PN_MOST_REGISTERS >= PN_VARIABLE_COUNT + PN_LONGEST_FORMULA / 2 + 1,
              "the longest formula must fit in the registers");

struct pn_formula {
    bool varies;
    bool is_timed;
    bool reads_array;
    pn_program program; /* if it varies */
    double constant;    /* if not */
    pn_variables variables;
    int dimension;
    char where[sizeof((pn_expression){}.where)];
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

static pn_status translate(pn_formula *formula, const pn_expression *expression,
                           const pn_scope *scope, pn_error *error) {
    const char *text = expression->text;
    memcpy(formula->where, expression->where, sizeof formula->where);
    formula->source = pn_excerpt_of(text, strlen(text), sizeof formula->source.text);
    pn_graph graph;
    pn_status status = pn_formula_parse(expression, scope, &graph, error);
    if (status == PN_OK) {
        formula->varies = graph.names_variable;
        formula->is_timed = graph.names_time;
        formula->reads_array = graph.names_array;
        formula->constant = graph.terms[graph.result].value;
    }
    if (formula->varies && !pn_program_init(&formula->program, &graph)) {
        status = pn_fail_memory(error, "a formula");
    }
    pn_graph_clear(&graph);
    return status;
}

pn_status pn_formula_compile(const pn_expression *expression, const pn_scope *scope,
                             pn_formula **formula, pn_error *error) {
    *formula = nullptr;
    pn_formula *made = malloc(sizeof *made);
    if (!made) {
        return pn_fail_memory(error, "a formula");
    }
    *made = (pn_formula){.variables = scope->variables, .dimension = scope->dimension};
    if (expression->text && !pn_decimal_parse(expression->text, &made->constant)) {
        pn_status status = translate(made, expression, scope, error);
        if (status != PN_OK) {
            pn_formula_free(made);
            return status;
        }
    }
    *formula = made;
    return PN_OK;
}

void pn_formula_free(pn_formula *formula) {
    if (formula) {
        pn_program_clear(&formula->program);
    }
    free(formula);
}

bool pn_formula_is_constant(const pn_formula *formula) {
    return !formula->varies;
}

bool pn_formula_is_timed(const pn_formula *formula) {
    return formula->is_timed;
}

bool pn_formula_reads_array(const pn_formula *formula) {
    return formula->reads_array;
}

double pn_formula_value(const pn_formula *formula, const double point[3]) {
    return formula->varies ? pn_machine_value(&formula->program, point) : formula->constant;
}

void pn_formula_values(const pn_formula *formula, int64_t count, const double *const coordinates[3],
                       double *values) {
    if (formula->varies) {
        pn_machine_values(&formula->program, count, coordinates, values);
        return;
    }
    for (int64_t k = 0; k < count; k++) {
        values[k] = formula->constant;
    }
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

pn_status pn_formula_evaluate(const pn_formula *formula, const double point[3], double *value,
                              pn_error *error) {
    *value = pn_formula_value(formula, point);
    return isfinite(*value) ? PN_OK : refuse_value(formula, point, *value, error);
}
