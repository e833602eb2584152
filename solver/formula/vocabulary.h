/* What the names in a formula stand for. */
#ifndef PN_FORMULA_VOCABULARY_H
#define PN_FORMULA_VOCABULARY_H

#include "solver/formula/formula.h"
#include "solver/formula/token.h"

/* Exactly one of the three forms is set. */
typedef struct pn_function {
    const char *name;
    double (*unary)(double);
    double (*binary)(double, double);
    double (*variadic)(const double *, int);
} pn_function;

typedef struct pn_meaning {
    const pn_function *function; /* NULL for a variable or a constant */
    int axis;                    /* of a variable; else -1 */
    double value;                /* of a constant */
} pn_meaning;

bool pn_name_look_up(const pn_scope *scope, const pn_token *name, pn_meaning *meaning);

/* Writes what to do about a name that has no meaning in the scope. */
void pn_name_advise(const pn_scope *scope, const pn_token *name, char *advice, size_t size);

/* True for the names that no parameter may take. */
bool pn_name_is_reserved(const char *name);

#endif
