/* The verification problem: u = (Σ q_i², 0, …) with q = t(1 - t), where t runs from 0 to 1 across
 * the box. As (q²)'' = 2 - 12q, classical elasticity needs the force
 *     f_0 = Σ c_i (12 q_i - 2) / L_i²,   c = (λ + 2μ, μ, μ). */
#include <stdio.h>
#include <string.h>

#include "solver/base/decimal.h"
#include "solver/problem/problem.h"

enum {
    TERM_SIZE = 256
};

typedef struct formulas {
    char displacement[3 * TERM_SIZE];
    char force[3 * TERM_SIZE];
} formulas;

static void add_axis(formulas *texts, const pn_grid *grid, int axis) {
    char name = (char)('x' + axis);
    double min = grid->min[axis];
    double max = grid->max[axis];
    char q[160];
    char scale[48] = "";
    if (min == 0 && max == 1) {
        snprintf(q, sizeof q, "%c*(1-%c)", name, name);
    } else {
        pn_decimal length = pn_decimal_of(max - min);
        snprintf(q, sizeof q, "(%c%c%s)/%s*((%s-%c)/%s)", name, min < 0 ? '+' : '-',
                 pn_decimal_of(min < 0 ? -min : min).text, length.text, pn_decimal_of(max).text,
                 name, length.text);
        snprintf(scale, sizeof scale, "/%s^2", length.text);
    }
    snprintf(strchr(texts->displacement, '\0'), TERM_SIZE, "%s(%s)^2", axis ? " + " : "", q);
    snprintf(strchr(texts->force, '\0'), TERM_SIZE, "%s%s*(12*%s-2)",
             axis ? " + mu" : "(lambda+2*mu)", scale, q);
}

static bool spells(const pn_expression *vector, int dimension, const char *first) {
    for (int axis = 0; axis < dimension; axis++) {
        if (!vector[axis].text || strcmp(vector[axis].text, axis ? "0" : first) != 0) {
            return false;
        }
    }
    return true;
}

static pn_status fill(pn_expression *vector, int dimension, const char *key, const char *first,
                      pn_error *error) {
    pn_status status = PN_OK;
    for (int axis = 0; axis < dimension && status == PN_OK; axis++) {
        char where[sizeof vector->where];
        snprintf(where, sizeof where, "/%s/%d", key, axis);
        status = pn_expression_set(&vector[axis], where, axis ? "0" : first, error);
    }
    return status;
}

pn_status pn_problem_fill_verification(pn_problem *problem, pn_error *error) {
    if (problem->scheme == PN_SCHEME_MESHFREE || problem->force_kind != PN_FORCE_FORMULAS) {
        return PN_OK;
    }
    int dimension = problem->grid.dimension;
    formulas texts = {"", ""};
    for (int axis = 0; axis < dimension; axis++) {
        add_axis(&texts, &problem->grid, axis);
    }
    if (pn_vector_is_given(problem->body_force) || pn_vector_is_given(problem->constraint) ||
        pn_vector_is_given(problem->exact)) {
        problem->is_verification = spells(problem->body_force, dimension, texts.force) &&
                                   spells(problem->constraint, dimension, texts.displacement) &&
                                   spells(problem->exact, dimension, texts.displacement);
        return PN_OK;
    }
    problem->is_verification = true;
    pn_status status = fill(problem->body_force, dimension, "body_force", texts.force, error);
    if (status == PN_OK) {
        status = fill(problem->constraint, dimension, "constraint", texts.displacement, error);
    }
    if (status == PN_OK) {
        status = fill(problem->exact, dimension, "exact", texts.displacement, error);
    }
    return status;
}
