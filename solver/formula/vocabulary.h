/* What the names in a formula stand for. */
#ifndef PN_FORMULA_VOCABULARY_H
#define PN_FORMULA_VOCABULARY_H

#include "solver/formula/formula.h"
#include "solver/formula/token.h"

typedef enum pn_arity {
    PN_ONE_ARGUMENT,
    PN_TWO_ARGUMENTS,
    PN_ANY_ARGUMENTS,
} pn_arity;

typedef struct pn_function {
    const char *name;
    pn_operation operation;
    pn_unary_function *call; /* of PN_OP_CALL */
    pn_arity arity;
    bool is_mean; /* the result is divided by the number of arguments */
} pn_function;

typedef struct pn_meaning {
    const pn_function *function; /* nullptr for a variable or a constant */
    int axis;                    /* of a variable; else -1 */
    double value;                /* of a constant */
    bool is_time;
    const pn_lookup *array; /* nullptr for anything else */
} pn_meaning;

bool pn_name_look_up(const pn_scope *scope, const pn_token *name, pn_meaning *meaning);

/* Writes what to do about a name that has no meaning in the scope. */
void pn_name_advise(const pn_scope *scope, const pn_token *name, char *advice, size_t size);

/* True for the names that no parameter may take. */
bool pn_name_is_reserved(const char *name);

#endif
