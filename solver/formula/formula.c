#include "solver/formula/formula.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/decimal.h"
#include "solver/base/memory.h"
#include "solver/base/spelling.h"
#include "solver/formula/machine.h"
#include "solver/formula/parse.h"

static_assert(PN_MOST_REGISTERS >= PN_VARIABLE_COUNT + PN_LONGEST_FORMULA / 2 + 1,
              "the longest formula must fit in the registers");

/* In spacings: how far from a point the body is looked for. The nearest distance covers rounding,
 * and the farthest the corners that the grid cuts off. */
static const double REACHES[] = {1.0 / 512, 1.0 / 32, 0.5};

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
    pn_formula *domain; /* nullptr unless both it and this formula read arrays */
    double h;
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

/* A fault in the domain is reported where that is compiled for its own sake. */
static pn_status keep_domain(pn_formula *formula, const pn_scope *scope, pn_error *error) {
    pn_scope plain = *scope;
    plain.domain = nullptr;
    formula->h = scope->h;
    if (pn_formula_compile(scope->domain, &plain, &formula->domain, nullptr) == PN_NO_MEMORY) {
        return pn_fail_memory(error, "a formula");
    }
    if (formula->domain && !formula->domain->reads_array) {
        pn_formula_free(formula->domain);
        formula->domain = nullptr;
    }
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
    if (status == PN_OK && formula->reads_array && scope->domain && scope->domain != expression) {
        status = keep_domain(formula, scope, error);
    }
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
        pn_formula_free(formula->domain);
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

static bool holds(const pn_formula *domain, const double point[3]) {
    return fabs(pn_formula_value(domain, point)) > 0;
}

/* Tries the points that lie `step` from this one along `axes` of the axes at once. */
static bool step_into(const pn_formula *domain, const double point[3], double step, int axes,
                      double site[3]) {
    static const int signs[] = {0, -1, 1};
    for (int way = 1; way < (domain->dimension == 3 ? 27 : 9); way++) {
        int moved = 0;
        for (int axis = 0, digits = way; axis < 3; axis++, digits /= 3) {
            site[axis] = point[axis] + signs[digits % 3] * step;
            moved += digits % 3 != 0;
        }
        if (moved == axes && holds(domain, site)) {
            return true;
        }
    }
    return false;
}

static bool find_body(const pn_formula *formula, const double point[3], double site[3]) {
    for (size_t i = 0; i < PN_COUNT(REACHES); i++) {
        for (int axes = 1; axes <= formula->dimension; axes++) {
            if (step_into(formula->domain, point, REACHES[i] * formula->h, axes, site)) {
                return true;
            }
        }
    }
    return false;
}

double pn_formula_value(const pn_formula *formula, const double point[3]) {
    if (!formula->varies) {
        return formula->constant;
    }
    double site[3];
    bool is_beside =
        formula->domain && !holds(formula->domain, point) && find_body(formula, point, site);
    return pn_machine_value(&formula->program, point, is_beside ? site : point);
}

void pn_formula_values(const pn_formula *formula, int64_t count, const double *const coordinates[3],
                       double *values) {
    if (formula->domain) {
        for (int64_t k = 0; k < count; k++) {
            double z = formula->dimension == 3 ? coordinates[2][k] : 0;
            values[k] =
                pn_formula_value(formula, (double[]){coordinates[0][k], coordinates[1][k], z});
        }
    } else if (formula->varies) {
        pn_machine_values(&formula->program, count, coordinates, values);
    } else {
        for (int64_t k = 0; k < count; k++) {
            values[k] = formula->constant;
        }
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
