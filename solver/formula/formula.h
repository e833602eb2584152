/* Users' formulas: text -> tokens -> graph -> bytecode -> values.
 *
 * A compiled formula never changes, so any number of threads may evaluate it at once. Evaluating
 * allocates nothing. */
#ifndef PN_FORMULA_FORMULA_H
#define PN_FORMULA_FORMULA_H

#include <stdint.h>

#include "solver/base/error.h"
#include "solver/formula/lookup.h"

enum {
    PN_LONGEST_FORMULA = 16000 /* bytes */
};

/* A formula as written. A number is kept as text that reads back as the same double. */
typedef struct pn_expression {
    char *text;     /* nullptr when the setting is absent; such an expression compiles to zero */
    char where[48]; /* the setting that it came from, for messages */
} pn_expression;

typedef struct pn_parameter {
    char *name;
    double value;
} pn_parameter;

typedef enum pn_variables {
    PN_OF_POSITION, /* x y (z), with h delta lambda mu */
    PN_OF_RADIUS,   /* a kernel: r, which is point[0], with h delta lambda mu */
    PN_OF_SPACING,  /* a horizon: h lambda mu alone */
} pn_variables;

/* The names that a formula may use, and the values of the constant ones. */
typedef struct pn_scope {
    pn_variables variables;
    int dimension;
    double h;
    double delta;
    double lambda;
    double mu;
    const pn_parameter *parameters;
    size_t parameter_count;
    bool is_graded; /* the material varies, so lambda and mu are no names */
    bool has_time;  /* t is a name too. It is a constant, so each time takes its own compilation */
    double time;
    const pn_lookup *arrays; /* names in formulas of position */
    size_t array_count;
    /* The body, or nullptr. If that is cut from a scan, its surface runs between voxels, and a
     * formula there reads the voxel on the body's side. */
    const pn_expression *domain;
} pn_scope;

typedef struct pn_formula pn_formula;

/* Replaces the text with a copy of `text`. */
pn_status pn_expression_set(pn_expression *expression, const char *where, const char *text,
                            pn_error *error);

/* Finds every fault of syntax and naming here, so that evaluation cannot fail. The formula
 * refers to neither the expression nor the scope afterwards, but for the arrays that it names. */
pn_status pn_formula_compile(const pn_expression *expression, const pn_scope *scope,
                             pn_formula **formula, pn_error *error);
void pn_formula_free(pn_formula *formula);

/* True if the formula names no variable. */
bool pn_formula_is_constant(const pn_formula *formula);

/* True if it names t. */
bool pn_formula_is_timed(const pn_formula *formula);

/* True if it names an array. */
bool pn_formula_reads_array(const pn_formula *formula);

/* May return a value that is not finite. */
double pn_formula_value(const pn_formula *formula, const double point[3]);

/* The same numbers, bit for bit, at `count` points and several times as fast. coordinates[axis]
 * has `count` entries, and may be nullptr for an axis that the scope lacks. */
void pn_formula_values(const pn_formula *formula, int64_t count, const double *const coordinates[3],
                       double *values);

/* Fails with PN_INVALID, naming the formula and the point, if the value is not finite. */
pn_status pn_formula_evaluate(const pn_formula *formula, const double point[3], double *value,
                              pn_error *error);

#endif
